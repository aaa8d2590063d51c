"""The choice of the stretches that `repeats` counts in the whole text.

Each copy of a rule is extended for as long as it agrees with its source, and the most promising results are
taken. To those are added their middles and the most frequent q-grams, for repeats that the copies would miss.
Last, the many pieces of each periodic run are replaced by one.

A *copy* is a use of a rule after its first occurrence, which is its *source*. A *stretch* is an offset and a length
in the text, and a *run* is a stretch that repeats with a short period, as in "abababab". `min_length` is the fewest
symbols that a listed repeat may have.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from slpviz.counting import count
from slpviz.grammar import SLP
from slpviz.mining.copies import copies_of
from slpviz.mining.matching import UNKNOWN
from slpviz.mining.passages import Stretch
from slpviz.mining.ranking import MAX_FLOAT_COUNT, score
from slpviz.mining.rotations import rotation_key
from slpviz.mining.text_access import TextAccess
from slpviz.mining.vast_text import VastText
from slpviz.mining.whole_text import WholeText
from slpviz.support.borders import short_periods

# One repeat leads to many stretches of about the same place and length. Only a few are taken, so that they
# do not crowd out the other repeats.
_MAX_PER_NEIGHBORHOOD = 3
_EXAMINED_PER_CANDIDATE = 100  # bounds the loop in Python, when most stretches are turned away
# The candidates' total length is bounded, so that counting them takes time linear in the searched string.
_CANDIDATE_SYMBOLS_PER_SYMBOL = 12
_BASE_CANDIDATE_SYMBOLS = 10**5

_MAX_GRAM_LENGTH = 64  # frequent q-grams are there for short phrases; longer ones are left to the rules
_GRAMS_PER_CANDIDATE = 20  # more are ranked than are needed, since one passage holds many

_MIN_RUN_PERIODS = 3  # a periodic stretch counts as a run from this many periods on


def choose_candidates(
    slp: SLP, text: TextAccess, min_length: int, sort: str, max_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the offsets and lengths of the stretches that are worth counting. None of them holds a barrier.

    `max_count` bounds how many are taken from the rules' copies. The other kinds are added to those.
    `sort` is "saved", "length" or "count", and decides which are the most promising.
    """
    offsets, lengths, count_estimates = _extend_copies(slp, text)
    if len(slp.barriers):
        offsets, lengths, origins = text.cut_at_barriers(offsets, lengths)
        count_estimates = count_estimates[origins]
    order = _distinct_long_rows(slp, offsets, lengths, min_length)
    scores = score(sort, lengths[order].astype(float), count_estimates[order])
    order = order[np.argsort(-scores, kind="stable")]
    stretches = _take_best(offsets, lengths, order, max_count, text.searched_size)

    if isinstance(text, WholeText):
        stretches += _middles(stretches, min_length)
        if sort != "length":
            max_grams = max_count // 2  # they only fill in what the rules miss, so fewer will do
            stretches += _frequent_grams(slp, q=min_length, max_count=max_grams)
    if stretches:
        stretches = _merge_runs(slp, text, stretches, min_length)
    if isinstance(text, VastText):
        stretches += text.periods_of_vast_runs(min_length)

    offsets = np.array([stretch.offset for stretch in stretches], offsets.dtype)
    lengths = np.array([stretch.length for stretch in stretches], np.int64)
    if len(slp.barriers):  # a run may have grown across one
        offsets, lengths, _ = text.cut_at_barriers(offsets, lengths)
    return offsets[lengths > 0], lengths[lengths > 0]


