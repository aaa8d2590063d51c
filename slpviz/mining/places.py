"""Every place where a string or a rule occurs, counted and listed without expanding the text.

An occurrence of a string of m symbols is a window for q = m, so exactly one node of the derivation tree stabs it.
A search of the flattened trie for that q finds the occurrences that each rule stabs. Adding these up from
children to parents gives the number inside each rule. With those numbers, one descent from the root finds the
k-th occurrence, or counts the ones before a position.

In the paper's example, X5 = ab|aab stabs one "aba", which starts 2 symbols before its boundary. X6 = X4 X5 stabs
one too, and so has 2 inside it. X7 = X6 X5 stabs another, and has 2 + 1 + 1 = 4.
"""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slpviz.counting import single
from slpviz.grammar import SLP, Text
from slpviz.grammar.case import can_differ_in_case, fold_for
from slpviz.grammar.occurrences import stabbing_path
from slpviz.grammar.query import parse_query, parse_query_in_any_case
from slpviz.grammar.records import sum_over_children
from slpviz.grammar.slp import checked_slp
from slpviz.support import jit, limits
from slpviz.support.errors import SlpError
from slpviz.support.jit import kernel
from slpviz.support.lazy import cached_on_argument

# An iterator works out positions in batches that double in size. So the first come at once, and memory is bounded.
_FIRST_BATCH = 16
_MAX_BATCH = 1 << 16
# With up to this many symbols for each rule, scanning the text is quicker than flattening the trie.
_MAX_SCANNED_SYMBOLS_PER_RULE = 16
# In a vast text, `density` does not descend into rules that are this many times shorter than a bin. That saves
# most of the steps, which are slow on Python integers, and moves a bin's edge too little to be seen.
_DENSITY_RESOLUTION = 64

_EMPTY = np.zeros(0, np.int64)


def find(slp: SLP, text: Text) -> Iterator[int]:
    """Return an iterator over the positions at which a string starts in the grammar's text.

    The time depends on the size of the grammar, the string's length and the number of positions that are read.
    So the first few can be had even if there are 10^30.

    Args:
        slp: The grammar to search.
        text: The string to find, of the type that `slp.expand()` returns. A `str` also serves for bytes.

    Returns:
        The positions in ascending order, counted from 1. Occurrences may overlap, but none crosses from one
        record to the next.

    Raises:
        SlpError: If `text` is empty or of the wrong type, or if it is so long that the search passes a limit.

    Example:
        >>> import slpviz
        >>> list(slpviz.find(slpviz.sample("paper"), "abaab"))
        [4, 9]
        >>> next(slpviz.find(slpviz.parse("S -> a^10^12 b"), "ab"))
        1000000000000
    """
    slp = checked_slp(slp, "find")
    values = single.encode_gram(slp, text)
    if values is None:  # it has a symbol that the text cannot have
        return iter(())
    return iter(Places.of_string(slp, values))


