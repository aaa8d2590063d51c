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
from slpviz.grammar.access import prefetch_for_walk
from slpviz.support.instructions import unsigned
from slpviz.support.jit import kernel
from slpviz.support.lazy import cached_on_argument

_UNSEEN = -1  # in place of an offset, for a rule that has not been entered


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
    return _find_copies(slp, joins=False, min_length=1)


def _find_copies(slp: SLP, joins: bool, min_length: int) -> Copies:
    """Return the copies of at least `min_length` symbols. With `joins`, they are first joined as by `Copies.joined`.

    Most copies are short. Leaving them out during the walk spares a table that is larger than the grammar.
    """
    max_rows = min(slp.rule_count, slp.length // min_length) + 1
    rules = np.empty(max_rows, np.int32)
    starts, lengths, sources = np.empty((3, max_rows), slp.lengths.dtype)
    row_count = 0
    if slp.length >= min_length:
        entered_at = np.full(slp.rule_count, _UNSEEN, slp.lengths.dtype)
        stack = np.empty(slp.rule_count, np.int32)
        row_count = _walk_past_copies(
            slp.left, slp.right, len(slp.terminals), slp.lengths, joins, min_length,
            entered_at, stack, rules, starts, lengths, sources,
        )  # fmt: skip
    return Copies(rules, starts, lengths, sources).select(slice(row_count))


@kernel(allocates=False)
def _walk_past_copies(
    left: np.ndarray,
    right: np.ndarray,
    terminal_count: int,
    rule_lengths: np.ndarray,
    joins: bool,
    min_length: int,
    entered_at: np.ndarray,
    stack: np.ndarray,
    rules: np.ndarray,
    starts: np.ndarray,
    lengths: np.ndarray,
    sources: np.ndarray,
) -> int:
    """Fill the last four arrays, which are the columns of `Copies`, and return the number of rows.

    Args:
        left, right, rule_lengths: Each rule's children and the length of its text. The last rule is the root.
        terminal_count: How many terminal rules there are. They come first.
        joins, min_length: As in `_find_copies`.
        entered_at: Must be all _UNSEEN. It receives the offset of each pair rule's first occurrence.
        stack: Scratch space for the right children that are still to be visited.
    """
    offset = rule_lengths[0] * 0  # of the lengths' own type, which may be Python's integer
    row = 0  # the last row, which may still grow, and is overwritten if it stays too short
    starts[row] = lengths[row] = sources[row] = offset
    stack[0] = len(left) - 1
    depth = 1
    while depth:
        depth -= 1
        rule = unsigned(stack[depth])
        while int(rule) >= terminal_count and entered_at[rule] == _UNSEEN:
            entered_at[rule] = offset
            prefetch_for_walk(left, right, rule_lengths, entered_at, int(rule))
            stack[depth] = right[rule]
            depth += 1
            rule = unsigned(left[rule])
        if int(rule) >= terminal_count:
            source = entered_at[rule]
            if not (joins and source == sources[row] + lengths[row] and offset == starts[row] + lengths[row]):
                row += int(lengths[row] >= min_length)
                rules[row] = rule
                starts[row] = offset
                lengths[row] = 0
                sources[row] = source
            lengths[row] += rule_lengths[rule]
        offset += rule_lengths[rule]
    return row + int(lengths[row] >= min_length)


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
        super().__init__(_find_copies(slp, joins=True, min_length=min_length), kept_prefix=0)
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
