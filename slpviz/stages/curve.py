"""The sizes against q, and the q at which the O(qn) algorithm starts to read more than the text."""

import math
from typing import NamedTuple

from slpviz.grammar import SLP
from slpviz.stages import sizes
from slpviz.stages.boundaries import Boundaries
from slpviz.support import progress

_EVERY_Q_UP_TO, _SAMPLES, _LARGEST_Q = 48, 18, 10**42


class Point(NamedTuple):
    q: int
    sum_t: int
    trie_size: int


class Curve(NamedTuple):
    points: list[Point]
    overtaking: int | None  # Σ|t_i| > |T| here, and at no sampled q before


def size_curve(slp: SLP) -> Curve:
    """Every q of a short text, and a geometric sample for a long one."""
    last = min(slp.length, _LARGEST_Q)
    qs = list(range(2, last + 1)) if last <= _EVERY_Q_UP_TO else _geometric(last)
    points: dict[int, Point] = {}

    def passes(q: int) -> bool:
        progress.report("measuring sizes", len(points) / (len(qs) + 10))
        boundaries = Boundaries(slp, q)
        points[q] = Point(q, sizes.sum_t(boundaries), sizes.trie_size(boundaries))
        return points[q].sum_t > slp.length

    above = min([q for q in qs if passes(q)], default=None)
    if above is not None:
        below = max((q for q in qs if q < above), default=above - 1)
        while above - below > 1:
            middle = (above + below) // 2
            below, above = (below, middle) if passes(middle) else (middle, above)
    return Curve([points[q] for q in sorted({*qs, *([above] if above else [])})], above)


def _geometric(last: int) -> list[int]:
    steps = (round(math.exp(math.log(last) * (k / _SAMPLES) ** 1.5)) for k in range(1, _SAMPLES))
    return sorted({2, 3, *(q for q in (*steps, *(last >> k for k in range(0, 8, 2))) if 2 <= q <= last)})
