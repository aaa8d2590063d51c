"""LZ77's factors, made into a balanced grammar by Rytter's method. LZSS parses alike.

Source: Rytter, "Application of Lempel-Ziv factorization to the approximation of grammar-based compression",
Theoretical Computer Science 302, 2003. `tests/compressors/twins.py` has the same algorithm on plain objects.

A *factor* is a new symbol, or a copy of an earlier stretch of the text, its *source*. The text so far is kept as a row
of AVL trees: binary trees in which the heights of two siblings differ by at most 1. A factor's source is covered by
O(log n) of their nodes, which are appended to the row as they are. Joining two trees makes new nodes and changes none,
so sharing is safe. At the end all trees are joined into one, whose nodes are the rules.

The factors of "abcabc" are a, b, c and a copy of abc. The copy is covered by the node for "ab" and the leaf c.

>>> from slpviz.grammar import BYTES
>>> grammar = compress(BYTES.encode(b"abcabc"), BYTES)
>>> [f"{grammar.names[rule]} -> {grammar.show_body(rule)}" for rule in range(grammar.rule_count)]
["R1 -> 'a' 'b'", "R2 -> R1 'c'", 'R3 -> R2 R2', 'S -> R3']

Data layout
-----------
`nodes` has a row for each inner node, from row 1 on. The leaf for the value v is ~v, and needs no row. Row 0 is no
node, and keeps the number of nodes in its `_LENGTH`. `node_table` is a hash table with linear probing, from two
children to their parent, so that no node is made twice.

>>> nodes, node_table = np.zeros((4, 4), np.int32), np.zeros(8, np.int32)
>>> ab = _parent_of(nodes, node_table, ~ord("a"), ~ord("b"))
>>> abc = _parent_of(nodes, node_table, ab, ~ord("c"))
>>> nodes[1:3].tolist()  # left, right, length, height
[[-98, -99, 2, 1], [1, -100, 3, 2]]

`stacks` holds several short lists, one in each row, because the kernel may allocate none of its own. Among them are
the roots of the trees, of which there are `tree_count`. `parse` has a row for each factor: its source's offset and its
length, which is 0 for a new symbol.
"""

from functools import partial

import numpy as np

from slpviz.compressors.common import pair_grammar
from slpviz.grammar import Alphabet, Grammar
from slpviz.support import parallel, suffix_array
from slpviz.support.jit import kernel, kernel_helper

_LEFT, _RIGHT, _LENGTH, _HEIGHT = range(4)  # columns of `nodes`
_BEFORE, _AFTER = range(2)  # columns of `nearest`

# Rows of `stacks`.
_ROOTS = 0  # the row of trees
_BOUNDS = 1  # tree k derives the text from bounds[k] up to bounds[k + 1]
_PIECES = 2  # the nodes that are to be appended next
_PENDING = 3  # the nodes that `_cover` has yet to visit
_PENDING_BEGINS = 4  # the offset of each of those in the text
_SIBLINGS = 5  # the subtrees that `_join` has passed on its way down
_SIBLING_COLUMNS = 6  # whether each of those is a `_LEFT` or a `_RIGHT` child
_STACK_COUNT = 7