class Places(ABC):
    """The occurrences of one string or rule, numbered from 0 from left to right. Iterating gives their positions.

    >>> import slpviz
    >>> places = Places.of_query(slpviz.sample("paper"), "aba")
    >>> places.count, list(places)
    (4, [2, 4, 7, 9])
    >>> places.positions(1, 2), places.count_before(7), places.density([0, 7, 13])
    ([4, 7], 2, [3, 1])
    """

    count: int
    length: int  # of each occurrence, in symbols

    @staticmethod
    def of_string(slp: SLP, values: np.ndarray, ignore_case: bool = False) -> "Places":
        """Return the occurrences of an encoded string. One that holds a barrier has none."""
        length = len(values)
        if not length:
            raise SlpError("the text to find is empty")
        limits.Q.check(length, "the text to find has")
        if np.isin(values, slp.barriers).any():
            return _PlacesInArray(length, _EMPTY)
        fold = fold_for(slp, values) if ignore_case and can_differ_in_case(slp) else _unchanged
        is_hardly_compressed = slp.length <= _MAX_SCANNED_SYMBOLS_PER_RULE * slp.rule_count
        if is_hardly_compressed and slp.rule_count >= jit.COMPILE_FROM:
            ends = single.pattern_ends(fold(_whole_text(slp)), fold(values))
            return _PlacesInArray(length, ends - (length - 1))
        windows = single.flat_windows(slp, length)
        matches = single.matches(replace(windows, symbols=fold(windows.symbols)), fold(values))
        return Places.of_matches(slp, length, matches)

    @staticmethod
    def of_query(slp: SLP, typed: str, ignore_case: bool = False) -> "Places":
        """Return the occurrences of a query that someone typed. An unknown word is no error: it does not occur."""
        try:
            values = parse_query_in_any_case(typed, slp) if ignore_case else parse_query(typed, slp)
        except SlpError:
            if slp.alphabet.kind != "words":
                raise
            return _PlacesInArray(len(typed.split()), _EMPTY)
        return Places.of_string(slp, values, ignore_case)

    @staticmethod
    def of_matches(slp: SLP, q: int, matches: single.Matches) -> "Places":
        """Return the occurrences of a q-gram that has been found in the trie."""
        rules = matches.rules.astype(np.int64)
        if q == 1:  # a terminal rule has no boundary, and is itself the occurrence
            return _PlacesInRules(slp, 1, whole_rules=rules)
        # A match's offset is also where its window starts in t_i, of which this much lies left of the boundary.
        left_parts = np.minimum(slp.capped_lengths[slp.left[rules]], q - 1)
        return _PlacesInRules(slp, q, stabbing_rules=rules, overhangs=left_parts - matches.offsets)

    @staticmethod
    def of_rule(slp: SLP, rule: int) -> "Places":
        """Return a rule's nodes in the derivation tree. Its text may stand in other places too."""
        return _PlacesInRules(slp, int(slp.lengths[rule]), whole_rules=np.array([rule]))

    @abstractmethod
    def positions(self, first: int, limit: int) -> list[int]:
        """Return the positions of up to `limit` occurrences, from number `first` on."""

    @abstractmethod
    def count_before(self, position: int) -> int:
        """Return how many occurrences start before this position. That is also the number of the next one."""

    @abstractmethod
    def density(self, edges: list[int]) -> list[int]:
        """Return how many occurrences start between each two neighbors among these ascending offsets.

        If the text's length does not fit int64, an occurrence very near an edge may count on the wrong side.
        """

    def __iter__(self) -> Iterator[int]:
        done = 0
        while done < self.count:
            batch = self.positions(done, min(done + _FIRST_BATCH, _MAX_BATCH))
            done += len(batch)
            yield from batch


def _unchanged(symbols: np.ndarray) -> np.ndarray:
    return symbols


@cached_on_argument
def _whole_text(slp: SLP) -> np.ndarray:
    return slp.values(0, slp.length)


class _PlacesInArray(Places):
    """Occurrences whose offsets are all known, in ascending order."""

    def __init__(self, length: int, offsets: np.ndarray) -> None:
        self.length = length
        self.count = len(offsets)
        self._offsets = offsets

    def positions(self, first: int, limit: int) -> list[int]:
        return (self._offsets[first : first + max(limit, 0)] + 1).tolist()

    def count_before(self, position: int) -> int:
        return bisect.bisect_left(self._offsets, position - 1)

    def density(self, edges: list[int]) -> list[int]:
        return np.diff([self.count_before(edge + 1) for edge in edges]).tolist()


class _PlacesInRules(Places):
    """Occurrences that are known by the rules in which they lie. Their offsets are worked out on demand.

    An occurrence's *overhang* is the number of its symbols that lie left of the boundary of the rule that stabs
    it. The kernels read the SLP's `left`, `right` and `lengths`, and these arrays:

        counts_inside[rule]    how many occurrences lie in the rule's text
        is_whole[rule]         whether the rule is itself an occurrence
        overhangs              those of all rules, rule by rule, and from left to right within each
        overhang_starts[rule]  where the rule's overhangs begin; they end where the next rule's begin
    """

    def __init__(
        self,
        slp: SLP,
        length: int,
        *,
        whole_rules: np.ndarray = _EMPTY,
        stabbing_rules: np.ndarray = _EMPTY,
        overhangs: np.ndarray = _EMPTY,
    ) -> None:
        """Take each of `whole_rules` as an occurrence, and `stabbing_rules[k]` as stabbing one with `overhangs[k]`."""
        self.slp = slp
        self.length = length
        stabbed_counts = np.bincount(stabbing_rules, minlength=slp.rule_count)
        overhang_starts = np.append(0, np.cumsum(stabbed_counts))
        overhangs = overhangs[np.lexsort((-overhangs, stabbing_rules))].astype(slp.lengths.dtype)
        is_whole = np.zeros(slp.rule_count, np.bool_)
        is_whole[whole_rules] = True
        counts_inside = (stabbed_counts + is_whole).astype(slp.lengths.dtype)
        sum_over_children(slp.left, slp.right, len(slp.terminals), counts_inside)
        self.count = int(counts_inside[slp.root]) if slp.rule_count else 0
        self._arrays = (slp.left, slp.right, slp.lengths, counts_inside, is_whole, overhang_starts, overhangs)

    def positions(self, first: int, limit: int) -> list[int]:
        size = max(0, min(limit, self.count - first))
        offsets = np.zeros(size, self.slp.lengths.dtype)
        if size:
            _list_offsets(*self._arrays, first, offsets)
        return [offset + 1 for offset in offsets.tolist()]

    def count_before(self, position: int) -> int:
        if not self.count:
            return 0
        offset = max(0, min(position - 1, self.slp.length))
        return self._counts_before(self.slp.root, [offset])[0]

    def density(self, edges: list[int]) -> list[int]:
        if self.slp.lengths.dtype != object:
            return np.diff(self._counts_before(self.slp.root, edges)).tolist()
        # Each step down is slow here. So all descents start at the lowest node that spans the edges, and stop early.
        top = stabbing_path(self.slp, edges[0] + 1, edges[-1])[-1]
        offsets_in_top = [edge - (top.start - 1) for edge in edges]
        negligible_length = (edges[1] - edges[0]) // _DENSITY_RESOLUTION
        counts = self._counts_before(top.rule, offsets_in_top, negligible_length)
        return np.diff(np.array(counts, object)).tolist()

    def _counts_before(self, rule: int, offsets: list[int], negligible_length: int = 0) -> list[int]:
        """Return how many of the occurrences inside a rule start before each of these offsets into it.

        A descent stops at a rule of at most `negligible_length` symbols, and leaves the occurrences in it uncounted.
        """
        counts = np.array(offsets, self.slp.lengths.dtype)
        _replace_offsets_by_counts(*self._arrays, rule, negligible_length, counts)
        return counts.tolist()


