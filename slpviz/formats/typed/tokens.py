"""Characters to tokens, with directives and LaTeX taken out first. Line numbers survive both."""

import re
from typing import NamedTuple, cast, get_args

from slpviz.formats.typed.notes import Notes
from slpviz.grammar.alphabet import Kind

VERSION = 1
WEAK_ARROWS = ("=", ":")  # these also turn up in titles, and as text

_ARROW = r"::=|:=|--?>|[–—−]>|=>|[→⟶⇒↦➔=:]"
_QUOTED = (
    r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|[“„”](?:[^”“"\\\n]|\\.)*+[”“"]|[‘’](?:[^’\\\n]|\\.)*+’"""
)
_ANGLED = r"<[^<>\s][^<>\n]{0,200}(?<![-=])>"
_EXPONENT = r"[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+(?:[e^][0-9]+)?"
_POWER = rf"\^[ ]*(?:{_EXPONENT}|\{{(?:{_EXPONENT})\}})|[⁰¹²³⁴-⁹]+"
_LETTER = rf"""(?:_\{{[0-9]+\}}|\w|(?!{_ARROW}|{_ANGLED}|{_POWER}|//)[^\s"“”„‘#,;{{}}])"""
NAME = re.compile(rf"{_ANGLED}|(?!['’])(?:(?![⁰¹²³⁴-⁹]){_LETTER})++")
_TOKEN = re.compile(
    rf"(?P<newline>\n[^\S\n]*)|[^\S\n]+|(?P<comment>(?:#|//).*)|(?P<quoted>{_QUOTED})|(?P<arrow>{_ARROW})"
    rf"|(?P<power>{_POWER})|(?P<mark>[,;{{}}])|(?P<word>{NAME.pattern})|(?P<unclosed>.+)"
)
_DIRECTIVE = re.compile(
    r"^[^\S\n]*+(?:%(?P<key>slpviz|symbols|start)[^\S\n]+|start(?: symbol| rule)?[^\S\n]*+[:=][^\S\n]*+)"
    rf"(?P<value>{NAME.pattern})[^\S\n]*+(?:#.*)?$|^[^\S\n]*+%(?![^\S\n]*+(?:{_ARROW})).*",
    re.MULTILINE | re.IGNORECASE,
)
_BULLET = re.compile(
    rf"^([^\S\n]*+)(?:\(?[0-9]+[.)]|[-*•])[^\S\n]+(?=(?:{NAME.pattern})[^\S\n]*+(?:{_ARROW}|\\))",
    re.MULTILINE,
)
_LATEX_SIGN = re.compile(rf"{_QUOTED}|#.*|(\\(?:[a-zA-Z]{{2}}|[{{$#])|\$\w+_)")
_LATEX = re.compile(
    r"\\(?:mathtt|texttt)\{(?P<text>(?:[^{}\\\"\n]|\\.)*+)\}|\\(?P<sign>[$#%&_])"
    r"|\\(?:math(?:it|rm|sf|bf|cal)|text(?:it|rm|sf|bf)?)\{(?P<plain>[^{}\n]*+)\}|\\(?P<brace>[{}])"
    r"|\\(?:begin|end)\{[a-z*]+\}(?:\{[lcr]+\})?|(?P<break>\\\\(?:\[[^\]\n]*\])?)"
    r"|\\(?P<command>[a-zA-Z]+)|\\[,;:! ()\[\]]|[$&~]|%.*"
)
_COMMANDS = (
    dict.fromkeys(("rightarrow", "Rightarrow", "longrightarrow", "to", "mapsto"), " -> ")
    | dict.fromkeys(("mathcal", "left", "right", "quad", "qquad", "cdot"), " ")
    | dict.fromkeys(("dots", "ldots", "cdots"), " … ")
    | {"varepsilon": " ε ", "epsilon": " ε ", "mid": " | "}
    | {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "lambda": "λ", "sigma": "σ"}
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    touching: bool  # no space stands before it


def take_directives(text: str, notes: Notes) -> tuple[str, Kind, str | None]:
    """The text without them and with plain newlines, the kind of symbols, and the declared start rule."""
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    settings: dict[str, str] = {}

    def take(match: re.Match[str]) -> str:
        if not match["value"]:
            return ""  # any other line that opens with % is a comment, as in LaTeX
        key, value = (match["key"] or "start").lower(), match["value"]
        problem = None
        if key == "slpviz" and value != str(VERSION):
            problem = f"this file is version {value} of the .slp form; this slpviz reads version {VERSION}."
        elif key == "symbols" and value not in get_args(Kind):
            problem = f"%symbols must be one of {', '.join(get_args(Kind))}, not {value}."
        elif settings.setdefault(key, value) != value:
            problem = f"{key} is declared twice, as {settings[key]} and as {value}."
        if problem:
            raise notes.source.fault("syntax", problem, line=text.count("\n", 0, match.start()) + 1)
        return ""

    return (
        _DIRECTIVE.sub(take, text),
        cast(Kind, settings.get("symbols", "characters")),
        settings.get("start"),
    )


def tokenize(text: str) -> list[Token]:
    """Begins with a newline token; the text of each is its line's indentation."""
    text = _BULLET.sub(r"\1", text)
    if any(match[1] for match in _LATEX_SIGN.finditer(text)):
        text = _LATEX.sub(_without_latex, text)
    tokens, line, touching = [], 0, False
    for match in _TOKEN.finditer("\n" + re.sub("[\u200b\ufeff](?=\\s|$)|(?<=\\s)[\u200b\ufeff]", " ", text)):
        kind = match.lastgroup
        line += kind == "newline"
        if kind == "word" and "_{" in match[0]:
            tokens.append(Token(kind, re.sub(r"_\{([0-9]+)\}", r"_\1", match[0]), line, touching))
        elif kind and (kind != "comment" or touching):
            tokens.append(Token(kind, match[0], line, touching))
        touching = kind not in (None, "newline")
    return tokens


def _without_latex(match: re.Match[str]) -> str:
    """A command that is not known stays, and is reported later."""
    if match["text"] is not None or match["sign"]:
        return ' "' + re.sub(r"\\([^\\\"])", r"\1", match["sign"] or match["text"]) + '" '
    if match["command"]:
        return _COMMANDS.get(match["command"], match[0] + " ")
    return match["plain"] or f" {match['brace'] or (';' if match['break'] else '')} "
