"""From counted passages to a list in which no entry is a shifted or nested near-copy of another.

Passages are taken from the highest down, and one is left out if it is

- *covered*: higher entries stand on much of the text where it occurs;
- a *variant*: a higher entry has nearly the same symbols, wherever the two occur;
- a *refrain*, when sorting by "saved": it owes its count to one longer passage, as a line does to its chorus.

An *entry* is a passage that has been listed. A *run* is a stretch that repeats with a short period, as in "abababab".
`sort` is "saved", "length" or "count", and `top` is the largest number of entries to list.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from slpviz.mining.passages import Passage
from slpviz.mining.suffixes import maximal_repeats
from slpviz.mining.whole_text import WholeText
from slpviz.support import progress
from slpviz.support.jit import kernel, kernel_helper

SORTS = ("saved", "length", "count")
# Estimates are floats, so larger counts are taken as this one. Times a length, it is still finite.
MAX_FLOAT_COUNT = 10**200

_MAX_ENTRIES = 2**16 - 1  # an entry's number is stored in 16 bits, at each symbol that it covers
# Coverage is estimated from a sample, so that the test takes the same time for any passage.
_MAX_SAMPLED_OCCURRENCES = 200
_SAMPLES_PER_OCCURRENCE = 8
# Only the latest entries are searched for a variant, so that a long list does not take quadratic time.
_ENTRIES_SEARCHED_FOR_VARIANTS = 200


def score(sort: str, length: Any, count: Any) -> Any:
    """Return the figure by which `sort` ranks a passage, or an array of them. A higher one comes first."""
    if sort == "saved":
        return (count - 1) * length
    if sort == "length":
        return length
    return count


def distinct_passages(passages: list[Passage], sort: str, top: int, searched_size: int) -> list[Passage]:
    """Return up to `top` of the passages, the highest first, without near-copies.

    `searched_size` is the length of the string in which they were found.
    """

    def sort_key(passage: Passage) -> tuple[int, int, int, int]:
        length, count = passage.length, passage.occurrences
        return -score(sort, length, count), -length, -count, passage.offset

    unique = {(passage.offset, passage.length): passage for passage in passages}
    ranked = sorted(unique.values(), key=sort_key)
    refrains = _RefrainTest(ranked)
    entries = _Entries(top, searched_size)
    for passage in ranked:
        if entries.is_full:
            break
        if entries.covers(passage):
            continue
        if sort == "saved" and refrains.is_refrain(passage):
            continue
        if not entries.has_variant_of(passage):
            entries.add(passage)
    return entries.passages


def longest_passages(
    text: WholeText, min_length: int, top: int, is_wanted: Callable[[Passage], bool]
) -> list[Passage]:
    """Return up to `top` of the text's longest repeats that are wanted, without near-copies.

    Unlike `distinct_passages`, this considers every maximal repeat, so the grammar plays no part.
    """
    symbols = text.symbols
    repeats = maximal_repeats(symbols, text.barrier_offsets, min_length)
    entries = _Entries(top, len(symbols))
    # A run with a long period is listed by its period, so the repeats that span several periods are skipped.
    # `run_ends[offset]` is where such a run around the offset ends, or 0. `run_periods[end]` is its period.
    run_ends, run_periods = np.zeros((2, len(symbols) + 1), np.int32)
    repeat = -1
    while not entries.is_full:
        repeat = _next_uncovered(*repeats, repeat + 1, entries.entry_at, run_ends, run_periods)
        if repeat == len(repeats.lengths):
            break
        progress.report("choosing the best", len(entries.passages) / top)
        starts = repeats.starts(repeat)
        offset = int(starts[0])
        length = int(repeats.lengths[repeat])
        passage = Passage(offset, length, len(starts), starts + (length - 1), symbols[offset:][:length])
        period = passage.period
        if period >= min_length:
            for begin, end in _runs_of(starts, length, period):
                run_ends[begin:end] = end
                run_periods[end] = period
        elif is_wanted(passage) and not entries.covers(passage) and not entries.has_variant_of(passage):
            entries.add(passage)
    return entries.passages


def _runs_of(starts: np.ndarray, length: int, period: int) -> list[tuple[int, int]]:
    """Return the begin and end of each stretch along which a passage occurs at every period.

    The passage has `length` symbols, and occurs at the ascending offsets `starts`.

    >>> _runs_of(np.array([0, 2, 4, 20]), length=4, period=2)
    [(0, 8)]
    """
    chains = np.split(starts, np.flatnonzero(np.diff(starts) != period) + 1)
    return [(int(chain[0]), int(chain[-1]) + length) for chain in chains if len(chain) > 1]


# The next three helpers define coverage, both for `_Entries.covers` and for the compiled `_next_uncovered`.


@kernel_helper
def _sampling_step(occurrences: int) -> int:
    """Return the step that picks at most _MAX_SAMPLED_OCCURRENCES of so many occurrences."""
    return (occurrences - 1) // _MAX_SAMPLED_OCCURRENCES + 1


@kernel_helper
def _distance_from_end(sample: Any, length: int) -> Any:
    """Return how far before an occurrence's last symbol a sample lies. Each is in the middle of an equal part.

    `sample` is the part's number, or an array of them, and `length` is the occurrence's.

    >>> _distance_from_end(np.arange(8), 80).tolist()
    [5, 15, 25, 35, 45, 55, 65, 75]
    """
    return (2 * sample + 1) * length // (2 * _SAMPLES_PER_OCCURRENCE)


@kernel_helper
def _is_third_covered(covered_samples: int, all_samples: int) -> bool:
    """Whether entries cover a third of a passage's symbols, which is enough to leave it out.

    A smaller share would hide passages that mostly stand on their own. A larger one would list more near-copies.
    """
    return 3 * covered_samples >= all_samples


@kernel(many_passes=True)
def _next_uncovered(
    suffixes: np.ndarray,
    first_ranks: np.ndarray,
    counts: np.ndarray,
    lengths: np.ndarray,
    begin: int,
    entry_at: np.ndarray,
    run_ends: np.ndarray,
    run_periods: np.ndarray,
) -> int:
    """Return the next repeat from `begin` on that may be worth listing, or the number of repeats if none is.

    It skips those that are several periods of a known run, or of which a third is covered. There can be millions
    of them, so this filter is compiled.

    Args:
        suffixes, first_ranks, counts, lengths: The fields of `MaximalRepeats`. Repeat k has `lengths[k]` symbols,
            and starts at the offsets `suffixes[first_ranks[k]:][:counts[k]]`.
        begin: The number of the first repeat to look at.
        entry_at: For each offset of the text, an entry that covers it, counted from 1; or 0 if none does.
        run_ends: For each offset, where the known run around it ends; or 0 if there is none.
        run_periods: The period of each known run, at the index where it ends.
    """
    for repeat in range(begin, len(lengths)):
        first_rank = int(first_ranks[repeat])
        length = int(lengths[repeat])
        start = suffixes[first_rank]
        run_end = run_ends[start]
        if start + length <= run_end and length >= 2 * run_periods[run_end]:
            continue
        all_samples = 0
        covered_samples = 0
        for rank in range(first_rank, first_rank + counts[repeat], _sampling_step(counts[repeat])):
            end = suffixes[rank] + length - 1
            for sample in range(_SAMPLES_PER_OCCURRENCE):
                all_samples += 1
                if entry_at[end - _distance_from_end(sample, length)]:
                    covered_samples += 1
        if not _is_third_covered(covered_samples, all_samples):
            return repeat
    return len(lengths)


class _Entries:
    """The passages that are listed so far, and the symbols of the searched string that they cover."""

    def __init__(self, top: int, searched_size: int) -> None:
        self.passages: list[Passage] = []
        # For each symbol, the latest entry that covers it, counted from 1; or 0 if none does.
        self.entry_at = np.zeros(searched_size, np.uint16)
        self._capacity = min(top, _MAX_ENTRIES)

    @property
    def is_full(self) -> bool:
        return len(self.passages) == self._capacity

    def add(self, passage: Passage) -> None:
        self.passages.append(passage)
        _mark_occurrences(self.entry_at, passage.ends, passage.length, len(self.passages))

    def covers(self, passage: Passage) -> bool:
        """Whether the entries cover a third of the passage's symbols, or one of them overlaps it by half.

        For the latter, one occurrence is enough, but the overlap must be half of the entry too.
        """
        ends = passage.ends[:: _sampling_step(len(passage.ends))]
        distances = _distance_from_end(np.arange(_SAMPLES_PER_OCCURRENCE), passage.length)
        samples = self.entry_at[ends[:, None] - distances]  # a row for each sampled occurrence
        if _is_third_covered(int(np.count_nonzero(samples)), samples.size):
            return True
        for entry in np.unique(samples[samples > 0]).tolist():
            samples_in_entry = int((samples == entry).sum(axis=1).max())
            overlap = samples_in_entry * passage.length / _SAMPLES_PER_OCCURRENCE
            if 2 * overlap >= max(passage.length, self.passages[entry - 1].length):
                return True
        return False

    def has_variant_of(self, passage: Passage) -> bool:
        """Whether an entry of about the same length holds the first, middle or last three quarters of the passage.

        This finds verses that differ only at their ends, and so never occur in the same place.
        """
        quarter = passage.length // 4
        part_length = passage.length - quarter
        parts = [passage.symbols[at : at + part_length].tobytes() for at in (0, quarter // 2, quarter)]
        for entry in self.passages[-_ENTRIES_SEARCHED_FOR_VARIANTS:]:
            is_about_as_long = (
                4 * entry.length >= 3 * passage.length and 4 * passage.length >= 3 * entry.length
            )
            if is_about_as_long:
                entry_bytes = entry.symbols.tobytes()
                if any(part in entry_bytes for part in parts):
                    return True
        return False


@kernel
def _mark_occurrences(entry_at: np.ndarray, ends: np.ndarray, length: int, entry: int) -> None:
    """Write `entry` over the occurrences with these ascending ends. Where they overlap, it is written once."""
    marked_up_to = 0
    for end in ends:
        entry_at[max(marked_up_to, end + 1 - length) : end + 1] = entry
        marked_up_to = end + 1


class _RefrainTest:
    """Compares a passage with all the counted passages at once, whether they are listed or not."""

    def __init__(self, passages: list[Passage]) -> None:
        self._first_ends = np.array([passage.ends[0] for passage in passages], np.int64)
        self._lengths = np.array([passage.length for passage in passages], np.int64)
        self._counts = np.array([min(passage.occurrences, MAX_FLOAT_COUNT) for passage in passages], float)

    def is_refrain(self, passage: Passage) -> bool:
        """Whether the passage owes its count to one longer passage, which is the better one to list.

        A line that stands three times in a chorus may save more than the chorus does, and would then hide it. The
        line is a refrain if the chorus holds it more than once, explains three quarters of its count, and saves
        at least half as much.
        """
        count = float(min(passage.occurrences, MAX_FLOAT_COUNT))
        # How often it occurs inside the first occurrence of each other passage.
        earliest_ends = self._first_ends - self._lengths + passage.length
        ending_too_early = np.searchsorted(passage.ends, earliest_ends)
        times_inside = np.searchsorted(passage.ends, self._first_ends, side="right") - ending_too_early
        explained = times_inside * self._counts
        # A passage that seems to explain more than the whole count has occurrences that overlap each other.
        may_be_chorus = (self._lengths > passage.length) & (explained <= count)
        if passage.period:
            # A run's overlaps inflate what it saves, so it is enough to explain half its count.
            return bool((may_be_chorus & (2 * explained >= count)).any())
        explains_enough = (times_inside > 1) & (4 * explained >= 3 * count)
        saves_enough = 2 * (self._counts - 1) * self._lengths >= (count - 1) * passage.length
        return bool((may_be_chorus & explains_enough & saves_enough).any())
