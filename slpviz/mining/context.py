"""An occurrence with the text around it, short enough for one row of a list, and safe to print."""

from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP

_CHARACTERS_PER_TOKEN = 6  # roughly, for a word or a number and the space after it
_MAX_CONTINUATION_BYTES = 3  # of one character in UTF-8


class Context(NamedTuple):
    """Three strings that read as one. Whatever is not printable is a mark, and "…" stands for what is left out."""

    before: str
    text: str
    after: str


def context_of(slp: SLP, position: int, length: int, width_before: int, width_after: int) -> Context:
    """Return the occurrence at `position`, and about so many characters of its line or record on each side.

    >>> import slpviz
    >>> context_of(slpviz.compress("one\\nthe\\tquick brown fox"), 9, 5, width_before=20, width_after=6)
    Context(before='the⇥', text='quick', after=' brown…')
    """
    begin = position - 1
    end = begin + length
    separator = slp.alphabet.separator
    characters_per_symbol = _CHARACTERS_PER_TOKEN if separator else 1
    max_before = width_before // characters_per_symbol
    max_after = width_after // characters_per_symbol

    before = _text_before(slp, begin, max_before)
    if length <= max_before + max_after:
        text = _show(slp, slp.values(begin, length))
    else:
        head = _without_torn_end(slp, slp.values(begin, max_before + 1))
        tail = _without_torn_start(slp, slp.values(end - max_after, max_after))
        text = f"{_show(slp, head)}…{_show(slp, tail)}"
    ends_its_line = slp.values(end - 1, 1)[0] in slp.line_ends
    after = "" if ends_its_line else _text_after(slp, end, max_after)
    return Context(before + separator if before else "", text, separator + after if after else "")


def _text_before(slp: SLP, offset: int, max_symbols: int) -> str:
    """Show the end of the line up to this offset, without its indentation."""
    size = min(offset, max_symbols + 1)  # one more, to see whether the line goes on
    values = slp.values(offset - size, size)
    line_ends = np.flatnonzero(np.isin(values, slp.line_ends))
    if len(line_ends):
        values = values[line_ends[-1] + 1 :]
    if len(values) > max_symbols:
        return "…" + _show(slp, _without_torn_start(slp, values[1:]))
    return _show(slp, values).lstrip(" ⇥")


def _text_after(slp: SLP, offset: int, max_symbols: int) -> str:
    """Show the rest of the line from this offset."""
    values = slp.values(offset, min(slp.length - offset, max_symbols + 1))
    line_ends = np.flatnonzero(np.isin(values, slp.line_ends))
    if len(line_ends):
        values = values[: line_ends[0]]
    if len(values) > max_symbols:
        return _show(slp, _without_torn_end(slp, values)) + "…"
    return _show(slp, values).removesuffix("‹0D›")  # Windows ends a line with two symbols


def _continues_character(slp: SLP, value: int) -> bool:
    return slp.alphabet.kind == "bytes" and 0x80 <= value < 0xC0


def _without_torn_start(slp: SLP, values: np.ndarray) -> np.ndarray:
    """Drop the bytes at the start whose character began earlier."""
    start = 0
    while start < min(len(values), _MAX_CONTINUATION_BYTES) and _continues_character(slp, values[start]):
        start += 1
    return values[start:]


def _without_torn_end(slp: SLP, values: np.ndarray) -> np.ndarray:
    """Drop the last symbol, and with it the earlier bytes of its character."""
    last = len(values) - 1
    earliest = max(0, last - _MAX_CONTINUATION_BYTES)
    while last > earliest and _continues_character(slp, values[last]):
        last -= 1
    return values[:last]


def _show(slp: SLP, values: np.ndarray) -> str:
    """Show symbols as a table does, but with real spaces. A ␣ in the text itself is a hex code by then."""
    return slp.alphabet.show_decoded(values).replace("␣", " ")
