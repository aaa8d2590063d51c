"""The passages that repeat, whole, with exact counts.

A rule is seldom a whole repeat: a compressor cuts it differently at its ends. So each copy of a rule is
extended beside its source for as long as the two agree. The most promising results are counted in the whole
text, and one is listed unless a higher entry covers it. What no rule hints at is missed.

The order by length needs no hints: where the text fits in memory, it comes from the text's suffix array.
"""

import contextlib
from dataclasses import dataclass, field

from slpviz.grammar import SLP, Text
from slpviz.mining.candidates import candidates
from slpviz.mining.ranking import SORTS, distinct_passages, longest_passages
from slpviz.mining.reach import Passage, VastText, WholeText, reach_into
from slpviz.support import limits, progress
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import brief, whole_number

_CANDIDATES, _CANDIDATES_PER_ENTRY = 300, 15
_SORTING_BYTES_PER_BYTE = 32  # of the text: its suffix array, the common prefixes, and the repeats found
_EXACT = (
    "These are the text's longest repeats. Near-copies of higher entries are left out, "
    "and a long passage that repeats back to back is listed with the length of one copy."
)


@dataclass(frozen=True)
class Repeat:
    """A passage that occurs `count` times, overlaps included. `position` is that of the leftmost.

    `period` is 0, unless the passage stands for a periodic run, along which it occurs every `period` symbols.
    """

    length: int
    count: int
    position: int
    period: int
    _slp: SLP = field(repr=False, compare=False)
    _percentiles: tuple[int, ...] = field(
        repr=False, compare=False
    )  # the hundredths of the text that it ends in

    @property
    def saved(self) -> int:
        """The symbols in all its occurrences but one."""
        return (self.count - 1) * self.length

    @property
    def text(self) -> Text:
        return self._slp.expand(self.position, self.length)


def repeats(slp: SLP, top: int = 20, min_length: int | None = None, sort: str = "saved") -> list[Repeat]:
    """Whole repeated passages, the highest first by "saved", "length" or "count".

    By "length" the list is exact, if the text fits in memory. Otherwise it comes from the grammar's rules, so
    it may miss a repeat. By default `min_length` is about what repeats by chance in a text of this length.

    >>> import slpviz
    >>> first = repeats(slpviz.compress("to be, to be or not to be!"))[0]
    >>> first.text, first.count, first.position
    ('to be', 3, 1)
    """
    return search(slp, top, min_length, sort)[0]


def default_min_length(slp: SLP) -> int:
    bits = min(slp.length.bit_length(), 26)
    return max(2, bits // 5 if slp.alphabet.separator else bits - 2)


def search(slp: SLP, top: int, min_length: int | None, sort: str) -> tuple[list[Repeat], str]:
    """The repeats, and sentences on what the list may lack."""
    top = whole_number(top, "top")
    least = default_min_length(slp) if min_length is None else whole_number(min_length, "the least length")
    if sort not in SORTS:
        raise SlpError(f"repeats are sorted by {', '.join(SORTS)}, not by {str(sort)[:40]!r}")
    if top < 0 or least < 1:
        raise SlpError("top must be at least 0, and the least length at least 1")
    caveat = "The list comes from the grammar's rules, so it may miss a repeat."
    if least >= slp.length or not top:
        return [], caveat
    progress.report("finding repeats", 0)
    text = reach_into(slp)
    if sort == "length" and isinstance(text, WholeText):
        needed = text.text.nbytes * _SORTING_BYTES_PER_BYTE
        with contextlib.suppress(LimitError), limits.reserving_memory(needed, "sorting the text's suffixes"):
            return _as_repeats(longest_passages(text, least, top), slp, text), _EXACT
    if text.longest < slp.length:
        caveat += f" In a text this long, passages of more than {brief(text.longest)} symbols are left out."
    offsets, lengths = candidates(
        slp, text, least, sort, _CANDIDATES + _CANDIDATES_PER_ENTRY * min(top, 10**4)
    )
    progress.report("finding repeats", 0.4)
    passages = text.passages(offsets, lengths) if len(offsets) else []
    progress.report("finding repeats", 0.8)
    # Of a run with a long period, the period itself is listed.
    listed = distinct_passages(
        [p for p in passages if p.period < least <= p.length], sort, top, text.searched_size
    )
    return _as_repeats(listed, slp, text), caveat


def _as_repeats(passages: list[Passage], slp: SLP, text: WholeText | VastText) -> list[Repeat]:
    return [
        Repeat(p.length, p.occurrences, p.offset + 1, p.period, slp, text.percentiles(p)) for p in passages
    ]
