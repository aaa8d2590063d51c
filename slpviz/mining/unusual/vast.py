"""The unusual stretches of a text that is too long to expand, found from its q-gram counts alone.

A small grammar derives such a text only by repeating most of it many times. What it does not repeat is then rare by a
wide margin, and needs no test against chance. The counts give each q-gram's first position, and rare q-grams whose
positions follow each other closely make a stretch.
"""

import math

import numpy as np

from slpviz.counting import count
from slpviz.grammar import SLP
from slpviz.mining.unusual.segments import Candidate, as_candidate

_Q = 32  # long enough for a new q-gram of DNA to be no old one by chance
_MIN_RARITY = 1000  # a rare q-gram occurs at most once for this many occurrences of the typical one


def rare_stretches(slp: SLP, max_count: int) -> list[Candidate]:
    """Return the stretches with the most rare q-grams. One changed symbol scores about 1.

    >>> import slpviz
    >>> rare_stretches(slpviz.parse("S -> A x y A; A -> B^1000000000; B -> a b"), 5)
    [Candidate(begin=2000000000, end=2000000002, score=1.03125)]
    """
    arrays = count(slp, _Q).arrays()
    counts = arrays["count"]  # descending
    if not len(counts):
        return []
    windows_so_far = counts.cumsum()
    typical = int(counts[windows_so_far.searchsorted(windows_so_far[-1] // 2)])  # that of the median window
    is_rare = counts <= min(math.isqrt(typical), typical // _MIN_RARITY)
    windows = np.sort(arrays["position"][is_rare]) - 1
    if not len(windows):
        return []
    firsts = np.flatnonzero(np.append(True, np.diff(windows) > _Q))
    sizes = np.diff(firsts, append=len(windows))
    best = np.argsort(-sizes, kind="stable")[:max_count]
    return [
        as_candidate(int(windows[first]), int(windows[first + size - 1]) + 1, _Q, max(1, size / _Q))
        for first, size in zip(firsts[best].tolist(), sizes[best].tolist(), strict=True)
    ]