# Generous bounds, since AVL trees over 2^31 symbols are under 46 high.
_STACK_SIZE = 256
_MAX_NODES_PER_APPEND = 1000
_NODES_PER_FACTOR = 4  # a first guess: a higher one costs memory, and a lower one more fresh starts


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return a grammar whose derivation tree is an AVL tree."""
    parse = factors(values)
    estimate = _NODES_PER_FACTOR * len(parse) + 2 * _MAX_NODES_PER_APPEND
    capacity = 2 ** (estimate.bit_length() - 1)  # rounded down to a power of two, as the hash table needs
    done = False
    while not done:  # a guess that proves too small is doubled
        nodes = np.zeros((capacity, 4), np.int32)
        node_table = np.zeros(2 * capacity, np.int32)
        stacks = np.zeros((_STACK_COUNT, _STACK_SIZE), np.int64)
        factors_done = np.zeros(1, np.int64)
        stop = parallel.stop_flag()
        work = partial(_build_tree, values, parse, nodes, node_table, stacks, factors_done, stop)
        done = parallel.run_one("compressing", work, partial(_fraction, factors_done, len(parse)), stop)
        capacity *= 2
    node_count = nodes[0, _LENGTH]
    children = nodes[1 : node_count + 1, _LEFT : _RIGHT + 1]
    root = stacks[_ROOTS, : min(1, len(values))]  # the empty text has none
    return pair_grammar(alphabet, _to_symbols(children), _to_symbols(root))


def _fraction(counter: np.ndarray, total: int) -> float:
    return counter[0] / (total + 1)


def _to_symbols(nodes: np.ndarray) -> np.ndarray:
    """Turn nodes into body symbols: node k into rule k - 1. A leaf, ~value, is a terminal already."""
    return nodes - (nodes > 0)


def factors(values: np.ndarray) -> np.ndarray:
    """Return the greedy parse as rows of (source's offset, length). A length of 0 is a symbol not seen before.

    >>> factors(np.array(list(b"ababa"), np.uint8)).tolist()  # a copy may overlap its source
    [[0, 0], [0, 0], [0, 3]]
    """
    if not len(values):
        return np.zeros((0, 2), np.int32)
    return greedy_parse(values, suffix_array.sort_suffixes(values))


def greedy_parse(text: np.ndarray, suffixes: np.ndarray) -> np.ndarray:
    """Return the factors as rows of (source's offset, length). `suffixes` is the text's suffix array."""
    parse = np.zeros((len(text), 2), np.int32)
    nearest = np.full((len(text), 2), -1, np.int32)
    stop = parallel.stop_flag()
    work = partial(_find_factors, text, suffixes, nearest, parse, stop)
    return parse[: parallel.run_one("finding the LZ77 factors", work, stop=stop)]


@kernel(allocates=False)
def _find_factors(
    text: np.ndarray, suffixes: np.ndarray, nearest: np.ndarray, parse: np.ndarray, stop: np.ndarray
) -> int:
    """Write the factors to `parse`, and return their number.

    `suffixes` is the text's suffix array. `parse` must come filled with 0, and `nearest` with -1.

    Of the suffixes that begin earlier in the text, the best source is the nearest one before or after in sorted
    order. `nearest[offset]` gets those two, and keeps -1 where there is none. See Kärkkäinen, Kempa and Puglisi,
    "Linear time Lempel-Ziv factorization: simple, fast, small", CPM 2013.
    """
    top = -1  # of a stack of rising offsets, which is linked through the column `_BEFORE`
    for suffix in suffixes:
        if stop[0]:
            return 0
        while top > suffix:
            nearest[top, _AFTER] = suffix
            top = nearest[top, _BEFORE]
        nearest[suffix, _BEFORE] = top
        top = suffix

    count = 0
    offset = 0
    while offset < len(text) and not stop[0]:
        for source in nearest[offset]:
            length = 0
            while (
                source >= 0 and offset + length < len(text) and text[source + length] == text[offset + length]
            ):
                length += 1
            if length > parse[count, 1]:
                parse[count, 0] = source
                parse[count, 1] = length
        offset += parse[count, 1] or 1
        count += 1
    return count


@kernel(allocates=False)
def _build_tree(
    text: np.ndarray,
    parse: np.ndarray,
    nodes: np.ndarray,
    node_table: np.ndarray,
    stacks: np.ndarray,
    factors_done: np.ndarray,
    stop: np.ndarray,
) -> bool:
    """Build the text's tree, and leave its root first in `stacks[_ROOTS]`. Return False if the nodes do not fit.

    Another thread reads `factors_done[0]` to show the progress.
    """
    bounds = stacks[_BOUNDS]
    pieces = stacks[_PIECES]
    tree_count = 0
    for factor in range(len(parse)):
        if stop[0]:
            return False
        factors_done[0] = factor
        source = int(parse[factor, 0])
        remaining = int(parse[factor, 1])
        while True:
            built = bounds[tree_count]
            if remaining == 0:  # a new symbol
                pieces[0] = ~int(text[built])
                piece_count = 1
            else:  # a factor that overlaps its source is copied in steps, which double in length
                step = remaining if source + remaining < built else built - source
                piece_count = _cover(nodes, stacks, tree_count, source, source + step)
                remaining -= step
            for piece in pieces[:piece_count]:
                if _is_nearly_full(nodes):
                    return False
                tree_count = _append_tree(nodes, node_table, stacks, tree_count, piece)
            if remaining == 0:
                break
    if _is_nearly_full(nodes):
        return False
    while tree_count > 1:
        tree_count = _join_last_two(nodes, node_table, stacks, tree_count)
    return True


@kernel_helper
def _is_nearly_full(nodes: np.ndarray) -> bool:
    return nodes[0, _LENGTH] + _MAX_NODES_PER_APPEND >= len(nodes)


@kernel_helper
def _length(nodes: np.ndarray, node: int) -> int:
    return nodes[node, _LENGTH] if node > 0 else 1


@kernel_helper
def _height(nodes: np.ndarray, node: int) -> int:
    return nodes[node, _HEIGHT] if node > 0 else 0


@kernel_helper
def _cover(nodes: np.ndarray, stacks: np.ndarray, tree_count: int, begin: int, end: int) -> int:
    """List in `stacks[_PIECES]` the fewest nodes that derive the text from `begin` up to `end`. Return how many."""
    bounds = stacks[_BOUNDS]
    pending = stacks[_PENDING]
    pending_begins = stacks[_PENDING_BEGINS]
    pending_count = 0
    for tree in range(tree_count - 1, -1, -1):  # right before left, so that the leftmost is on top
        if bounds[tree] < end and bounds[tree + 1] > begin:
            pending[pending_count] = stacks[_ROOTS, tree]
            pending_begins[pending_count] = bounds[tree]
            pending_count += 1

    piece_count = 0
    while pending_count:
        pending_count -= 1
        node = pending[pending_count]
        node_begin = pending_begins[pending_count]
        if begin <= node_begin and node_begin + _length(nodes, node) <= end:
            stacks[_PIECES, piece_count] = node
            piece_count += 1
            continue
        boundary = node_begin + _length(nodes, nodes[node, _LEFT])
        if boundary < end:
            pending[pending_count] = nodes[node, _RIGHT]
            pending_begins[pending_count] = boundary
            pending_count += 1
        if boundary > begin:
            pending[pending_count] = nodes[node, _LEFT]
            pending_begins[pending_count] = node_begin
            pending_count += 1
    return piece_count


@kernel_helper
def _append_tree(
    nodes: np.ndarray, node_table: np.ndarray, stacks: np.ndarray, tree_count: int, root: int
) -> int:
    """Add a tree at the end of the row, and return the new number of trees.

    Trees are joined so that their heights keep falling. So there are few, and those that are joined are of like size.
    """
    roots = stacks[_ROOTS]
    bounds = stacks[_BOUNDS]
    while tree_count > 1 and _height(nodes, roots[tree_count - 2]) <= _height(nodes, root):
        tree_count = _join_last_two(nodes, node_table, stacks, tree_count)
    roots[tree_count] = root
    bounds[tree_count + 1] = bounds[tree_count] + _length(nodes, root)
    tree_count += 1
    while tree_count > 1 and _height(nodes, roots[tree_count - 2]) <= _height(nodes, roots[tree_count - 1]):
        tree_count = _join_last_two(nodes, node_table, stacks, tree_count)
    return tree_count


@kernel_helper(inline=False)
def _join_last_two(nodes: np.ndarray, node_table: np.ndarray, stacks: np.ndarray, tree_count: int) -> int:
    """Make one tree of the last two in the row, and return the new number of trees."""
    roots = stacks[_ROOTS]
    last = tree_count - 1
    roots[last - 1] = _join(nodes, node_table, stacks, roots[last - 1], roots[last])
    stacks[_BOUNDS, last] = stacks[_BOUNDS, last + 1]
    return tree_count - 1


@kernel_helper
def _join(nodes: np.ndarray, node_table: np.ndarray, stacks: np.ndarray, left: int, right: int) -> int:
    """Return an AVL tree for the text of `left` followed by that of `right`.

    Go down the edge of the higher tree that faces the lower one, until the heights match. Pair the two there, and
    on the way back up put each subtree that was passed beside the result.
    """
    siblings = stacks[_SIBLINGS]
    sibling_columns = stacks[_SIBLING_COLUMNS]
    depth = 0
    while not -1 <= _height(nodes, left) - _height(nodes, right) <= 1:
        if _height(nodes, left) > _height(nodes, right):
            siblings[depth] = nodes[left, _LEFT]
            sibling_columns[depth] = _LEFT
            left = nodes[left, _RIGHT]
        else:
            siblings[depth] = nodes[right, _RIGHT]
            sibling_columns[depth] = _RIGHT
            right = nodes[right, _LEFT]
        depth += 1
    node = _parent_of(nodes, node_table, left, right)
    for level in range(depth - 1, -1, -1):
        if sibling_columns[level] == _LEFT:
            left, right = siblings[level], node
        else:
            left, right = node, siblings[level]
        node = _balanced_parent_of(nodes, node_table, left, right)
    return node


@kernel_helper
def _balanced_parent_of(nodes: np.ndarray, node_table: np.ndarray, left: int, right: int) -> int:
    """Return an AVL tree for two whose heights differ by at most 2, with a rotation if they differ by 2.

    Of the higher tree's children, `inner` is the one next to the lower tree. It moves across to that tree. If it is
    higher than `outer`, only its nearer half does, which is a double rotation.
    """
    if _height(nodes, right) > _height(nodes, left) + 1:
        inner = int(nodes[right, _LEFT])
        outer = int(nodes[right, _RIGHT])
        if _height(nodes, inner) > _height(nodes, outer):
            left = _parent_of(nodes, node_table, left, int(nodes[inner, _LEFT]))
            right = _parent_of(nodes, node_table, int(nodes[inner, _RIGHT]), outer)
        else:
            left = _parent_of(nodes, node_table, left, inner)
            right = outer
    elif _height(nodes, left) > _height(nodes, right) + 1:
        outer = int(nodes[left, _LEFT])
        inner = int(nodes[left, _RIGHT])
        if _height(nodes, inner) > _height(nodes, outer):
            left = _parent_of(nodes, node_table, outer, int(nodes[inner, _LEFT]))
            right = _parent_of(nodes, node_table, int(nodes[inner, _RIGHT]), right)
        else:
            left = outer
            right = _parent_of(nodes, node_table, inner, right)
    return _parent_of(nodes, node_table, left, right)


@kernel_helper(inline=False)
def _parent_of(nodes: np.ndarray, node_table: np.ndarray, left: int, right: int) -> int:
    """Return the node with these children, which is made if there is none yet."""
    mask = len(node_table) - 1
    mixed = (int(left) * 0x1E3779B1 + int(right) * 0x05EBCA6B) * 5  # factors too small to overflow int64
    cell = (mixed >> 17) & mask  # the low bits are poorly mixed
    while node_table[cell]:
        node = int(node_table[cell])
        if nodes[node, _LEFT] == left and nodes[node, _RIGHT] == right:
            return node
        cell = (cell + 1) & mask
    node = int(nodes[0, _LENGTH]) + 1
    nodes[0, _LENGTH] = node_table[cell] = node
    nodes[node, _LEFT] = left
    nodes[node, _RIGHT] = right
    nodes[node, _LENGTH] = _length(nodes, left) + _length(nodes, right)
    higher_child = left if _height(nodes, left) > _height(nodes, right) else right
    nodes[node, _HEIGHT] = 1 + _height(nodes, higher_child)
    return node
