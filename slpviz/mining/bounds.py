"""How small a grammar of this text could be: δ ≤ z ≤ the symbols on any grammar's right-hand sides.

δ is the largest (distinct q-grams) / q, and z the number of greedy LZ77 factors, whose sources may overlap them.
"""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from slpviz.compressors.lz77 import greedy_parse
from slpviz.counting import count
from slpviz.counting.by_suffixes import sorted_suffixes
from slpviz.grammar import SLP
from slpviz.stages.sizes import stats
from slpviz.support import limits
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import counted

_LONGEST_TEXT = 250 * 10**6
_BYTES_PER_SYMBOL = 32  # four times that for wide symbols, which are sorted as their bytes
_MOST_COUNTED = 10**8  # symbols of tries, for a text that is not expanded
_QS = (*range(1, 17), *(size << bits for bits in range(3, 12) for size in (3, 4)))


@dataclass(frozen=True)
class Bounds:
    """`delta` is `distinct` / `delta_q`. Unless `exact`, it is a lower bound on δ, and `z` is None."""

    delta: float
    delta_q: int
    distinct: int
    z: int | None
    exact: bool

    def __str__(self) -> str:
        grams = counted(self.distinct, f"distinct {self.delta_q}-gram")
        delta = f"δ {'=' if self.exact else '≥'} {self.shown_delta} ({grams})"
        return (
            f"{delta}, z = {self.z:,}"
            if self.exact
            else f"{delta}; the text is too long to find δ and z exactly"
        )

    @property
    def shown_delta(self) -> str:
        """Rounded down, so that it stays a bound."""
        return f"{math.floor(10 * self.delta) / 10:,.1f}".removesuffix(".0")


def bounds(slp: SLP) -> Bounds:
    """δ and z of the text: no grammar of it has fewer than z symbols.

    >>> import slpviz
    >>> print(bounds(slpviz.sample("paper")))
    δ = 2 (2 distinct 1-grams), z = 5
    """
    if not isinstance(slp, SLP):
        raise SlpError(f"bounds takes a grammar, as `load` returns it, not a {type(slp).__name__}")
    if not slp.length:
        return Bounds(0.0, 1, 0, 0, True)
    needed = slp.length * _BYTES_PER_SYMBOL * slp.terminals.itemsize
    if slp.length <= min(_LONGEST_TEXT, limits.OUTPUT_SYMBOLS.value):
        with contextlib.suppress(LimitError), limits.reserving_memory(needed, "sorting the text's suffixes"):
            return _of_text(slp.values(0, slp.length))
    return _from_counts(slp)


def _of_text(text: np.ndarray) -> Bounds:
    suffixes, lcp = sorted_suffixes(text)
    # A window is new unless its suffix shares q symbols with the next in order.
    sharing = np.append(np.cumsum(np.bincount(lcp)[:0:-1])[::-1], 0)
    qs = np.arange(1, len(sharing) + 1)
    distinct = len(text) - qs + 1 - sharing
    q = int((distinct / qs).argmax()) + 1
    return Bounds(int(distinct[q - 1]) / q, q, int(distinct[q - 1]), len(greedy_parse(text, suffixes)), True)


def _from_counts(slp: SLP) -> Bounds:
    best, budget = Bounds(0.0, 1, 0, None, False), _MOST_COUNTED
    with contextlib.suppress(LimitError):
        for q in (q for q in _QS if q <= slp.length):
            size = stats(slp, q).trie_size or slp.rule_count
            if size / q <= best.delta:  # there cannot be enough distinct ones
                continue
            if (budget := budget - size * (1 if slp.lengths.dtype != object else 200)) < 0 and q > 1:
                break
            if (distinct := len(count(slp, q))) / q > best.delta:
                best = Bounds(distinct / q, q, distinct, None, False)
    return best
