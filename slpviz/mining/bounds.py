"""Lower bounds on the size of any grammar of a text: δ ≤ z ≤ the number of symbols in the grammar's bodies.

δ is the largest value of (distinct q-grams) / q over all q. z is the number of factors in the greedy LZ77 parse,
in which a factor's source may overlap it. Both are read from the text's suffix array. If the text is too long
for that, δ is bounded from below by counting the q-grams on the grammar for some values of q.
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
from slpviz.support import limits, progress
from slpviz.support.errors import LimitError, SlpError
from slpviz.support.integers import counted

# A longer text gets only a lower bound, even if memory would allow more, since sorting it takes too long.
_MAX_SORTED_SYMBOLS = 250 * 10**6
# Memory for sorting and parsing. It is for each byte of the text, as wide symbols are sorted as their bytes.
_SORTING_BYTES_PER_BYTE = 32

# For a text that is not expanded, these q are tried: 1 to 16, and then 24, 32, 48, 64, ... 8,192.
_TRIED_QS = (*range(1, 17), *(size << bits for bits in range(3, 12) for size in (3, 4)))
# The symbols that their tries may have in all. More would take longer, and might raise the bound.
_COUNTING_BUDGET = 10**8
# Counts that need Python integers are added up by interpreted loops, so each symbol is charged this many times.
_INTERPRETED_COST = 200


@dataclass(frozen=True)
class Bounds:
    """Lower bounds on the size of any grammar of one text, as `bounds` returns them.

    Attributes:
        delta: δ, which is `distinct / delta_q`. Unless `exact`, it is only a lower bound on δ.
        delta_q: The q at which `delta` is reached.
        distinct: The number of distinct q-grams for that q.
        z: The number of factors in the text's greedy LZ77 parse. It is None unless `exact`.
        exact: False if the text was too long to sort its suffixes.
    """

    delta: float
    delta_q: int
    distinct: int
    z: int | None
    exact: bool

    def __str__(self) -> str:
        grams = counted(self.distinct, f"distinct {self.delta_q}-gram")
        if self.exact:
            return f"δ = {self.shown_delta} ({grams}), z = {self.z:,}"
        return f"δ ≥ {self.shown_delta} ({grams}); the text is too long to find δ and z exactly"

    @property
    def shown_delta(self) -> str:
        """`delta` to one decimal place. It is rounded down, so that it stays a lower bound."""
        return f"{math.floor(10 * self.delta) / 10:,.1f}".removesuffix(".0")


@progress.doing("finding the lower bounds δ and z")
def bounds(slp: SLP) -> Bounds:
    """Return δ and z, two lower bounds on the size of any grammar of this text.

    δ is the largest value of (distinct q-grams) / q, and z is the number of factors in the greedy LZ77 parse.
    δ ≤ z, and no grammar of the text has fewer than z symbols in its bodies.

    Args:
        slp: Any grammar of the text.

    Returns:
        A `Bounds`, with `delta`, `delta_q`, `distinct`, `z` and `exact`. It is exact for a text of up to
        250 million symbols that fits in memory. Otherwise `delta` is a lower bound on δ, and `z` is None.

    Raises:
        SlpError: If `slp` is not an `SLP`.

    Example:
        >>> import slpviz
        >>> result = slpviz.bounds(slpviz.sample("paper"))
        >>> result.delta, result.z, result.exact
        (2.0, 5, True)
        >>> print(result)
        δ = 2 (2 distinct 1-grams), z = 5
    """
    if not isinstance(slp, SLP):
        raise SlpError(f"bounds takes a grammar, as `load` returns it, not a {type(slp).__name__}")
    if not slp.length:
        return Bounds(delta=0.0, delta_q=1, distinct=0, z=0, exact=True)
    if slp.length <= min(_MAX_SORTED_SYMBOLS, limits.OUTPUT_SYMBOLS.value):
        needed = slp.length * slp.terminals.itemsize * _SORTING_BYTES_PER_BYTE
        with contextlib.suppress(LimitError), limits.reserving_memory(needed, "sorting the text's suffixes"):
            return _exact_bounds(slp.values(0, slp.length))
    return _bound_from_counts(slp)


def _exact_bounds(text: np.ndarray) -> Bounds:
    """Return δ and z from the text's suffix array.

    Equal windows begin suffixes that are neighbors in sorted order. So the distinct q-grams are as many as the
    windows, less one for each suffix that shares at least q symbols with the next.
    """
    suffixes, common_prefixes = sorted_suffixes(text)
    sharing_exactly = np.bincount(common_prefixes)[1:]  # these arrays have one entry for each q, from 1
    sharing_at_least = np.cumsum(sharing_exactly[::-1])[::-1]
    duplicates = np.append(sharing_at_least, 0)  # once all windows differ, a larger q only lowers the ratio
    qs = np.arange(1, len(duplicates) + 1)
    distinct_by_q = len(text) - qs + 1 - duplicates

    q = int((distinct_by_q / qs).argmax()) + 1
    distinct = int(distinct_by_q[q - 1])
    return Bounds(distinct / q, q, distinct, z=len(greedy_parse(text, suffixes)), exact=True)


def _bound_from_counts(slp: SLP) -> Bounds:
    """Return the best lower bound on δ that counting finds before it runs out of budget or meets a limit."""
    best = Bounds(delta=0.0, delta_q=1, distinct=0, z=None, exact=False)
    budget = _COUNTING_BUDGET
    cost_per_symbol = _INTERPRETED_COST if slp.lengths.dtype == object else 1
    with contextlib.suppress(LimitError):
        for q in _TRIED_QS:
            if q > slp.length:
                break
            size = stats(slp, q).trie_size or slp.rule_count  # q = 1 has no trie
            if size / q <= best.delta:  # even if all its q-grams differ, this q cannot do better
                continue
            budget -= size * cost_per_symbol
            if budget < 0 and q > 1:
                break
            distinct = len(count(slp, q))
            if distinct / q > best.delta:
                best = Bounds(distinct / q, q, distinct, z=None, exact=False)
    return best
