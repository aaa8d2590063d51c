"""The text with its repeats cut out, in time linear in what is kept, whatever the grammar's height.

Walk the derivation tree from left to right, and enter each rule only the first time it is met. When a rule is met
again, only its first q - 1 symbols end q-grams that begin outside it. So only those are kept, and they are copied
from earlier output. The result has |T| - dup symbols and holds every label. It stands in for the constant-delay
prefix index that the paper cites.

With `flat`, the last q - 1 symbols of such a rule are kept too, so that every t_i stands in one piece.

In the paper's example, X3, X4 and X5 are met again, in that order. For q = 3:

    text      aab  ab  aab  abaab
    kept      aab  ab  aa   ab
    flat      aab  ab  aab  ab ab

>>> import slpviz
>>> slp = slpviz.sample("paper")
>>> result = walk(Boundaries(slp, 3), flat=False)
>>> slp.alphabet.decode(result.symbols)
'aababaaab'
>>> [slp.name(rule) for rule in result.rules], result.label_starts.tolist(), result.label_sizes.tolist()
(['X4', 'X6', 'X5', 'X7'], [2, 3, 5, 7], [1, 2, 2, 2])
"""

from typing import NamedTuple

import numpy as np

from slpviz.stages import sizes
from slpviz.stages.boundaries import Boundaries
from slpviz.support.errors import LimitError
from slpviz.support.instructions import append_copy
from slpviz.support.integers import brief
from slpviz.support.jit import kernel

_MAX_SYMBOLS = 2**31 - 1  # offsets into the output are int32

# The columns of `spans`, which says where in the output each rule's first occurrence stands.
_BEGIN = 0
_END = 1
_UNSEEN = -1  # in place of an offset, for a rule that has not been entered

# The rows of `labels`, which become the last three fields of a `Walk`.
_RULE = 0
_LABEL_START = 1
_LABEL_SIZE = 2


class Walk(NamedTuple):
    """The symbols that are kept, and where the labels stand in them.

    The label of `rules[k]` is `symbols[label_starts[k]:][:label_sizes[k]]`. `rules` has every vertex of the
    neighbor graph, in the order of their first boundaries in the text.
    """

    symbols: np.ndarray
    rules: np.ndarray
    label_starts: np.ndarray
    label_sizes: np.ndarray


def walk_size(boundaries: Boundaries, flat: bool) -> int:
    """Return how many symbols `walk` would keep, without making them."""
    if not flat:
        return sizes.trie_size(boundaries)
    slp = boundaries.slp
    max_kept = 2 * (boundaries.q - 1)
    return int(_flat_size(slp.left, slp.right, len(slp.terminals), slp.capped_lengths, max_kept))


def check_offsets_fit(size: int) -> None:
    """Raise `LimitError` if an array of `size` symbols is too long for int32 offsets."""
    if size > _MAX_SYMBOLS:
        raise LimitError(f"that needs an array of {brief(size)} symbols; slpviz can index {_MAX_SYMBOLS:,}")


def walk(boundaries: Boundaries, flat: bool, size: int | None = None) -> Walk:
    """Return the text with its repeats cut out. A caller that has the `walk_size` already may pass it as `size`."""
    slp = boundaries.slp
    if size is None:
        size = walk_size(boundaries, flat)
    check_offsets_fit(size)
    symbols = np.empty(size, slp.terminals.dtype)
    labels = np.empty((3, sizes.vertex_count(boundaries)), np.int32)
    spans = np.full((slp.rule_count, 2), _UNSEEN, np.int32)
    path = np.empty(slp.rule_count, np.int32)
    overlap = boundaries.q - 1
    _walk(slp.left, slp.right, slp.terminals, slp.capped_lengths, overlap, flat, spans, path, symbols, labels)
    return Walk(symbols, *labels)


@kernel(allocates=False)
def _flat_size(
    left: np.ndarray, right: np.ndarray, terminal_count: int, lengths: np.ndarray, max_kept: int
) -> int:
    """Return the size of the flat output, in which a rule that is met again gives up to `max_kept` symbols.

    Every use of a rule, as the root or as a child, is first counted as if it were met again. Then one use of each
    pair rule is taken back, since the walk enters it, and its children are counted in its place.
    The arrays are the SLP's, in which the first `terminal_count` rules are terminal rules and the last is the root.
    """
    size = min(lengths[-1], max_kept)
    for rule in range(terminal_count, len(left)):
        children_size = min(lengths[left[rule]], max_kept) + min(lengths[right[rule]], max_kept)
        size += children_size - min(lengths[rule], max_kept)
    return size


@kernel(allocates=False)
def _walk(
    left: np.ndarray,
    right: np.ndarray,
    terminals: np.ndarray,
    lengths: np.ndarray,
    overlap: int,
    flat: bool,
    spans: np.ndarray,
    path: np.ndarray,
    out: np.ndarray,
    labels: np.ndarray,
) -> None:
    """Fill `out` with the symbols that are kept, and `labels` with a column for each vertex.

    Args:
        left, right, lengths: Each rule's children and the length of its text. The last rule is the root.
        terminals: The symbols of the terminal rules, which come first.
        overlap: q - 1.
        flat: Whether a rule that is met again keeps its last q - 1 symbols as well as its first.
        spans: Must be all _UNSEEN. It receives where in `out` each pair rule's first occurrence begins and ends.
        path: Scratch space. `path[:depth]` holds the rules from the root down to the current one's parent. A rule
            stands there as `~rule`, which is negative, once its left child is done.
        out: Must have room for as many symbols as `walk_size` gives.
        labels: Receives, for each rule of at least q symbols, the rule and its label's start in `out` and size.
    """
    rule = len(left) - 1
    depth = 0
    filled = 0
    label_count = 0
    while True:
        # Go down to the left, entering each new rule.
        while spans[rule, _BEGIN] == _UNSEEN and rule >= len(terminals):
            spans[rule, _BEGIN] = filled
            path[depth] = rule
            depth += 1
            rule = left[rule]

        # Write a terminal, or copy the ends of a rule that has been met before.
        if rule < len(terminals):
            out[filled] = terminals[rule]
            filled += 1
        else:
            begin, end = int(spans[rule, _BEGIN]), int(spans[rule, _END])
            head = min(end - begin, overlap)
            tail = min(end - begin - head, overlap) if flat else 0
            append_copy(out, filled, begin, head)
            append_copy(out, filled + head, end - tail, tail)
            filled += head + tail

        # Go up, out of each rule whose right child is now done.
        while depth and path[depth - 1] < 0:
            depth -= 1
            spans[~path[depth], _END] = filled
        if not depth:
            return

        # Cross the parent's boundary into its right child. If the parent is a vertex, its label begins here.
        parent = path[depth - 1]
        path[depth - 1] = ~parent
        rule = right[parent]
        if lengths[parent] > overlap:
            # A left child of fewer than q - 1 symbols puts off the first window's end by the difference.
            shortfall = overlap - min(filled - spans[parent, _BEGIN], overlap)
            labels[_RULE, label_count] = parent
            labels[_LABEL_START, label_count] = filled + shortfall
            labels[_LABEL_SIZE, label_count] = min(lengths[rule], overlap) - shortfall
            label_count += 1
