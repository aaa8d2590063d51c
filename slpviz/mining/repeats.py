"""The passages that repeat, whole, with exact counts.

A rule is seldom a whole repeat: a compressor cuts it differently at its ends. So each copy of a rule is
extended beside its source for as long as the two agree. The most promising results are counted in the whole
text, and one is listed unless a higher entry covers it. What no rule hints at is missed.
"""

from dataclasses import dataclass, field

import numpy as np

from slpviz.grammar import SLP, Text
from slpviz.mining import matching
from slpviz.mining.copies import copies_of
from slpviz.mining.matching import UNKNOWN
from slpviz.mining.ranking import SORTS, distinct_passages, score
from slpviz.mining.reach import VastText, WholeText, reach_into
from slpviz.support import progress
from slpviz.support.errors import SlpError
from slpviz.support.integers import brief, whole_number

_CANDIDATES, _CANDIDATES_PER_ENTRY, _OF_ONE_PLACE = 300, 15, 3
_RUN = 3  # periods, from which a stretch counts as a run
_SEARCHED_PER_SYMBOL = 12


@dataclass(frozen=True)
class Repeat:
    """A passage that occurs `count` times, overlaps included. `position` is that of the leftmost."""

    length: int
    count: int
    position: int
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

    The list comes from the grammar, so it may miss a repeat. By default `min_length` is about what repeats
    by chance in a text of this length.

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
    if text.longest < slp.length:
        caveat += f" In a text this long, passages of more than {brief(text.longest)} symbols are left out."
    offsets, lengths = _candidates(
        slp, text, least, sort, _CANDIDATES + _CANDIDATES_PER_ENTRY * min(top, 10**4)
    )
    progress.report("finding repeats", 0.4)
    passages = text.passages(offsets, lengths) if len(offsets) else []
    progress.report("finding repeats", 0.8)
    # Of a run with a long period, the period itself is listed.
    listed = distinct_passages(
        [p for p in passages if p.period < least <= p.length], sort, top, text.searched_size
    )
    return [Repeat(p.length, p.occurrences, p.offset + 1, slp, text.percentiles(p)) for p in listed], caveat


def _candidates(
    slp: SLP, text: WholeText | VastText, least: int, sort: str, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and lengths of strings that are worth counting."""
    offsets, lengths, counts = _extended_copies(slp, text, least)
    order = np.flatnonzero(lengths >= least)
    order = order[np.argsort(-score(sort, lengths[order].astype(float), counts[order]), kind="stable")]
    chosen, crowds, budget = (
        dict[tuple[int, int], None](),
        dict[tuple[int, int], int](),
        _SEARCHED_PER_SYMBOL * text.searched_size,
    )
    for k in order[: 100 * most].tolist():
        offset, length = int(offsets[k]), int(lengths[k])
        place = length.bit_length(), offset >> length.bit_length() - 1
        if (offset, length) not in chosen and crowds.get(place, 0) < _OF_ONE_PLACE:
            chosen[offset, length], crowds[place] = None, crowds.get(place, 0) + 1
            budget -= length
            if len(chosen) == most or budget < -(10**5):
                break
    # Two occurrences may agree a little further by chance; the middle leads to what all share.
    middles = [
        (at + size // 4, size - size // 2)
        for at, size in chosen
        if size >= 2 * least and isinstance(text, WholeText)
    ]
    stretches = _with_runs_as_one(slp, text, [*chosen, *middles], least) if chosen else []
    return np.array([s[0] for s in stretches], offsets.dtype), np.array([s[1] for s in stretches], np.int64)


def _extended_copies(
    slp: SLP, text: WholeText | VastText, least: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Offsets, lengths and a guess at the count: for each copy, and for each rule as far as all its copies agree."""
    copies = copies_of(slp)
    copies = copies.taken((copies.lengths >= min(least // 4, 8)) & (copies.lengths <= text.longest))
    copies = copies.longest(text.most_seeds)
    # The longest first, should the comparisons run out.
    copies = copies.taken(np.argsort(-np.minimum(copies.lengths, 2**15 - 1).astype(np.int16), kind="stable"))
    lefts, rights = text.extend(copies.sources, copies.starts, copies.lengths)
    copies, lefts, rights = copies.taken(known := lefts != UNKNOWN), lefts[known], rights[known]
    all_lefts, all_rights = np.full((2, slp.rule_count), np.iinfo(np.int64).max)
    np.minimum.at(all_lefts, copies.rules, lefts)
    np.minimum.at(all_rights, copies.rules, rights)
    rules = np.flatnonzero(all_lefts < np.iinfo(np.int64).max)
    lefts, rights = np.append(all_lefts[rules], lefts), np.append(all_rights[rules], rights)
    counts = np.append(
        np.minimum(slp.vocc[rules], 10**200 if slp.vocc.dtype == object else 2**62).astype(float),
        np.full(len(copies.rules), 2),
    )
    rules = np.append(rules, copies.rules)
    return slp.first_offsets[rules] - lefts, slp.short_lengths[rules] + lefts + rights, counts


def _with_runs_as_one(
    slp: SLP, text: WholeText | VastText, stretches: list[tuple[int, int]], least: int
) -> list[tuple[int, int]]:
    """Every stretch of a run repeats, so one stands for them: a long period itself, or else the longest run."""
    offsets, lengths = (np.array(column, slp.lengths.dtype) for column in zip(*stretches, strict=True))
    periods = matching.short_periods(*text.patterns(offsets, lengths.astype(np.int64))).tolist()
    plain, runs = list[tuple[int, int]](), dict[bytes, tuple[int, int, int]]()
    for (offset, length), period in zip(stretches, periods, strict=True):
        if not period:
            plain.append((offset, length))
            continue
        pair = (np.array([value], slp.lengths.dtype) for value in (offset, offset + period, length - period))
        left, right = (int(side[0]) for side in text.extend(*pair))
        if left != UNKNOWN and left + length + right < _RUN * period:
            plain.append((offset, length))
        elif left != UNKNOWN:
            unit = np.sort(slp.values(offset, period)).tobytes()  # the same wherever the period is begun
            runs[unit] = max(runs.get(unit, (0, 0, 0)), (left + length + right, left - offset, period))
    wholes = [
        (-back, period + size % period if period >= least else size - period)
        for size, back, period in runs.values()
    ]
    return plain + wholes
