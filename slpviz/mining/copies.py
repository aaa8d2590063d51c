"""The text as a row of copies, and what dup cuts out of it.

Walk the derivation tree, entering each rule only where it first occurs. Any later use is a *copy* of that
first occurrence. Of a copy of length >= q the trie keeps the first q - 1 symbols and no more, so the cuts
never overlap, and add up to dup(q, T). Offsets count from 0, and are Python integers in a vast text.
"""

from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP
from slpviz.support.jit import kernel
from slpviz.support.lazy import kept_on_argument


class Copies(NamedTuple):
    """In the text's order."""

    rules: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    sources: np.ndarray

    def taken(self, which: np.ndarray | slice) -> "Copies":
        return Copies(*(column[which] for column in self))

    def within(self, begin: int, end: int) -> "Copies":
        """Those that overlap offsets `begin` up to `end`."""
        first, last = np.searchsorted(self.starts, np.array([begin, end], self.starts.dtype))
        if first and self.starts[first - 1] + self.lengths[first - 1] > begin:
            first -= 1
        return self.taken(slice(first, last))

    def longest(self, most: int) -> "Copies":
        """At most so many. Of equally long ones all stay or none, unless that leaves nothing."""
        if len(self.rules) <= most:
            return self
        longer = np.flatnonzero(self.lengths > np.partition(self.lengths, -most - 1)[-most - 1])
        return self.taken(
            longer if len(longer) else np.flatnonzero(self.lengths == self.lengths.max())[:most]
        )


@kept_on_argument
def copies_of(slp: SLP) -> Copies:
    """All of two symbols or more."""
    leaves = _leaves(slp.left, slp.right, len(slp.terminals)) if slp.length else slp.left
    lengths = slp.lengths[leaves]
    is_copy = leaves >= len(slp.terminals)
    rules = leaves[is_copy]
    return Copies(rules, (np.cumsum(lengths) - lengths)[is_copy], lengths[is_copy], slp.first_offsets[rules])


@kernel
def _leaves(left: np.ndarray, right: np.ndarray, terminal_count: int) -> np.ndarray:
    leaves, stack = np.empty(len(left) + 1, np.int32), np.empty(len(left) + 1, np.int32)
    entered = np.zeros(len(left), np.bool_)
    stack[0], depth, count = len(left) - 1, 1, 0
    while depth:
        depth -= 1
        i = stack[depth]
        if i < terminal_count or entered[i]:
            leaves[count] = i
            count += 1
        else:
            entered[i], stack[depth], stack[depth + 1] = True, right[i], left[i]
            depth += 2
    return leaves[:count]


class Cuts:
    """The stretches that dup(q, T) leaves out of the trie, in the text's order."""

    def __init__(self, slp: SLP, q: int) -> None:
        copies = copies_of(slp)
        self.copies = copies.taken(copies.lengths >= min(q, slp.length + 1))
        kept = min(q, slp.length + 1) - 1
        self.begins = self.copies.starts + kept
        self._sizes = self.copies.lengths - kept
        self._totals = np.cumsum(self._sizes)

    @property
    def total(self) -> int:
        return int(self._totals[-1]) if len(self._totals) else 0

    def between(self, edges: list[int]) -> np.ndarray:
        """How many symbols are cut between each two of these ascending offsets."""
        offsets = np.array(edges, self.begins.dtype)
        if not len(self.begins):
            return np.zeros_like(offsets[1:])
        last = np.maximum(np.searchsorted(self.begins, offsets) - 1, 0)
        rest = np.minimum(np.maximum(self.begins[last] + self._sizes[last] - offsets, 0), self._sizes[last])
        return np.diff(self._totals[last] - rest)
