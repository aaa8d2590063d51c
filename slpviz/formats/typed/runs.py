"""Runs that are not written as `A^3`, such as `A x 3` and `(A, 3)`.

Each could also be a rule followed by text, so none is read. The error shows how to write either meaning.
"""

import re
from collections.abc import Callable

from slpviz.formats.typed.tokens import Token

_OPENING, _CLOSING = "([{⟨", ")]}⟩"
_TIMES = ("x", "×", "*", "**", "∗", "↑", "times")
_PAIRING = (",", "·", "⋅")  # these also join symbols, so they count only in a body of two
_SIGN_OR_BRACKET = re.compile(r"(\*\*|[×*∗↑·⋅()\[\]⟨⟩])")
_ENDS_IN_X_AND_COUNT = re.compile(r"(.*)(x)([0-9]+)")
_COUNT = re.compile(r"[2-9]|[1-9][0-9]+")  # 0 and 1 are far likelier to be text
_BYTE = re.compile(r"\[[0-9]+\]$")
Defined = Callable[[str], object]  # whether a word names a rule


def doubt_about_run(body: list[Token], defined: Defined) -> str | None:
    """If the body seems to hold a run, say what it holds and how to write it, as the end of a sentence."""
    pieces = [piece for token in body for piece in _pieces(token, defined)]
    for at, count in enumerate(pieces):
        if _COUNT.fullmatch(count) and not defined(count) and (doubt := _doubt_at(pieces, at, defined)):
            return doubt
    return None


def doubt_about_power(body: list[Token], at: int) -> str | None:
    """If the power `body[at]` would repeat less than it seems to, say so, as the end of a sentence."""
    power = body[at].text
    if at and _ends_in_bracket(body[at - 1]):  # as in [ab]^2
        advice = f"Write (…){power}, or put text in quotes."
        return f"has {body[at - 1].text[-1]}{power}, which would repeat only the bracket. {advice}"
    following = body[at + 1].text if at + 1 < len(body) else ""
    if re.fullmatch(r"\^[0-9]{1,3}", power) and re.fullmatch("0[0-9]{2}", following):  # as in A^1 000
        advice = f"Write {power}{following} with no space, or put {following} in quotes."
        return f"has {power} {following}. {advice}"
    return None


def _ends_in_bracket(token: Token) -> bool:
    """Whether it ends in a bare bracket, other than that of a byte such as [13]."""
    is_bare = token.kind in ("word", "mark")
    return is_bare and token.text.endswith(("}", "]", "⟩")) and not _BYTE.search(token.text)


def _pieces(token: Token, defined: Defined) -> list[str]:
    """Cut a word at the signs that may stand in a run: `A*3` gives A, * and 3."""
    if token.kind != "word" or defined(token.text):
        return [token.text]
    glued = _ENDS_IN_X_AND_COUNT.fullmatch(token.text)
    if glued and (not glued[1] or defined(glued[1])) and not defined(glued[2] + glued[3]):
        return list(filter(None, glued.groups()))
    return list(filter(None, _SIGN_OR_BRACKET.split(token.text)))


def _doubt_at(pieces: list[str], at: int, defined: Defined) -> str | None:
    """Look at what stands around the number `pieces[at]`."""

    def piece(offset: int) -> str:
        return pieces[at + offset] if 0 <= at + offset < len(pieces) else " "

    base, sign, count = piece(-2), piece(-1), piece(0)
    is_unit = bool(defined(base)) or base[0] in "\"'“‘"
    is_bracketed = piece(-3) in _OPENING and piece(1) in _CLOSING
    is_all = len(pieces) == 3 and (is_unit or (len(base) == 1 and base.isalpha()))
    if sign == "," and is_bracketed:
        return _doubt(f"{piece(-3)}{base}, {count}{piece(1)}", "a pair", base, count, count, defined)
    if sign in _PAIRING and is_all:
        return _doubt(f"{base}{sign} {count}", "a pair", base, count, count, defined)
    if sign in _TIMES and not defined(sign) and base == ")":
        return (
            f"has (…) {sign} {count}, which may be a run or text. Write (…)^{count}, or put text in quotes."
        )
    if sign in _TIMES and not defined(sign) and (is_unit or is_all):
        return _doubt(f"{base} {sign} {count}", "text", base, count, sign + count, defined)
    if sign in _OPENING and piece(1) in _CLOSING and is_unit and sign != "[":  # [13] is a byte
        written = f"{sign}{count}{piece(1)}"
        return _doubt(base + written, "text", base, count, written, defined)
    if piece(1) in _TIMES and not defined(piece(1)) and defined(rule := piece(2)):
        advice = f'Write {rule}^{count}, or "{count}{piece(1)}" {rule}.'
        return f"has {count} {piece(1)} {rule}, which may be a run or text. {advice}"
    return None


def _doubt(written: str, other_meaning: str, base: str, count: str, as_text: str, defined: Defined) -> str:
    is_one_symbol = len(base) == 1 or base[0] in "\"'“‘" or defined(base)
    run = f"{base}^{count}" if is_one_symbol else f"({base})^{count}"
    return f'has {written}, which may be a run or {other_meaning}. Write {run}, or {base} "{as_text}".'
