"""A text that is too long for `repeats` to expand.

Its stretches are read from the grammar as they are needed. Passages are counted in the flattened trie for a large
q, which holds every window of q symbols with its weight. So only passages of up to q symbols can be found.

That q is `max_length`. The *flattened trie* is the trie as one string, of `searched_size` symbols. Stretches are
passed as arrays: stretch k has `lengths[k]` symbols from `offsets[k]`.
"""

import bisect
import itertools

import numpy as np

from slpviz.counting import reductions
from slpviz.grammar import SLP
from slpviz.mining import matching
from slpviz.mining.matching import UNKNOWN, Patterns
from slpviz.mining.passages import Passage, Stretch
from slpviz.mining.places import Places
from slpviz.mining.rotations import rotation_key
from slpviz.support import limits
from slpviz.support.borders import short_periods
from slpviz.support.prefixes import common_prefix_by_chunks

# A larger q finds longer passages, and makes a larger trie. q starts here, and is halved until the trie fits.
_LARGEST_Q = 1 << 22
# The trie may always have the first of these sizes, and may be larger if the grammar is large too.
_ALWAYS_ALLOWED_TRIE_SYMBOLS = 4 * 10**6
_TRIE_SYMBOLS_PER_RULE = 100
_MAX_TRIE_SYMBOLS = 2**30 - 1  # well within its int32 offsets

# Estimates of the memory that is needed beside the trie itself.
_WORKING_BYTES_PER_SYMBOL = 3
_WORKING_BYTES_PER_RULE = 100

# The steps below run in Python and read from the grammar, so each has a cap. Higher ones would miss less.
_MAX_EXTENDED_COPIES = 2000
_MAX_OVERLONG_PAIRS = 200  # that are tested for being periodic
_MAX_VAST_RUNS = 10  # that are extended, with a search of the whole text for each step
_BARRIER_SEARCH_SYMBOLS = 1 << 14  # of a stretch are read first; the rest only if these hold no barrier
_MAX_BARRIERS_PER_STRETCH = 50

_FIRST_CHUNK_SYMBOLS = 256  # of a comparison; it is small because a pair may differ at once
_LEFTWARDS = -1
_RIGHTWARDS = 1