@kernel
def _list_offsets(
    left: np.ndarray,
    right: np.ndarray,
    lengths: np.ndarray,
    counts_inside: np.ndarray,
    is_whole: np.ndarray,
    overhang_starts: np.ndarray,
    overhangs: np.ndarray,
    to_skip: int,
    out: np.ndarray,
) -> None:
    """Fill `out` with the offsets of the occurrences that follow the first `to_skip`. There must be enough.

    A rule has first those inside its left child, then those that it stabs, and then those inside its right child.
    A rule that holds no more than are still to be skipped is passed in one step.

    Args:
        left, right, lengths: Each rule's children and the length of its text. The last rule is the root.
        counts_inside: How many occurrences lie in each rule's text.
        is_whole: Whether each rule is itself an occurrence.
        overhang_starts: Where in `overhangs` each rule's own begin. They end where the next rule's begin.
        overhangs: For each occurrence that a rule stabs, how many of its symbols lie left of that rule's boundary.
    """
    zero = lengths[0] * 0  # of the lengths' own type, which may be Python's integer
    # Each item is a rule, its offset in the text, and whether its left child is done.
    pending = [(np.int64(len(left) - 1), zero, False)]
    filled = 0
    while filled < len(out):
        rule, offset, left_is_done = pending.pop()
        if left_is_done:
            boundary = offset + lengths[left[rule]]
            begin, end = overhang_starts[rule], overhang_starts[rule + 1]
            skipped = min(to_skip, int(end - begin))
            to_skip -= skipped
            for overhang in overhangs[begin + skipped : end][: len(out) - filled]:
                out[filled] = boundary - overhang
                filled += 1
            pending.append((np.int64(right[rule]), boundary, False))
        elif counts_inside[rule] <= to_skip:
            to_skip -= counts_inside[rule]
        elif is_whole[rule]:
            out[filled] = offset
            filled += 1
        else:
            pending.append((rule, offset, True))
            pending.append((np.int64(left[rule]), offset, False))


@kernel
def _replace_offsets_by_counts(
    left: np.ndarray,
    right: np.ndarray,
    lengths: np.ndarray,
    counts_inside: np.ndarray,
    is_whole: np.ndarray,
    overhang_starts: np.ndarray,
    overhangs: np.ndarray,
    top: int,
    negligible_length: int,
    offsets: np.ndarray,
) -> None:
    """Replace each offset into the rule `top` by the number of occurrences in `top` that start before it.

    It descends towards the offset, and adds up what it passes on its left. It stops early at a rule of at most
    `negligible_length` symbols, and counts nothing inside that. The first seven arguments are as in
    `_list_offsets`, above.
    """
    counts = offsets  # each offset is read before its count is written
    for k in range(len(offsets)):
        rule = top
        offset = offsets[k]  # into `rule`
        counts[k] = 0
        while offset > 0 and counts_inside[rule] and lengths[rule] > negligible_length:
            if is_whole[rule] or offset >= lengths[rule]:
                counts[k] += counts_inside[rule]
                break
            boundary = lengths[left[rule]]
            for overhang in overhangs[overhang_starts[rule] : overhang_starts[rule + 1]]:
                if boundary - overhang < offset:
                    counts[k] += 1
            if offset <= boundary:
                rule = left[rule]
            else:
                counts[k] += counts_inside[left[rule]]
                rule = right[rule]
                offset -= boundary