def _extend_copies(slp: SLP, text: TextAccess) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the offsets, lengths and estimated counts of the stretches that the rules' copies lead to.

    There is one for each rule, extended as far as all its copies agree, which occurs about as often as the rule.
    Then there is one for each copy, extended as far as it agrees with its source, which occurs at least twice.
    Each is given at its rule's first occurrence.
    """
    copies = copies_of(slp)
    copies = copies.select(copies.lengths <= text.max_length).longest(text.max_copies)
    # The longest go first, in case the comparisons run out. NumPy sorts 16-bit keys in linear time.
    sort_keys = -np.minimum(copies.lengths, np.iinfo(np.int16).max).astype(np.int16)
    copies = copies.select(np.argsort(sort_keys, kind="stable"))
    copy_lefts, copy_rights = text.extend(copies.sources, copies.starts, copies.lengths)
    is_known = copy_lefts != UNKNOWN
    copy_rules = copies.rules[is_known]
    copy_lefts = copy_lefts[is_known]
    copy_rights = copy_rights[is_known]

    no_copy = np.iinfo(np.int64).max
    rule_lefts, rule_rights = np.full((2, slp.rule_count), no_copy)
    np.minimum.at(rule_lefts, copy_rules, copy_lefts)
    np.minimum.at(rule_rights, copy_rules, copy_rights)
    copied_rules = np.flatnonzero(rule_lefts < no_copy)
    rule_counts = slp.vocc[copied_rules]
    if rule_counts.dtype == object:
        rule_counts = np.minimum(rule_counts, MAX_FLOAT_COUNT)

    rules = np.append(copied_rules, copy_rules)
    lefts = np.append(rule_lefts[copied_rules], copy_lefts)
    rights = np.append(rule_rights[copied_rules], copy_rights)
    counts = np.append(rule_counts.astype(float), np.full(len(copy_rules), 2))
    return slp.first_offsets[rules] - lefts, slp.capped_lengths[rules] + lefts + rights, counts


def _distinct_long_rows(slp: SLP, offsets: np.ndarray, lengths: np.ndarray, min_length: int) -> np.ndarray:
    """Return the indexes of the stretches of at least `min_length` symbols.

    A passage's many copies all lead to the same stretch. Only the first of those is kept, provided that an
    offset and a length fit into one 64-bit key.
    """
    rows = np.flatnonzero(lengths >= min_length)
    if offsets.dtype == object or slp.length >= 2**31:
        return rows
    _, first_of_each = np.unique((offsets[rows] << 32) | lengths[rows], return_index=True)
    return rows[first_of_each]


def _take_best(
    offsets: np.ndarray, lengths: np.ndarray, order: np.ndarray, max_count: int, searched_size: int
) -> list[Stretch]:
    """Take distinct stretches in this order, a few from each neighborhood, until there are enough.

    `order` holds indexes into `offsets` and `lengths`. Enough is `max_count` stretches, or a total length of several
    times `searched_size`, the length of the string in which they will be counted.
    """
    chosen: dict[Stretch, None] = {}  # a set that keeps its order
    chosen_by_neighborhood = Counter[tuple[int, int]]()
    symbols_left = _CANDIDATE_SYMBOLS_PER_SYMBOL * searched_size + _BASE_CANDIDATE_SYMBOLS
    for row in order[: _EXAMINED_PER_CANDIDATE * max_count].tolist():
        offset, length = int(offsets[row]), int(lengths[row])
        # Neighbors have lengths that round down to the same power of two, and start in one block of that size.
        size_class = length.bit_length() - 1
        neighborhood = (size_class, offset >> size_class)
        if chosen_by_neighborhood[neighborhood] >= _MAX_PER_NEIGHBORHOOD or (offset, length) in chosen:
            continue
        chosen[Stretch(offset, length)] = None
        chosen_by_neighborhood[neighborhood] += 1
        symbols_left -= length
        if len(chosen) == max_count or symbols_left < 0:
            break
    return list(chosen)


def _middles(stretches: list[Stretch], min_length: int) -> list[Stretch]:
    """Return the middle half of each stretch that is long enough.

    Two occurrences of a passage may agree a little further by chance, and their stretch then misses the other
    occurrences. Its middle leads to what all of them share.
    """
    return [
        Stretch(offset + length // 4, length - length // 2)
        for offset, length in stretches
        if length >= 2 * min_length
    ]


def _frequent_grams(slp: SLP, q: int, max_count: int) -> list[Stretch]:
    """Return the leftmost places of up to `max_count` of the most frequent q-grams that repeat; none if q is large.

    A compressor cuts a short phrase in so many ways that no rule need lead to it.
    """
    if q > _MAX_GRAM_LENGTH:
        return []
    counts = count(slp, q)
    entries = counts.ranked(_GRAMS_PER_CANDIDATE * max_count, min_count=2)
    offsets = counts.windows.positions(counts.window_ends[entries]) - 1
    # A q-gram that stands one step after the one before it, and is as frequent, belongs to the same passage.
    is_next_window = np.diff(offsets, prepend=-2) == 1
    is_as_frequent = np.diff(counts.counts[entries], prepend=0) == 0
    passage_offsets = offsets[~(is_next_window & is_as_frequent)]
    return [Stretch(offset, q) for offset in passage_offsets[:max_count].tolist()]


class _Run(NamedTuple):
    """A periodic stretch that cannot be extended."""

    offset: int
    length: int
    period: int

    def representative(self, min_length: int) -> Stretch:
        """Return the repeat that stands for the run: its period if that is long enough, or else nearly all of it."""
        if self.period >= min_length:
            # With the incomplete last period added, its occurrences touch both ends of the run.
            return Stretch(self.offset, self.period + self.length % self.period)
        return Stretch(self.offset, self.length - self.period)  # the longest piece that occurs twice


def _merge_runs(slp: SLP, text: TextAccess, stretches: list[Stretch], min_length: int) -> list[Stretch]:
    """Replace the stretches that lie in periodic runs by one stretch for each period.

    Every piece of a run repeats, so they would fill the list. Of the runs with one period, the longest is taken,
    and the leftmost of those. A periodic stretch whose run cannot be measured is dropped.
    """
    offsets = np.array([stretch.offset for stretch in stretches], slp.lengths.dtype)
    lengths = np.array([stretch.length for stretch in stretches], np.int64)
    periods = short_periods(*text.patterns(offsets, lengths)).tolist()
    outside_runs = []
    best_runs: dict[bytes, _Run] = {}
    for stretch, period in zip(stretches, periods, strict=True):
        if not period:
            outside_runs.append(stretch)
            continue
        run = _run_around(slp, text, stretch, period)
        if run is None:
            continue
        if run.length < _MIN_RUN_PERIODS * period:
            outside_runs.append(stretch)
            continue
        key = rotation_key(slp.values(stretch.offset, period))
        best = best_runs.get(key)
        if best is None or (run.length, -run.offset) > (best.length, -best.offset):
            best_runs[key] = run
    return outside_runs + [run.representative(min_length) for run in best_runs.values()]


def _run_around(slp: SLP, text: TextAccess, stretch: Stretch, period: int) -> _Run | None:
    """Return the run in which a periodic stretch lies, or None if its ends are not found.

    The run goes on for as long as the text agrees with itself one period further on.
    """
    lefts, rights = text.extend(
        np.array([stretch.offset], slp.lengths.dtype),
        np.array([stretch.offset + period], slp.lengths.dtype),
        np.array([stretch.length - period], slp.lengths.dtype),
    )
    left, right = int(lefts[0]), int(rights[0])
    if left == UNKNOWN:
        return None
    return _Run(stretch.offset - left, left + stretch.length + right, period)