class VastText:
    """A text that stays compressed, with the methods of a `TextAccess`."""

    max_copies = _MAX_EXTENDED_COPIES

    def __init__(self, slp: SLP) -> None:
        self.slp = slp
        self.max_length, self.searched_size = _largest_affordable_trie(slp)
        trie_bytes = self.searched_size * (slp.terminals.itemsize + _WORKING_BYTES_PER_SYMBOL)
        limits.check_memory(trie_bytes + _WORKING_BYTES_PER_RULE * slp.rule_count, "finding repeats")
        # Where `extend` met pairs that agree for more than `max_length` symbols. They may lie in vast runs.
        self._overlong_offsets: list[int] = []

    def extend(
        self, firsts: np.ndarray, seconds: np.ndarray, lengths: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return how far each pair of equal stretches goes on agreeing, to the left and to the right.

        Pair k has `lengths[k]` symbols at each of the offsets `firsts[k] < seconds[k]`. Both results are
        UNKNOWN for a pair that grows past `max_length`. Its offset is then remembered, for `periods_of_vast_runs`.
        """
        extensions = [
            self._extend_pair(int(first), int(second), int(length))
            for first, second, length in zip(firsts, seconds, lengths, strict=True)
        ]
        lefts, rights = np.array(extensions, np.int64).reshape(-1, 2).T
        return lefts, rights

    def _extend_pair(self, first: int, second: int, length: int) -> tuple[int, int]:
        max_left = min(first, self.max_length)
        max_right = min(self.slp.length - second - length, self.max_length)
        left = self._common_length(first, second, _LEFTWARDS, max_left)
        right = self._common_length(first + length, second + length, _RIGHTWARDS, max_right)
        if left + length + right <= self.max_length:
            return left, right
        self._overlong_offsets.append(second - left)
        return UNKNOWN, UNKNOWN

    def _common_length(self, first: int, second: int, direction: int, limit: int) -> int:
        """Return for how many symbols, up to `limit`, the text agrees with itself from two offsets.

        `direction` is _RIGHTWARDS, or _LEFTWARDS to compare the symbols before the offsets.
        """

        def read(offset: int, done: int, size: int) -> np.ndarray:
            if direction == _LEFTWARDS:
                return self.slp.values(offset - done - size, size)[::-1]
            return self.slp.values(offset + done, size)

        def read_both(done: int, size: int) -> tuple[np.ndarray, np.ndarray]:
            return read(first, done, size), read(second, done, size)

        return common_prefix_by_chunks(read_both, limit, first_chunk=_FIRST_CHUNK_SYMBOLS)

    def cut_at_barriers(
        self, offsets: np.ndarray, lengths: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Cut stretches at the barriers. Return each piece's offset, its length and the stretch it is from.

        Of a stretch that is long or holds many barriers, only the first pieces are returned.
        """
        pieces = []
        for stretch, (offset, length) in enumerate(zip(offsets.tolist(), lengths.tolist(), strict=True)):
            for before, after in itertools.pairwise(self._piece_separators(offset, length)):
                pieces.append((offset + before + 1, after - before - 1, stretch))
        piece_offsets, piece_lengths, stretches = np.array(pieces, offsets.dtype).reshape(-1, 3).T
        return piece_offsets, piece_lengths.astype(np.int64), stretches.astype(np.int64)

    def _piece_separators(self, offset: int, length: int) -> list[int]:
        """Return the offsets into a stretch between which its pieces lie: -1, barriers, and perhaps its end."""
        is_short = length <= _BARRIER_SEARCH_SYMBOLS
        barriers = self._barriers_in(offset, min(length, _BARRIER_SEARCH_SYMBOLS))
        if not len(barriers) and not is_short:
            barriers = self._barriers_in(offset, length)
        if not len(barriers):
            return [-1, length]
        separators = [-1, *barriers[:_MAX_BARRIERS_PER_STRETCH].tolist()]
        if is_short and len(barriers) <= _MAX_BARRIERS_PER_STRETCH:  # otherwise the rest may hold a barrier
            separators.append(length)
        return separators

    def _barriers_in(self, offset: int, length: int) -> np.ndarray:
        return np.flatnonzero(np.isin(self.slp.values(offset, length), self.slp.barriers))

    def periods_of_vast_runs(self, min_length: int) -> list[Stretch]:
        """Return a stretch for each of the first few periodic runs whose ends earlier calls of `extend` missed.

        Each is one period, or `min_length` symbols if that is more, extended for as long as its count holds.
        """
        stretch_by_period: dict[bytes, Stretch] = {}
        for offset in list(dict.fromkeys(self._overlong_offsets))[:_MAX_OVERLONG_PAIRS]:
            size = min(self.max_length, self.slp.length - offset)
            symbols = self.slp.values(offset, size)
            period = int(short_periods(symbols, np.zeros(1, np.int64), np.array([size]))[0])
            length = max(period, min_length)
            if period and length + 2 * period <= self.max_length:  # it may grow by a period at each end
                stretch_by_period.setdefault(rotation_key(symbols[:period]), Stretch(offset, length))
        stretches = list(stretch_by_period.values())[:_MAX_VAST_RUNS]
        return [self._extend_while_count_holds(*stretch) for stretch in stretches]

    def _extend_while_count_holds(self, offset: int, length: int) -> Stretch:
        """Extend a stretch, by up to its own length at each end, as far as it loses no occurrence.

        A longer string never occurs more often, so each end is found by a binary search.
        """

        def count(left: int, right: int) -> int:
            return Places.of_string(self.slp, self.slp.values(offset - left, left + length + right)).count

        full_count = count(0, 0)
        lefts = range(1, min(offset, length) + 1)
        rights = range(1, min(self.slp.length - offset - length, length) + 1)
        # The key is False and then True, so `bisect` returns how many extensions lose nothing.
        left = bisect.bisect(lefts, False, key=lambda extra: count(extra, 0) < full_count)
        right = bisect.bisect(rights, False, key=lambda extra: count(left, extra) < full_count)
        return Stretch(offset - left, left + length + right)

    def patterns(self, offsets: np.ndarray, lengths: np.ndarray) -> Patterns:
        symbols = [self.slp.values(offset, length) for offset, length in zip(offsets, lengths, strict=True)]
        return Patterns(np.concatenate(symbols), np.cumsum(lengths) - lengths, lengths)

    def count_passages(self, offsets: np.ndarray, lengths: np.ndarray) -> list[Passage]:
        """Return the stretches that repeat, with their exact counts.

        An occurrence in the text either ends a window, or ends within the first q - 1 symbols, before any window
        does. So a hit in the flattened trie counts the weight of the window that it ends, or 1 if it is early.
        A stretch that the search gives up as too costly is left out.
        """
        q = self.max_length
        windows = reductions.flattened_trie(self.slp, q).build()
        ends_by_stretch = matching.find_pattern_ends(windows.symbols, self.patterns(offsets, lengths))
        passages = []
        for ends, length in zip(ends_by_stretch, lengths.tolist(), strict=True):
            early_ends = ends[ends < q - 1]
            later_ends = ends[ends >= q - 1]
            # Where the trie forks, q - 1 symbols are written again. No window ends in those.
            labels = windows.run_of(later_ends)
            ends_window = later_ends - windows.run_starts[labels] < windows.run_sizes[labels]
            count = len(early_ends) + int(windows.run_weights[labels[ends_window]].sum())
            if count <= 1:
                continue
            if len(early_ends):
                leftmost_end = int(early_ends[0])
            else:
                window_offset = int(windows.positions(later_ends[ends_window][:1])[0]) - 1
                leftmost_end = window_offset + q - 1
            symbols = windows.symbols[: ends[0] + 1][-length:]
            passages.append(Passage(leftmost_end + 1 - length, length, count, ends, symbols))
        return passages

    def percentiles(self, passage: Passage) -> tuple[int, ...]:
        """Return the hundredths of the text, numbered 0 to 99, in which an occurrence starts."""
        places = Places.of_string(self.slp, self.slp.values(passage.offset, passage.length))
        counts = places.density([self.slp.length * k // 100 for k in range(101)])
        return tuple(k for k, count in enumerate(counts) if count)


def _largest_affordable_trie(slp: SLP) -> tuple[int, int]:
    """Return the q at which to search, and the number of symbols in the flattened trie for that q."""
    worthwhile = max(_ALWAYS_ALLOWED_TRIE_SYMBOLS, _TRIE_SYMBOLS_PER_RULE * slp.rule_count)
    max_size = min(worthwhile, _MAX_TRIE_SYMBOLS)
    q = min(_LARGEST_Q, slp.length)
    while True:
        size = reductions.flattened_trie(slp, q).symbols
        if size <= max_size or q <= 2:
            return q, size
        q //= 2
