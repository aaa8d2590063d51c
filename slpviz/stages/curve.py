"""How Σ|t_i| and the trie's size change with q, and the q at which Σ|t_i| overtakes |T|.

From that q on, the O(qn) algorithm reads more symbols than the text has. The trie never does.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.stages import sizes
from slpviz.stages.boundaries import Boundaries
from slpviz.support import progress

# Each point takes a pass over all rules. So only a short text gets every q, and a longer one gets a sample.
_MAX_LENGTH_FOR_EVERY_Q = 48
_SAMPLE_STEPS = 18
_SAMPLE_SKEW = 1.5  # at 1 the samples would be even on a logarithmic axis; above it, more go to small q
_LARGEST_Q = 10**42  # the curve ends here, or else a vast text would spread its samples too thinly
_EXPECTED_BISECTION_STEPS = 10  # a guess, for the progress bar


class Point(NamedTuple):
    q: int
    sum_t: int
    trie_size: int


class Curve(NamedTuple):
    points: list[Point]  # by ascending q
    overtaking_q: int | None  # a q at which Σ|t_i| > |T|, though not at q - 1 or at any smaller sample


@progress.doing("measuring sizes")
def size_curve(slp: SLP) -> Curve:
    """Return the sizes at every q for a short text, and at a sample of them for a long one.

    >>> import slpviz
    >>> curve = size_curve(slpviz.sample("paper"))
    >>> curve.overtaking_q, curve.points[1]
    (3, Point(q=3, sum_t=15, trie_size=9))
    """
    qs = _sample_qs(min(slp.length, _LARGEST_Q))
    points: dict[int, Point] = {}

    def measure(q: int) -> Point:
        progress.report("measuring sizes", len(points) / (len(qs) + _EXPECTED_BISECTION_STEPS))
        boundaries = Boundaries(slp, q)
        points[q] = Point(q, sizes.sum_t(boundaries), sizes.trie_size(boundaries))
        return points[q]

    overtaking = _first_q_where(lambda q: measure(q).sum_t > slp.length, qs)
    plotted_qs = set(qs)
    if overtaking is not None:
        plotted_qs.add(overtaking)
    return Curve([points[q] for q in sorted(plotted_qs)], overtaking)


def _first_q_where(condition: Callable[[int], bool], qs: list[int]) -> int | None:
    """Test all of `qs`, and then bisect between the first that meets the condition and the one before it."""
    meeting = [q for q in qs if condition(q)]
    if not meeting:
        return None
    high = min(meeting)
    low = max((q for q in qs if q < high), default=high - 1)
    while high - low > 1:
        middle = (low + high) // 2
        if condition(middle):
            high = middle
        else:
            low = middle
    return high


def _sample_qs(last: int) -> list[int]:
    """Return the q to measure, ascending from 2 to `last`."""
    if last <= _MAX_LENGTH_FOR_EVERY_Q:
        return list(range(2, last + 1))
    exponents = [(step / _SAMPLE_STEPS) ** _SAMPLE_SKEW for step in range(1, _SAMPLE_STEPS)]
    powers = [round(math.exp(math.log(last) * exponent)) for exponent in exponents]
    near_the_end = [last // 64, last // 16, last // 4, last]  # where the powers lie furthest apart
    return sorted({q for q in (2, 3, *powers, *near_the_end) if 2 <= q <= last})
