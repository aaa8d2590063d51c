"""The stretches whose windows are rarer than chance explains, for one q.

A window *gains* as much as it is rarer than a *level*, which lies somewhat below the mean commonness. So most windows
lose. A *segment* is a row of windows whose gains have a high sum. It is kept if that sum passes two bars:

- The *bar of chance* is what the same gains would hardly ever reach in a shuffled order.
- The *bar of peers* is what the text's own lesser segments lead one to expect of its best. If each line of a log has a
  random name in it, each name passes the first bar, but none stands out among the others.
"""

import math
from typing import NamedTuple

import numpy as np

from slpviz.mining.unusual.counts import STEPS_PER_BIT, Commonness
from slpviz.support.jit import kernel

_SIGN_BIT = 63
_GAIN_UNITS_PER_STEP = 16  # gains are integers, so that their sums are the same on every machine

# The level is one standard deviation below the mean, but at least this far. Where all counts are nearly equal, the
# deviation is tiny, and a count of 99 among counts of 100 would stand out.
_MIN_MARGIN = STEPS_PER_BIT / 2

_CHANCE_NATS = 5  # a shuffled text passes the bar of chance about once in e^5 times, or less
_MAX_DECAY = 1.0  # for each unit of gain; the search for the decay starts below this
_BISECTIONS = 30

# The peers are the segments from the rank √|T| / 10 on. The ones above them may all be unusual.
_MIN_PEER_RANK = 4
_ROOT_LENGTH_PER_PEER_RANK = 10
_PEER_RANK_RATIO = 4  # the sums at that rank and at four times that rank give the slope of the tail
_PEER_NATS = 3
_MIN_PEER_FACTOR = 1.5  # where the peers are all alike, the slope is 0, and this is the bar
_MIN_PEER_SHARE = 1 / 4  # of the bar of chance; lower segments are too many to list, and cannot raise the bar

# Beyond this many windows, a segment ranks by how rare they are on average. Otherwise each long chapter that is a
# little different would outrank a paragraph that is wholly foreign.
_FULL_LENGTH = 400

# One changed symbol never passes the bar of chance. It is kept all the same if the text has only a few such flaws,
# far apart, among windows that otherwise occur at least three times. The seam of a text written twice is no flaw.
_MAX_FLAWS = 10
_MAX_FLAWED_SHARE = 0.02
_MIN_COMMONNESS_AROUND_FLAWS = 1.5 * STEPS_PER_BIT


class Candidate(NamedTuple):
    """The symbols from the offset `begin` up to `end`, with a score that is 1 at the bar."""

    begin: int
    end: int
    score: float


def rare_segments(commonness: Commonness, max_count: int, symbols_per_window: float = 1) -> list[Candidate]:
    """Return the best of the stretches that pass both bars. If the windows are words, give their mean spacing."""
    # No window is rarer than 0, so the level stays at least halfway above that.
    level = max(commonness.mean - max(commonness.deviation, _MIN_MARGIN), commonness.mean / 2)
    gains = _gains_at(level, commonness)
    if not commonness.histogram[gains > 0].any():
        return []
    chance = _bar_of_chance(commonness, gains)
    min_sum = math.ceil(chance * _MIN_PEER_SHARE)
    segments = high_segments(commonness.by_window, 0, len(commonness.by_window), gains, min_sum, chance)
    segments = segments[np.argsort(-segments[:, 2], kind="stable")]
    bar = max(chance, bar_of_peers(segments[:, 2], min_sum, len(commonness.by_window)))
    candidates = []
    for begin, end, total in segments[:max_count].tolist():
        if total > bar:
            windows = _tightened(commonness, level, begin, end, bar)
            score = score_of(total / bar, (end - begin) * symbols_per_window)
            candidates.append(as_candidate(*windows, commonness.q, score))
    return candidates


def score_of(times_the_bar: float, length: float) -> float:
    """Return a segment's score, in which length counts only up to _FULL_LENGTH.

    >>> score_of(5, 100), score_of(5, 10 * _FULL_LENGTH)
    (5.0, 1.4)
    """
    return 1 + (times_the_bar - 1) * min(1.0, _FULL_LENGTH / length)


