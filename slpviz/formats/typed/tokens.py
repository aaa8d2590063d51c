"""Characters to tokens, with directives and LaTeX taken out first. Line numbers survive both."""

import re
from typing import NamedTuple, cast, get_args

from slpviz.formats.typed.notes import Notes
from slpviz.grammar.alphabet import Kind

VERSIONS = ("1", "2")
WEAK_ARROWS = ("=", ":")  # these also turn up in titles, and as text

GAP = 2  # spaces that may set a column apart
STRONG_ARROW = r"::=|:=|--?>|[–—−]>|=>|[→⟶⇒↦➔\uf0e0]"  # the last is Wingdings'
_ARROW = rf"{STRONG_ARROW}|[=:]"
_QUOTED = (
    r""""(?>(?:[^"\\\n]+|\\.)*)"|'(?>(?:[^'\\\n]+|\\.)*)'|"""
    r"""[“„”](?>(?:[^”“"\\\n]+|\\.)*)[”“"]|[‘’](?>(?:[^’\\\n]+|\\.)*)’"""
)
# For patterns that search past quotes. A quote that is never closed must not be searched from again and again.
UNSEARCHED = rf"""{_QUOTED}|["“„”‘].*|\\['’]"""
_ANGLED = r"<[^<>\s][^<>\n]{0,200}(?<![-=])>"
_EXPONENT = r"[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+(?:[e^][0-9]+)?"
_POWER = rf"\^[ ]*(?:{_EXPONENT}|\{{(?:{_EXPONENT})\}})|[⁰¹²³⁴-⁹]+"
_LETTER = rf"""(?:_\{{[0-9]+\}}|\w|(?!{_ARROW}|{_ANGLED}|{_POWER}|//)[^\s"“”„‘#,;{{}}])"""
# Each turn of a group holds 300 bytes of memory until an atomic group around it ends. Hence 100 letters at a time.
NAME = re.compile(rf"{_ANGLED}|(?!['’])(?>(?>(?:[A-Za-z0-9]+|(?![⁰¹²³⁴-⁹]){_LETTER}){{1,100}})+)")
_TOKEN = re.compile(
    rf"(?P<newline>\n\s*)|[^\S\n]+|(?P<comment>(?:#|//).*)|(?P<quoted>{_QUOTED})|(?P<arrow>{_ARROW})"
    rf"|(?P<power>{_POWER})|(?P<mark>[,;{{}}])|(?P<word>{NAME.pattern})|(?P<unclosed>.+)"
)
_DIRECTIVE = re.compile(
    r"^(?>[^\S\n]*)(?:%(?P<key>slpviz|symbols|start)[^\S\n]+|start(?: symbol| rule)?(?>[^\S\n]*)[:=](?>[^\S\n]*))"
    rf"(?P<value>{NAME.pattern})(?>[^\S\n]*)(?:#.*)?$|^(?>[^\S\n]*)%(?!(?>[^\S\n]*)(?:{_ARROW})).*",
    re.MULTILINE | re.IGNORECASE,
)
_BULLET = re.compile(
    rf"^((?>[^\S\n]*))(?:\(?[0-9]+[.)]|[-*•>])[^\S\n]+(?=(?:{NAME.pattern})(?>[^\S\n]*)(?:{_ARROW}|\\))",
    re.MULTILINE,
)
_LATEX_SIGN = re.compile(
    rf"{UNSEARCHED}|#.*|(\\(?:[a-zA-Z]{{2}}|[{{$#]|[,;]\s?\w)|\$\w+_|(?<=\s)\\\\[^\S\n]*\n)"
)
_FENCE = re.compile(r"^[^\S\n]*(?:```|~~~)[\w-]*[^\S\n]*$", re.MULTILINE)
_IN_BACKTICKS = re.compile(r"^[^\S\n]*(?:(?:\(?[0-9]+[.)]|[-*•])[^\S\n]+)?`[^`\n]+`.*", re.MULTILINE)
_INVISIBLE = re.compile(rf"(?P<quoted>{UNSEARCHED})|[\u200b\ufeff](?=\s|$)|(?<=\s)[\u200b\ufeff]")
_LATEX = re.compile(
    r"""(?P<quoted>"(?>(?:[^"\\\n]+|\\[^a-zA-Z$#%&_]|\\[ntrxuU])*)"|\\")|"""
    r"\\(?:mathtt|texttt)\{(?P<text>(?>(?:[^{}\\\"\n]|\\.)*))\}|\\(?P<sign>[$#%&_])"
    r"|\\(?:math(?:it|rm|sf|bf|cal)|text(?:it|rm|sf|bf)?)\{(?P<plain>(?>[^{}\n]*))\}|\\(?P<brace>[{}])"
    r"|\\(?:begin|end)\{[a-z*]+\}(?:\{[lcr]+\})?|(?P<break>\\\\(?:\[[^\[\]\n]*\])?)"
    r"|\\(?P<command>[a-zA-Z]+)|\\[,;:! ()\[\]]|[$&~]|%.*"
)
_COMMANDS = (
    dict.fromkeys(("rightarrow", "Rightarrow", "longrightarrow", "to", "mapsto"), " -> ")
    | dict.fromkeys(("mathcal", "left", "right", "quad", "qquad", "cdot"), " ")
    | dict.fromkeys(("dots", "ldots", "cdots"), " … ")
    | {"varepsilon": " ε ", "epsilon": " ε ", "mid": " | ", "times": "^"}
    | {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "lambda": "λ", "sigma": "σ"}
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    touching: bool  # no space stands before it
    gap: int = 0  # the blanks that do; a tab counts as several


def is_plain_name(name: str) -> bool:
    """Whether the parser reads this as one name, wherever it stands."""
    if name.isascii() and name.isalnum():
        return True
    return (
        name.isprintable() and not re.search(r"^[%\[(]|[\\$`]|~~~|_\{", name) and bool(NAME.fullmatch(name))
    )


def take_directives(text: str, notes: Notes) -> tuple[str, Kind, str | None]:
    """The text without them and with plain newlines, the kind of symbols, and the declared start rule."""
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    settings: dict[str, str] = {}

    def take(match: re.Match[str]) -> str:
        if not match["value"]:
            return ""  # any other line that opens with % is a comment, as in LaTeX
        key, value = (match["key"] or "start").lower(), match["value"]
        problem = None
        if key == "slpviz" and value not in VERSIONS:
            problem = (
                f"this file is version {value} of the .slp form; this slpviz reads up to {VERSIONS[-1]}."
            )
        elif key == "symbols" and value not in get_args(Kind):
            problem = f"%symbols must be one of {', '.join(get_args(Kind))}, not {value}."
        elif settings.setdefault(key, value) != value:
            problem = f"{key} is declared twice, as {settings[key]} and as {value}."
        if problem:
            raise notes.source.fault("syntax", problem, line=text.count("\n", 0, match.start()) + 1)
        return ""

    text = _DIRECTIVE.sub(take, text)
    notes.is_declared = "slpviz" in settings
    if not notes.is_declared:
        text = _IN_BACKTICKS.sub(_without_backticks, _FENCE.sub("", text))
    return text, cast(Kind, settings.get("symbols", "characters")), settings.get("start")


def _without_backticks(line: re.Match[str]) -> str:
    """Markdown's code spans, on a line that opens with one."""
    return re.sub(r"`([^`]+)`", r"\1", line[0])


def tokenize(text: str) -> list[Token]:
    """Begins with a newline token; the text of each is its line's indentation."""
    text = _BULLET.sub(r"\1", text)
    if is_latex := any(match[1] for match in _LATEX_SIGN.finditer(text)):
        text = _LATEX.sub(_without_latex, text)
    if re.search("[\u200b\ufeff]", text):
        text = _INVISIBLE.sub(lambda match: match["quoted"] or " ", text)
    tokens, line, blanks = [], 0, " "
    for match in _TOKEN.finditer("\n" + text):
        kind, spelled = match.lastgroup, match[0]
        if kind == "newline":  # one token stands for any number of blank lines
            line += spelled.count("\n")
            spelled = spelled[spelled.rindex("\n") :]
        if kind == "word" and "_{" in spelled:
            spelled = re.sub(r"_\{([0-9]+)\}", r"_\1", spelled)
        if kind and is_latex:  # its spaces mean nothing
            tokens.append(Token(kind, spelled, line, not blanks or kind == "mark"))
        elif kind:
            tokens.append(Token(kind, spelled, line, not blanks, len(blanks.replace("\t", "    "))))
        blanks = " " if kind == "newline" else "" if kind else spelled
    return tokens


def _without_latex(match: re.Match[str]) -> str:
    """A command that is not known stays, and is reported later."""
    if match["quoted"]:
        return match[0]
    if match["text"] is not None or match["sign"]:
        return ' "' + re.sub(r"\\([^\\\"])", r"\1", match["sign"] or match["text"]) + '" '
    if match["command"]:
        return _COMMANDS.get(match["command"], match[0] + " ")
    return match["plain"] or f" {match['brace'] or (';' if match['break'] else '')} "
