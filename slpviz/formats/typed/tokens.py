"""The tokenizer, which cuts a text into words, arrows, quoted strings and the like."""

import re
from typing import NamedTuple

from slpviz.formats.typed import latex
from slpviz.formats.typed.patterns import ARROW, NAME, POWER, QUOTED, SKIP_QUOTED
from slpviz.support import progress

COLUMN_GAP = 2  # the fewest spaces that may set a column apart
_LINES_PER_REPORT = 1000
_TAB_AS_SPACES = "    "

# The name of each group is a token's kind.
_TOKEN = re.compile(
    r"(?P<newline>\n\s*)"  # with any blank lines, and the next line's indentation
    r"|[^\S\n]+"  # blanks, which make no token
    r"|(?P<comment>(?:#|//).*)"
    rf"|(?P<quoted>{QUOTED})"
    rf"|(?P<arrow>{ARROW})"
    rf"|(?P<power>{POWER})"
    r"|(?P<mark>[,;{}])"
    rf"|(?P<word>{NAME.pattern})"
    r"|(?P<unclosed>.+)"  # nothing is left but a quote that is never closed
)
_BULLET = re.compile(
    r"^((?>[^\S\n]*))"  # the indentation, which is kept
    r"(?:\(?[0-9]+[.)]|[-*•>])[^\S\n]+"  # 1. or (1) or -
    rf"(?=(?:{NAME.pattern})(?>[^\S\n]*)(?:{ARROW}|\\))",  # before a rule, whose arrow may be LaTeX
    re.MULTILINE,
)
# A zero-width space or a byte-order mark, at either end of a word.
_INVISIBLE = re.compile(rf"(?P<quoted>{SKIP_QUOTED})|[\u200b\ufeff](?=\s|$)|(?<=\s)[\u200b\ufeff]")


class Token(NamedTuple):
    kind: str  # a group's name in `_TOKEN`; or "open" or "close", for the parentheses of `(ab)^3`
    text: str
    line: int
    touching: bool  # no blank stands before it
    gap: int = 0  # the width of the blanks before it, in spaces


def tokenize(text: str) -> list[Token]:
    """Return the tokens of a text. Each line opens with a newline token, whose text holds its indentation.

    Bullets and numbers in front of rules are dropped first, and LaTeX is turned into what one would type.

    >>> [(token.kind, token.text) for token in tokenize('1. S -> aA^2 "b"')[1:]]
    [('word', 'S'), ('arrow', '->'), ('word', 'aA'), ('power', '^2'), ('quoted', '"b"')]
    """
    text = _BULLET.sub(r"\1", text)
    is_latex = latex.is_latex(text)
    if is_latex:
        text = latex.without_latex(text)
    if re.search("[\u200b\ufeff]", text):
        text = _INVISIBLE.sub(lambda match: match["quoted"] or " ", text)

    tokens = []
    line = 0
    blanks = " "  # those before the next token; the start of a line counts as one
    for match in _TOKEN.finditer("\n" + text):
        kind = match.lastgroup
        token_text = match[0]
        if kind is None:
            blanks = token_text
            continue
        if kind == "newline":  # one token stands for any number of blank lines
            if line % _LINES_PER_REPORT == 0:
                progress.report("splitting the lines", match.start() / (len(text) + 1))
            line += token_text.count("\n")
            token_text = token_text[token_text.rindex("\n") :]
        if kind == "word" and "_{" in token_text:  # X_{12} is X_12
            token_text = re.sub(r"_\{([0-9]+)\}", r"_\1", token_text)
        if is_latex:  # its spaces mean nothing
            tokens.append(Token(kind, token_text, line, touching=not blanks or kind == "mark"))
        else:
            gap = len(blanks.replace("\t", _TAB_AS_SPACES))
            tokens.append(Token(kind, token_text, line, touching=not blanks, gap=gap))
        blanks = " " if kind == "newline" else ""
    return tokens


def is_plain_name(name: str) -> bool:
    """Whether the parser reads this as one name, wherever it stands."""
    if name.isascii() and name.isalnum():
        return True
    # These could be taken for a directive, a number, a group, LaTeX or Markdown.
    has_special_meaning = re.search(r"^[%\[(]|[\\$`]|~~~|_\{", name)
    return name.isprintable() and not has_special_meaning and bool(NAME.fullmatch(name))
