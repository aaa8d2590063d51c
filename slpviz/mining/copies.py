"""The text as a row of copies, and the stretches of them that dup(q, T) cuts out or that count as repeated.

Walk the derivation tree, and enter each rule only where it first occurs. Any later use of the rule is a *copy*,
and that first occurrence is its *source*. The paper's example has three copies:

    a a b a b a a b a b a a b
          -X3 --X4- ----X5---

Of a copy of at least q symbols, the trie keeps the first q - 1 and no more. The rest is a *cut*. Cuts never
overlap, and they add up to dup(q, T). For q = 3 they are the last symbol of X4 and the last three of X5.

Offsets count from 0, and are Python integers if the text's length does not fit int64.
"""

from typing import NamedTuple

import numpy as np

from slpviz.grammar import SLP
from slpviz.support.jit import kernel
from slpviz.support.lazy import cached_on_argument


class Copies(NamedTuple):
    """A table with one row for each copy. `copies_of` gives them in the text's order."""

    rules: np.ndarray
    starts: np.ndarray  # the offset of the copy
    lengths: np.ndarray
    sources: np.ndarray  # the offset of its rule's first occurrence

    def select(self, rows: np.ndarray | slice) -> "Copies":
        """Return the copies that a mask, an array of indexes or a slice picks."""
        return Copies(*(column[rows] for column in self))

    def within(self, begin: int, end: int) -> "Copies":
        """Return the copies that overlap the offsets from `begin` up to `end`. They must be in the text's order."""
        first, stop = np.searchsorted(self.starts, np.array([begin, end], self.starts.dtype))
        if first and self.starts[first - 1] + self.lengths[first - 1] > begin:
            first -= 1  # the copy before starts outside, but ends inside
        return self.select(slice(first, stop))

    def joined(self) -> "Copies":
        """Join the copies that follow one another, and whose sources do too. Each row keeps its first rule."""
        if not len(self.rules):
            return self
        follows = (np.diff(self.starts) == self.lengths[:-1]) & (np.diff(self.sources) == self.lengths[:-1])
        firsts = np.flatnonzero(np.append(True, ~follows))
        return self.select(firsts)._replace(lengths=np.add.reduceat(self.lengths, firsts))

    def longest(self, limit: int) -> "Copies":
        """Return at most `limit` of the longest copies, in their present order.

        Copies of one length all stay or all go, unless that would leave none.
        """
        if len(self.rules) <= limit:
            return self
        longest_dropped = np.partition(self.lengths, -limit - 1)[-limit - 1]
        rows = np.flatnonzero(self.lengths > longest_dropped)
        if not len(rows):
            rows = np.flatnonzero(self.lengths == self.lengths.max())[:limit]
        return self.select(rows)


@cached_on_argument
def copies_of(slp: SLP) -> Copies:
    """Return every copy of two symbols or more, in the text's order.

    >>> import slpviz
    >>> slp = slpviz.sample("paper")
    >>> copies = copies_of(slp)
    >>> [slp.name(rule) for rule in copies.rules], copies.starts.tolist(), copies.sources.tolist()
    (['X3', 'X4', 'X5'], [3, 5, 8], [1, 0, 3])
    """
    leaves = slp.left[:0]  # the empty text has no root to walk from
    if slp.length:
        leaves = _pruned_tree_leaves(slp.left, slp.right, len(slp.terminals))
    lengths = slp.lengths[leaves]
    starts = np.cumsum(lengths) - lengths
    is_copy = leaves >= len(slp.terminals)
    rules = leaves[is_copy]
    return Copies(rules, starts[is_copy], lengths[is_copy], slp.first_offsets[rules])


@kernel
def _pruned_tree_leaves(left: np.ndarray, right: np.ndarray, terminal_count: int) -> np.ndarray:
    """Return the rules at which the walk turns back, from left to right: terminal rules, and copies."""
    leaves = np.empty(len(left) + 1, np.int32)
    leaf_count = 0
    is_entered = np.zeros(len(left), np.bool_)
    stack = np.empty(len(left) + 1, np.int32)
    stack[0] = len(left) - 1  # the root
    depth = 1
    while depth:
        depth -= 1
        rule = stack[depth]
        if rule < terminal_count or is_entered[rule]:
            leaves[leaf_count] = rule
            leaf_count += 1
        else:
            is_entered[rule] = True
            stack[depth] = right[rule]
            stack[depth + 1] = left[rule]
            depth += 2
    return leaves[:leaf_count]


