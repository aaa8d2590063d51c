"""The passages that two texts share, in whatever order. The texts are arrays of tokens' numbers.

Every window of `length` tokens is hashed. A hash that both texts have is a *seed*, and each seed is extended for as
long as the texts agree. No token is given to two passages, so the passages tile the texts, and the work is linear.

>>> old, new = (np.frombuffer(text, np.uint8) for text in (b"one-two+three", b"three, one-two"))
>>> shared_passages(old, new, 3)
[Match(offset=0, new_offset=7, size=7), Match(offset=8, new_offset=0, size=5)]
"""

import bisect
from typing import NamedTuple

import numpy as np

from slpviz.support import progress
from slpviz.support.alignment import Match
from slpviz.support.prefixes import common_prefix

_MULTIPLIER = 0x9E3779B97F4A7C15  # odd, with well-mixed bits
# Of a longer text, only the windows with low hashes are kept, which are the same ones in both texts. A passage is
# then found only if it holds one of them.
_MAX_WINDOWS = 1 << 20
_MIN_FAIR_SHARE = 0.5  # of the windows that should have been kept
_WINDOWS_PER_BLOCK = 1 << 16  # so that the hashes stay in the processor's cache
_MAX_SEEDS = 200_000  # each takes some tens of microseconds to extend


class _Windows(NamedTuple):
    """The distinct hashes of a text's windows, ascending, with what is known of each."""

    hashes: np.ndarray
    offsets: np.ndarray  # of its first window
    ranks: np.ndarray  # how many of the kept windows lie before that one
    counts: np.ndarray


class Seeds:
    """The windows of `length` tokens that two texts share."""

    def __init__(self, old: np.ndarray, new: np.ndarray, length: int) -> None:
        self._texts = old, new
        self._length = length
        kept_share = _MAX_WINDOWS / max(len(old), len(new), _MAX_WINDOWS)
        ours, theirs = _windows(old, length, kept_share), _windows(new, length, kept_share)
        _, in_old, in_new = np.intersect1d(
            ours.hashes, theirs.hashes, assume_unique=True, return_indices=True
        )
        self._old = _Windows(*(column[in_old] for column in ours))
        self._new = _Windows(*(column[in_new] for column in theirs))
        self._totals = int(ours.counts.sum()), int(theirs.counts.sum())
        expected = (kept_share * (len(text) - length) for text in self._texts)
        self._is_fair_sample = all(
            total >= _MIN_FAIR_SHARE * count for total, count in zip(self._totals, expected, strict=True)
        )

    @property
    def overlap(self) -> float:
        """The share of one text's windows that the other has too, for the text in which it is higher.

        It is 1 if the kept windows cannot tell. A periodic text has few distinct ones, which may all be left out.
        """
        if not self._is_fair_sample:
            return 1.0
        sides = zip((self._old, self._new), self._totals, strict=True)
        return max(int(side.counts.sum()) / max(total, 1) for side, total in sides)

    def passages(self, only_unique: bool = False) -> list[Match]:
        """Return the shared passages, longest first.

        With `only_unique`, each must hold a window that occurs once in each text. Only such a passage tells
        which place of one text is which place of the other.
        """
        # Tokens that a passage has taken are overwritten, with a value that the other text does not have.
        old, new = (text.astype(np.int16 if text.itemsize == 1 else np.int64) for text in self._texts)
        found = []
        for i, j in progress.steps("finding shared passages", self._middles_of_runs(only_unique)):
            if old[i] != new[j]:
                continue
            before = common_prefix(old[:i][::-1], new[:j][::-1])
            size = before + common_prefix(old[i:], new[j:])
            if size >= self._length:
                match = Match(i - before, j - before, size)
                old[match.offset : match.end] = -1
                new[match.new_offset : match.new_end] = -2
                found.append(match)
        return sorted(found, key=lambda match: (-match.size, match.offset))

    def _middles_of_runs(self, only_unique: bool) -> list[tuple[int, int]]:
        """Return the offsets of one seed from each run of seeds that follow each other, the longest runs first."""
        order = np.argsort(self._old.offsets)
        if only_unique:
            order = order[(self._old.counts[order] == 1) & (self._new.counts[order] == 1)]
        if not len(order):
            return []
        offsets, new_offsets = self._old.offsets[order], self._new.offsets[order]
        continues = (np.diff(self._old.ranks[order]) == 1) & (np.diff(offsets) == np.diff(new_offsets))
        firsts = np.flatnonzero(np.concatenate([[True], ~continues]))
        sizes = np.diff(firsts, append=len(order))
        middles = (firsts + sizes // 2)[np.argsort(-sizes, kind="stable")[:_MAX_SEEDS]]
        return list(zip(offsets[middles].tolist(), new_offsets[middles].tolist(), strict=True))


def shared_passages(old: np.ndarray, new: np.ndarray, length: int) -> list[Match]:
    """Return the passages of at least `length` tokens that both texts have, longest first."""
    return Seeds(old, new, length).passages()


def _windows(text: np.ndarray, length: int, kept_share: float) -> _Windows:
    highest_kept = np.uint64(min(int(kept_share * 2**64), 2**64 - 1))
    hashes, offsets = [np.zeros(0, np.uint64)], [np.zeros(0, np.int64)]
    for begin in range(0, len(text) - length + 1, _WINDOWS_PER_BLOCK):
        progress.checkpoint()
        block = _hashes(text[begin : begin + _WINDOWS_PER_BLOCK + length - 1], length)
        kept = np.flatnonzero(block <= highest_kept)
        hashes.append(block[kept])
        offsets.append(begin + kept)
    distinct, ranks, counts = np.unique(np.concatenate(hashes), return_index=True, return_counts=True)
    return _Windows(distinct, np.concatenate(offsets)[ranks], ranks, counts)


def _hashes(text: np.ndarray, length: int) -> np.ndarray:
    """Return a hash of each window. Each round joins the hashes of two shorter windows, which may overlap."""
    multiplier = np.uint64(_MULTIPLIER)
    hashes = (text.astype(np.uint64) + np.uint64(1)) * multiplier
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        mixed = (hashes ^ (hashes >> np.uint64(29))) * multiplier
        hashes = mixed[:-step] + hashes[step:]
        covered += step
    return hashes


def heaviest_chain(matches: list[Match]) -> list[Match]:
    """Return those of the passages that stand in the same order in both texts, and together are the longest.

    >>> heaviest_chain([Match(0, 20, 9), Match(10, 0, 5), Match(20, 10, 5)])
    [Match(offset=10, new_offset=0, size=5), Match(offset=20, new_offset=10, size=5)]
    """
    # The best chains so far: the later one ends in the new text, the heavier it is.
    ends, weights = [-1], [0]
    lasts: list[Match | None] = [None]
    previous: dict[Match, Match | None] = {}
    for match in sorted(matches):
        place = bisect.bisect(ends, match.new_offset)
        weight = weights[place - 1] + match.size
        previous[match] = lasts[place - 1]
        outdone = slice(place, bisect.bisect(weights, weight, place))
        ends[outdone], weights[outdone], lasts[outdone] = [match.new_offset], [weight], [match]
    chain = []
    last = lasts[-1]
    while last:
        chain.append(last)
        last = previous[last]
    return chain[::-1]
