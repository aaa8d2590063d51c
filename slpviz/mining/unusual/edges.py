"""Moving the ends of a stretch to where a reader expects them: to whole lines or words, and inside one record."""

import itertools

import numpy as np

from slpviz.grammar import SLP
from slpviz.grammar.text_kind import text_kind

# How many symbols an end may move outwards. A log's line is read whole, with its time, unless it is very long.
# In prose a line's end means little, so it is taken only if it is near.
_MAX_MOVE_TO_LINE_END = {"code": 200, "prose": 16}
_MAX_MOVE_TO_WORD_END = 16
_LINE_ENDS = tuple(b"\n\r")
_WORD_ENDS = tuple(b"\n\r\t ")
_UTF8_CONTINUATIONS = range(0x80, 0xC0)
_MAX_UTF8_CONTINUATIONS = 3

# A stretch often reaches a little into the line or record before or after it. That part is dropped if it is no
# longer than this, and less than half of its line.
_MAX_OVERHANG = 12


def readable_pieces(slp: SLP, begin: int, end: int) -> list[tuple[int, int]]:
    """Return the offsets of a stretch with fitted ends, as one piece for each record that it lies in.

    >>> import slpviz
    >>> log = slpviz.compress("10:01 ok\\n10:02 disk on fire\\n10:03 ok\\n")
    >>> [log.expand(begin + 1, end - begin) for begin, end in readable_pieces(log, 15, 30)]
    ['10:02 disk on fire']
    """
    if slp.records or text_kind(slp) in _MAX_MOVE_TO_LINE_END:
        begin, end = _without_overhangs(slp, begin, end)
    pieces = _cut_at_record_ends(slp, begin, end)
    return [_widened(slp, begin, end) for begin, end in pieces if begin < end]


def _after(slp: SLP, offset: int, size: int) -> list[int]:
    """Return up to `size` symbols from an offset on."""
    return slp.values(offset, min(size, slp.length - offset)).tolist()


def _before(slp: SLP, offset: int, size: int) -> list[int]:
    """Return up to `size` symbols before an offset, the nearest first."""
    size = min(size, offset)
    return slp.values(offset - size, size).tolist()[::-1]


def _without_overhangs(slp: SLP, begin: int, end: int) -> tuple[int, int]:
    line_ends = slp.line_ends
    reach = min(_MAX_OVERHANG + 1, (end - begin) // 2)
    return (
        begin + _overhang(_after(slp, begin, reach), _before(slp, begin, reach), line_ends),
        end - _overhang(_before(slp, end, reach), _after(slp, end, reach), line_ends),
    )


def _overhang(inside: list[int], outside: list[int], line_ends: tuple[int, ...]) -> int:
    """Return how many symbols to drop at one end of a stretch. Both lists lead away from that end."""
    size = next((index for index, symbol in enumerate(inside) if symbol in line_ends), None)
    if size is None:
        return 0
    if any(symbol in line_ends for symbol in outside[:size]):  # most of this line is inside
        return 0
    return len(list(itertools.takewhile(lambda symbol: symbol in line_ends, inside[size:]))) + size


def _cut_at_record_ends(slp: SLP, begin: int, end: int) -> list[tuple[int, int]]:
    if not slp.records:
        return [(begin, end)]
    ends = [begin + at for at in np.flatnonzero(slp.values(begin, end - begin) == slp.records.end).tolist()]
    return list(zip([begin, *(at + 1 for at in ends)], [*ends, end], strict=True))


def _widened(slp: SLP, begin: int, end: int) -> tuple[int, int]:
    """Move both ends outwards to the ends of their lines, or else of their words, if those are near."""
    max_move = _MAX_MOVE_TO_LINE_END.get(text_kind(slp))
    if max_move is None:
        return begin, end
    before = _before(slp, begin, max_move + 1)
    after = _after(slp, end, max_move + 1)
    move_left = _distance_to_edge(slp, before, max_move)
    move_right = _distance_to_edge(slp, after, max_move)
    if move_left is None:
        move_left = _continuation_count(slp, _before(slp, begin + 1, _MAX_UTF8_CONTINUATIONS))
    if move_right is None:
        move_right = _continuation_count(slp, after[:_MAX_UTF8_CONTINUATIONS])
    return begin - move_left, end + move_right


def _distance_to_edge(slp: SLP, outside: list[int], max_move: int) -> int | None:
    """Return how many of the symbols beside a stretch belong to its line, or else to its word, or else None."""
    for distance, symbol in enumerate(outside):
        if symbol in slp.line_ends or symbol in _LINE_ENDS:
            return distance
    if len(outside) <= max_move and slp.line_index and slp.line_index.count > 1:  # the first or the last line
        return len(outside)
    for distance, symbol in enumerate(outside[:_MAX_MOVE_TO_WORD_END]):
        if symbol in _WORD_ENDS:
            return distance
    return None


def _continuation_count(slp: SLP, symbols: list[int]) -> int:
    """Return how many of these symbols, from the first on, are bytes from the inside of a UTF-8 character."""
    if slp.alphabet.kind != "bytes":
        return 0
    return len(list(itertools.takewhile(lambda symbol: symbol in _UTF8_CONTINUATIONS, symbols)))