class Coverage:
    """Stretches of the text that do not overlap, in the text's order. Each lies in one of `copies`."""

    def __init__(self, copies: Copies, kept_prefix: int) -> None:
        """Cover each copy but for its first `kept_prefix` symbols."""
        self.copies = copies
        self.begins = copies.starts + kept_prefix  # the offset of each stretch
        self._sizes = copies.lengths - kept_prefix
        self._running_totals = np.cumsum(self._sizes)

    @property
    def total(self) -> int:
        """The number of symbols that are covered."""
        return int(self._running_totals[-1]) if len(self._running_totals) else 0

    def sizes_between(self, edges: list[int]) -> np.ndarray:
        """Return how many symbols are covered between each two neighbors among these ascending offsets."""
        offsets = np.array(edges, self.begins.dtype)
        if not len(self.begins):
            return np.zeros_like(offsets[1:])
        # Take the last stretch that begins before each offset, or else the first. Part of it may lie ahead.
        stretch = np.maximum(np.searchsorted(self.begins, offsets) - 1, 0)
        ends = self.begins[stretch] + self._sizes[stretch]
        still_ahead = np.minimum(np.maximum(ends - offsets, 0), self._sizes[stretch])
        covered_before = self._running_totals[stretch] - still_ahead
        return np.diff(covered_before)


class Cuts(Coverage):
    """The stretches of the text that the trie leaves out. Their total is dup(q, T).

    >>> import slpviz
    >>> cuts = Cuts(slpviz.sample("paper"), 3)
    >>> cuts.begins.tolist(), cuts.total, cuts.sizes_between([0, 8, 11, 13]).tolist()
    ([7, 10], 4, [1, 1, 2])
    """

    def __init__(self, slp: SLP, q: int) -> None:
        q = min(q, slp.length + 1)  # a larger q cuts nothing either, and might overflow the arrays
        copies = copies_of(slp)
        super().__init__(copies.select(copies.lengths >= q), kept_prefix=q - 1)


class Repeated(Coverage):
    """The passages of at least `min_length` symbols that the grammar has as copies. The rest is *new text*.

    The grammar may miss a repeat, so some of the new text may have occurred before.

    >>> import slpviz
    >>> repeated = Repeated(slpviz.sample("paper"), min_length=4)
    >>> repeated.begins.tolist(), repeated.total
    ([5], 8)
    """

    def __init__(self, slp: SLP, min_length: int) -> None:
        copies = copies_of(slp).joined()
        super().__init__(copies.select(copies.lengths >= min(min_length, slp.length + 1)), kept_prefix=0)
        self._text_length = slp.length

    def densest_new_text(self, begin: int, end: int, max_overhang: int) -> tuple[int, int] | None:
        """Return the offsets of the stretch in which new text most outweighs repeated text, or None if none is new.

        The stretch overlaps the offsets `begin` up to `end`, and passes them by at most `max_overhang` symbols.
        A new line of a log thus stays in one piece, even if it has a familiar word in it.

        >>> import slpviz
        >>> slp = slpviz.parse('S -> A A "new" A A A "quite" A "novel" A; A -> "old"')
        >>> Repeated(slp, min_length=3).densest_new_text(4, 28, max_overhang=10)
        (18, 31)
        """
        low, high = max(0, begin - max_overhang), min(self._text_length, end + max_overhang)
        copies = self.copies.within(low, high)
        dtype = self.begins.dtype
        # The gaps between the copies are the new text.
        gap_begins = np.concatenate([np.array([low], dtype), copies.starts + copies.lengths])
        gap_ends = np.concatenate([copies.starts, np.array([high], dtype)])
        is_candidate = (gap_begins < gap_ends) & (gap_begins < end) & (gap_ends > begin)
        gap_begins, gap_ends = gap_begins[is_candidate], gap_ends[is_candidate]
        if not len(gap_begins):
            return None
        # The balance at an offset is the new text before it, less the repeated text. Find its greatest rise.
        sizes = gap_ends - gap_begins
        balance_at_ends = 2 * np.cumsum(sizes) - (gap_ends - low)
        balance_at_begins = balance_at_ends - sizes
        last = int(np.argmax(balance_at_ends - np.minimum.accumulate(balance_at_begins)))
        first = int(np.argmin(balance_at_begins[: last + 1]))
        return int(gap_begins[first]), int(gap_ends[last])