def lone_flaws(commonness: Commonness) -> list[Candidate]:
    """Return the few places at which an otherwise exact repetition is broken, each with the score 1."""
    is_rest_common = not commonness.histogram[1 : int(_MIN_COMMONNESS_AROUND_FLAWS)].any()
    if not is_rest_common or not 0 < commonness.unique_share <= _MAX_FLAWED_SHARE:
        return []
    unique = np.flatnonzero(commonness.by_window == 0)
    flaws = np.split(unique, np.flatnonzero(np.diff(unique) > commonness.q) + 1)
    if len(flaws) > _MAX_FLAWS or commonness.histogram[1 : commonness.median // 2].any():
        return []
    return [as_candidate(int(flaw[0]), int(flaw[-1]) + 1, commonness.q, 1.0) for flaw in flaws]


def _gains_at(level: float, commonness: Commonness) -> np.ndarray:
    """Return the gain of a window for each value of commonness."""
    return np.rint((level - np.arange(len(commonness.histogram))) * _GAIN_UNITS_PER_STEP).astype(np.int64)


def _bar_of_chance(commonness: Commonness, gains: np.ndarray) -> int:
    """Return a sum that no segment of a shuffled text is likely to reach.

    A row of independent gains reaches the sum x with a probability of at most e^(-λx), where the *decay* λ > 0 makes
    the mean of e^(λ·gain) equal to 1. There are |T| places to start. Each symbol is in q windows, which therefore
    gain together, so the bar is q times as high.
    """
    occurs = commonness.histogram > 0
    log_shares = np.log(commonness.histogram[occurs] / len(commonness.by_window))
    low, high = 0.0, _MAX_DECAY
    for _ in range(_BISECTIONS):
        decay = (low + high) / 2
        if np.logaddexp.reduce(log_shares + decay * gains[occurs]) > 0:
            high = decay
        else:
            low = decay
    return math.ceil(commonness.q * (math.log(len(commonness.by_window)) + _CHANCE_NATS) / high)


def bar_of_peers(sums: np.ndarray, min_sum: int, window_count: int) -> float:
    """Return a sum that the best segment is unlikely to reach if it is of a kind with the lesser ones.

    `sums` are descending, and those below `min_sum` are missing. The tail of such sums is exponential: each time the
    rank is divided by e, the sum rises by the same amount.
    """
    rank = max(_MIN_PEER_RANK, math.isqrt(window_count) // _ROOT_LENGTH_PER_PEER_RANK)
    if rank >= len(sums):
        return 0
    peer = int(sums[rank])
    lesser_peer = int(sums[rank * _PEER_RANK_RATIO]) if rank * _PEER_RANK_RATIO < len(sums) else min_sum
    rise = (peer - lesser_peer) / math.log(_PEER_RANK_RATIO)
    return max(peer * _MIN_PEER_FACTOR, peer + rise * (math.log(rank) + _PEER_NATS))


def _tightened(commonness: Commonness, level: float, begin: int, end: int, bar: float) -> tuple[int, int]:
    """Drop the ends of a segment that are more like the rest of the text than like the segment.

    The level lies near the mean, so a segment reaches across ordinary text to any small oddity nearby, such as a
    point mutation beside an insertion. A level halfway between the segment and the text finds the true ends.
    """
    halfway = (float(commonness.by_window[begin:end].mean()) + commonness.mean) / 2
    gains = _gains_at(min(level, halfway), commonness)
    min_sum = math.ceil(bar * _MIN_PEER_SHARE)
    parts = high_segments(commonness.by_window, begin, end, gains, min_sum, math.ceil(bar))
    if not len(parts):
        return begin, end
    major = parts[parts[:, 2] >= min(parts[:, 2].max(), bar / 2)]
    return int(major[0, 0]), int(major[-1, 1])


def as_candidate(first_window: int, end_window: int, q: int, score: float) -> Candidate:
    """Return the symbols that make these windows rare. The first window only ends on them, and the last begins.

    If something is missing from the text, fewer than q windows are rare, and the result is a symbol at the gap.

    >>> as_candidate(10, 20, q=4, score=2.0)
    Candidate(begin=13, end=20, score=2.0)
    """
    begin = first_window + q - 1
    if begin < end_window:
        return Candidate(begin if first_window else 0, end_window, score)
    middle = (begin + end_window) // 2
    return Candidate(middle, middle + 1, score)


@kernel
def high_segments(
    by_window: np.ndarray, start: int, stop: int, gains: np.ndarray, min_sum: int, max_drop: int
) -> np.ndarray:
    """Return a row of begin, end and sum for each segment whose gains add up to `min_sum` or more.

    It searches the windows from `start` up to `stop`, but takes all of them, so that it runs compiled on a long text.
    A segment ends at the peak of its running sum, once that has fallen to 0 or by `max_drop`.

    >>> high_segments(np.array([1, 0, 0, 1, 0, 1, 1, 1, 1, 0]), 0, 10, np.array([3, -2]), 4, 100).tolist()
    [[1, 5, 7]]
    """
    found = []
    begin = start
    total = 0
    window = start
    while window < stop:
        total += int(gains[by_window[np.uint64(window)]])
        window += 1
        is_spent = (
            total - 1
        ) >> _SIGN_BIT  # all ones if total <= 0; a branch here would often be mispredicted
        total &= ~is_spent
        begin += (window - begin) & is_spent
        if total < min_sum:
            continue
        peak = total
        end = window
        while window < stop and total > max(0, peak - max_drop):
            total += int(gains[by_window[np.uint64(window)]])
            window += 1
            if total > peak:
                peak = total
                end = window
        found.append(begin)
        found.append(end)
        found.append(peak)
        begin = window
        total = 0
    return np.array(found, np.int64).reshape(-1, 3)
