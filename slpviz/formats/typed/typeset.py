"""Rules copied from a PDF or a web page, turned into the characters that they look like.

Text in quotes is never changed.
"""

import re
import unicodedata

from slpviz.formats.typed.notes import Notes
from slpviz.formats.typed.tokens import UNSEARCHED

# TeX builds a long arrow from a minus sign and a short arrow, and a copy keeps both.
ARROW = r"[-−–—]{1,2}→|[−–—]{2}>|=⇒|[⟹⟼➝➞➜⭢≔⩴]|∶∶?="
_TYPESET = re.compile(
    rf"(?<=\w)['’]+|{UNSEARCHED}"  # a prime, which opens no quote; and what stands in quotes
    rf"|(?P<arrow>{ARROW})"
    r"|(?P<styled>[\U0001d400-\U0001d7ffℎℬℰℱℋℐℒℳℛﬀ-ﬆ])"  # italic, bold and script letters; ligatures
    r"|(?P<invisible>[\xad\u2060-\u2064])"
    r"|(?P<raised>[ʰʲʳʷʸˡˢˣᴬ-ᵡᶜᶠᶻⁱⁿ]+)"
    r"|(?P<caret>[ˆ＾])"
    r"|(?P<times>×(?= *[0-9]))"
)
_EXPONENT_BEFORE_INDEX = re.compile(
    rf"(?<=\w)['’]+|{UNSEARCHED}"
    r"|(?<=[^\W\d¹²³⁰⁴-⁹])(?P<exponent>\^[0-9]+|\^\{[0-9]+\}|[¹²³⁰⁴-⁹]+)(?P<index>_[0-9]+|_\{[0-9]+\}|[₀-₉]+)"
)
# Such as (2) or (2.1), after a gap at the end of a line. Comments are matched only to be passed over.
_EQUATION_NUMBER = re.compile(
    r"(?:#|//).*|(?<=[^\s=>→:])(?:\t|  )[ \t]*(?P<number>\([0-9]+(?:\.[0-9]+)?\))(?=[ \t\r]*$)", re.MULTILINE
)
_MAPS_TO = re.compile(" 7−?→")  # how TeX's ↦ is copied: its tail has the code of a 7


def as_typed(text: str, notes: Notes) -> str:
    """Return the rules as one would type them. Lines keep their numbers.

    >>> from slpviz.formats.source import Source
    >>> as_typed('𝑋₂ −→ 𝑋³₁ "𝑎"', Notes(Source("", b""), []))
    'X₂ → X₁³ "𝑎"'
    """
    if not text.isascii():
        if len(_MAPS_TO.findall(text)) == text.count("→"):
            text = _MAPS_TO.sub(" →", text)
        text = _without_typesetting(text, notes)
    text = _without_equation_numbers(text, notes)
    return _EXPONENT_BEFORE_INDEX.sub(_index_first, text)


def is_typeset(name: str) -> bool:
    """Whether `as_typed` may change this name."""
    return any(match.lastgroup for match in _TYPESET.finditer(name))


def _without_typesetting(text: str, notes: Notes) -> str:
    first_times: int | None = None

    def typed(match: re.Match[str]) -> str:
        nonlocal first_times
        kind = match.lastgroup
        if kind == "times" and first_times is None:
            first_times = match.start()
        if kind == "styled":
            return unicodedata.normalize("NFKC", match[0])
        if kind == "raised":  # Aᵏ is then refused, as A^k is
            return "^" + unicodedata.normalize("NFKC", match[0])
        return {"arrow": "→", "invisible": "", "caret": "^", "times": "^", None: match[0]}[kind]

    result = _TYPESET.sub(typed, text)
    if first_times is not None:
        message = "× before a number was taken as a run, as in A^3. Put it in quotes if it is text."
        notes.notice("run", message, text.count("\n", 0, first_times) + 1)
    return result


def _without_equation_numbers(text: str, notes: Notes) -> str:
    first = next((match for match in _EQUATION_NUMBER.finditer(text) if match["number"]), None)
    if first is None:
        return text
    message = "at the margin was taken as an equation's number. Put it in quotes if it is text."
    notes.notice("columns", f"{first['number']} {message}", text.count("\n", 0, first.start()) + 1)
    return _EQUATION_NUMBER.sub(lambda match: "" if match["number"] else match[0], text)


def _index_first(match: re.Match[str]) -> str:
    return match["index"] + match["exponent"] if match["exponent"] else match[0]
