"""Sequitur: append one symbol at a time to the start rule, and restore two invariants.

1. No pair of neighboring symbols occurs twice without overlap. A pair that does is replaced by a rule.
2. Every rule is used at least twice. A rule that is not is replaced by its body.

Source: Nevill-Manning and Witten, "Identifying hierarchical structure in sequences: a linear-time algorithm",
Journal of Artificial Intelligence Research 7, 1997. In place of the original's recursion, pairs that may break the
first invariant wait on a stack. `tests/compressors/twins.py` has the same algorithm on plain objects.

After "abcab" there is a rule for "ab". The next c makes a rule for that rule and c, which is then the first rule's
only use, and so absorbs it:

>>> from slpviz.grammar import BYTES
>>> for text in (b"abcab", b"abcabc"):
...     grammar = compress(BYTES.encode(text), BYTES)
...     print([grammar.show_body(rule) for rule in range(grammar.rule_count)])
["'a' 'b'", "R1 'c' R1"]
["'a' 'b' 'c'", 'R1 R1']

Data layout
-----------
`nodes` has a row for each symbol in a body, and one more for each rule, its *guard*. A rule is known by the number
of its guard, and the start rule's is 0. Rows are never reused. A node's `_SYMBOL` is ~value for a terminal, a guard's
number for a use of that rule, and `_NONE` in a guard or a removed node. Each guard is in two doubly linked rings:

    `_NEXT`, `_PREVIOUS`            the guard, and then the symbols of the rule's body
    `_NEXT_USE`, `_PREVIOUS_USE`    the guard, and then the nodes that use the rule, which its `_USES` counts

Here is a start rule of three terminals. Its ring runs 0, 1, 2, 3 and back to 0.

>>> nodes, state = np.zeros((4, 6), np.int32), np.zeros(3, np.int64)
>>> for value in b"abc":
...     node = _insert(nodes, state, ~value, after=nodes[_START, _PREVIOUS])
>>> nodes[:, [_SYMBOL, _NEXT, _PREVIOUS]].tolist()
[[0, 1, 3], [-98, 2, 0], [-99, 3, 1], [-100, 0, 2]]

A node's *pair* is its symbol and the next one. `pair_table` is a hash table with linear probing, from a pair to one
node that has it. It has at most one entry for each node in use. `unchecked` is the stack of nodes whose pairs are
still to be looked up there. `state` has three counters: the last row of `nodes` that was taken, the height of that
stack, and the symbols of the text that have been read.
"""

from functools import partial

import numpy as np

from slpviz.grammar import Alphabet, Grammar, NumberedNames
from slpviz.support import parallel
from slpviz.support.jit import kernel, kernel_helper

_SYMBOL, _NEXT, _PREVIOUS, _NEXT_USE, _PREVIOUS_USE, _USES = range(6)  # columns of `nodes`
_FIRST, _SECOND, _NODE = range(3)  # columns of `pair_table`
_LAST_NODE, _UNCHECKED_COUNT, _SYMBOLS_READ = range(3)  # entries of `state`

_START = 0  # the start rule's guard
_NONE = 0  # no symbol, or no node: nothing uses the start rule, and its guard has no pair
_PAIR_LENGTH, _USE_LENGTH = 2, 1  # the symbols that `_substitute` replaces: a pair, or one use of a rule
# Upper bounds that keep a step inside the arrays, since compiled code checks none.
_MAX_NODES_PER_STEP = 16  # besides one for each use of a rule that is merged into another
_MAX_UNCHECKED_PER_NODE = 4  # as `_substitute` pushes
_SPARE_CAPACITY = 64  # so that a tiny text has room for those bounds


def compress(values: np.ndarray, alphabet: Alphabet) -> Grammar:
    """Return Sequitur's grammar, with the rules in the order in which they were made, and the start rule last."""
    capacity = len(values) + _SPARE_CAPACITY
    done = False
    while not done:  # a guess that proves too small is doubled
        capacity *= 2
        # At first that is three nodes for each symbol. The table's size is a power of two, and at least a quarter
        # more than the text's length, which bounds its entries.
        nodes = np.zeros((capacity + capacity // 2, 6), np.int32)
        unchecked = np.empty(2 * capacity, np.int32)
        pair_table = np.zeros((2 ** (capacity // 2 + capacity // 8).bit_length(), 3), np.int32)
        state = np.zeros(3, np.int64)
        stop = parallel.stop_flag()
        work = partial(_read_text, values, nodes, pair_table, unchecked, state, stop)
        done = parallel.run_one("compressing", work, partial(_fraction_read, state, len(values)), stop)
    return _to_grammar(nodes[: state[_LAST_NODE] + 1], len(values), alphabet)


def _fraction_read(state: np.ndarray, text_length: int) -> float:
    return state[_SYMBOLS_READ] / (text_length + 1)


def _to_grammar(nodes: np.ndarray, text_length: int, alphabet: Alphabet) -> Grammar:
    """Return the start rule and the rules that are in use, numbered in the order of their guards."""
    rule_guards = np.flatnonzero(nodes[:, _USES])
    guards = np.append(rule_guards, _START)
    offsets = np.zeros(len(guards) + 1, np.int64)
    symbols = np.empty(text_length, np.int64)
    _copy_bodies(nodes, guards, offsets, symbols)
    symbols = symbols[: offsets[-1]].copy()
    is_rule = symbols > 0
    symbols[is_rule] = rule_guards.searchsorted(symbols[is_rule])
    return Grammar(alphabet, offsets, symbols, len(rule_guards), NumberedNames(1, len(rule_guards)))


@kernel(allocates=False)
def _copy_bodies(nodes: np.ndarray, guards: np.ndarray, offsets: np.ndarray, symbols: np.ndarray) -> None:
    """Copy the body of `guards[k]` to `symbols[offsets[k]:offsets[k + 1]]`, and fill `offsets` to match.

    A use of a rule is still its guard's number afterwards.
    """
    for rule in range(len(guards)):
        node = nodes[guards[rule], _NEXT]
        size = offsets[rule]
        while node != guards[rule]:
            symbols[size] = nodes[node, _SYMBOL]
            size += 1
            node = nodes[node, _NEXT]
        offsets[rule + 1] = size


@kernel(allocates=False)
def _read_text(
    values: np.ndarray,
    nodes: np.ndarray,
    pair_table: np.ndarray,
    unchecked: np.ndarray,
    state: np.ndarray,
    stop: np.ndarray,
) -> bool:
    """Build the grammar in `nodes`. Return False if the arrays are too small."""
    for value in values:
        if stop[0]:
            return False
        last = int(nodes[_START, _PREVIOUS])
        _insert(nodes, state, ~int(value), last)
        unchecked[0] = last
        state[_UNCHECKED_COUNT] = 1
        state[_SYMBOLS_READ] += 1
        while state[_UNCHECKED_COUNT]:
            state[_UNCHECKED_COUNT] -= 1
            node = int(unchecked[state[_UNCHECKED_COUNT]])
            duplicate = _find_duplicate(nodes, pair_table, node)
            if duplicate != _NONE and _is_whole_body(nodes, node):
                node, duplicate = duplicate, node
            # Only a guard has uses. If `node` follows one, each of them may be replaced.
            nodes_needed = _MAX_NODES_PER_STEP + nodes[nodes[node, _PREVIOUS], _USES]
            if state[_LAST_NODE] + nodes_needed >= len(nodes):
                return False
            if state[_UNCHECKED_COUNT] + _MAX_UNCHECKED_PER_NODE * nodes_needed >= len(unchecked):
                return False
            if duplicate != _NONE:
                _replace_repeated_pair(nodes, pair_table, unchecked, state, node, duplicate)
    return True


@kernel_helper
def _find_duplicate(nodes: np.ndarray, pair_table: np.ndarray, node: int) -> int:
    """Return another node that has this node's pair and does not overlap it, or `_NONE`.

    A pair that is new is entered in the table.
    """
    first = int(nodes[node, _SYMBOL])
    second = int(nodes[nodes[node, _NEXT], _SYMBOL])
    if first == _NONE or second == _NONE:
        return _NONE
    cell = _find_cell(pair_table, first, second)
    other = int(pair_table[cell, _NODE])
    if other == node or not _has_pair(nodes, other, first, second):
        _set_cell(pair_table, cell, first, second, node)
        return _NONE
    if other == nodes[node, _NEXT]:  # they overlap, as in "aaa", but the run may go on beyond
        other = int(nodes[other, _NEXT])
    elif other == nodes[node, _PREVIOUS]:
        other = int(nodes[other, _PREVIOUS])
    return other if _has_pair(nodes, other, first, second) else _NONE


@kernel_helper
def _replace_repeated_pair(
    nodes: np.ndarray,
    pair_table: np.ndarray,
    unchecked: np.ndarray,
    state: np.ndarray,
    node: int,
    duplicate: int,
) -> None:
    """Make one rule stand for the pair at both nodes. If only one is a rule's whole body, it must be `duplicate`.

    That body's rule is then reused, and otherwise a rule is made. A rule of the pair that is left with one use is
    replaced by its body.
    """
    first = int(nodes[node, _SYMBOL])
    second = int(nodes[nodes[node, _NEXT], _SYMBOL])
    if _is_whole_body(nodes, duplicate):
        rule = int(nodes[duplicate, _PREVIOUS])
    else:
        rule = _new_rule(nodes, state, first, second)
        _substitute(nodes, pair_table, unchecked, state, duplicate, _PAIR_LENGTH, rule)
    _set_cell(pair_table, _find_cell(pair_table, first, second), first, second, nodes[rule, _NEXT])

    if _is_whole_body(nodes, node):  # two rules have the same body, so one takes over the uses of the other
        redundant_rule = nodes[node, _PREVIOUS]
        while nodes[redundant_rule, _USES]:
            use = int(nodes[redundant_rule, _NEXT_USE])
            _substitute(nodes, pair_table, unchecked, state, use, _USE_LENGTH, rule)
        _remove(nodes, pair_table, int(nodes[node, _NEXT]))
        _remove(nodes, pair_table, node)
    else:
        _substitute(nodes, pair_table, unchecked, state, node, _PAIR_LENGTH, rule)

    for symbol in (first, second):
        if symbol > 0 and nodes[symbol, _USES] == 1:
            _inline_rule(nodes, pair_table, unchecked, state, symbol)


@kernel_helper
def _new_rule(nodes: np.ndarray, state: np.ndarray, first: int, second: int) -> int:
    """Make a rule of two symbols, which has no uses yet, and return its guard."""
    guard = state[_LAST_NODE] = int(state[_LAST_NODE]) + 1
    nodes[guard, _NEXT] = nodes[guard, _PREVIOUS] = guard
    nodes[guard, _NEXT_USE] = nodes[guard, _PREVIOUS_USE] = guard
    first_node = _insert(nodes, state, first, guard)
    _insert(nodes, state, second, first_node)
    return guard


@kernel_helper
def _inline_rule(
    nodes: np.ndarray, pair_table: np.ndarray, unchecked: np.ndarray, state: np.ndarray, rule: int
) -> None:
    """Put a rule's body in the place of its only use, and push the two new pairs on `unchecked`."""
    use = int(nodes[rule, _NEXT_USE])
    _remove(nodes, pair_table, use)  # it keeps its links to its old neighbors
    _link(nodes, nodes[use, _PREVIOUS], nodes[rule, _NEXT])
    _link(nodes, nodes[rule, _PREVIOUS], nodes[use, _NEXT])
    top = state[_UNCHECKED_COUNT]
    unchecked[top] = nodes[rule, _PREVIOUS]
    unchecked[top + 1] = nodes[use, _PREVIOUS]
    state[_UNCHECKED_COUNT] = top + 2


@kernel_helper(inline=False)
def _substitute(
    nodes: np.ndarray,
    pair_table: np.ndarray,
    unchecked: np.ndarray,
    state: np.ndarray,
    node: int,
    length: int,
    rule: int,
) -> None:
    """Replace `length` symbols, from `node` on, with one use of `rule`, and push the pairs nearby on `unchecked`."""
    before = int(nodes[node, _PREVIOUS])
    for _ in range(length):
        _remove(nodes, pair_table, int(nodes[before, _NEXT]))
    use = _insert(nodes, state, rule, before)
    top = state[_UNCHECKED_COUNT]
    # These two pairs are old, but may have been left out of the table for overlapping one that is now gone.
    unchecked[top] = nodes[before, _PREVIOUS]
    unchecked[top + 1] = nodes[use, _NEXT]
    # These two are new.
    unchecked[top + 2] = use
    unchecked[top + 3] = before
    state[_UNCHECKED_COUNT] = top + 4


@kernel_helper(inline=False)
def _insert(nodes: np.ndarray, state: np.ndarray, symbol: int, after: int) -> int:
    """Put a new node with this symbol behind the node `after`, and return it."""
    node = state[_LAST_NODE] = int(state[_LAST_NODE]) + 1
    nodes[node, _SYMBOL] = symbol
    _link(nodes, node, nodes[after, _NEXT])
    _link(nodes, after, node)
    if symbol > 0:  # a rule, so the node goes at the end of its ring of uses
        _link_uses(nodes, nodes[symbol, _PREVIOUS_USE], node)
        _link_uses(nodes, node, symbol)
        nodes[symbol, _USES] += 1
    return node


@kernel_helper(inline=False)
def _remove(nodes: np.ndarray, pair_table: np.ndarray, node: int) -> None:
    """Take a node out of its rings, and the two pairs that it is part of out of the table."""
    for pair_node in (int(nodes[node, _PREVIOUS]), node):
        first = int(nodes[pair_node, _SYMBOL])
        second = int(nodes[nodes[pair_node, _NEXT], _SYMBOL])
        if first != _NONE and second != _NONE:
            cell = _find_cell(pair_table, first, second)
            if pair_table[cell, _NODE] == pair_node:
                _clear_cell(pair_table, cell)
    _link(nodes, nodes[node, _PREVIOUS], nodes[node, _NEXT])
    symbol = nodes[node, _SYMBOL]
    if symbol > 0:
        _link_uses(nodes, nodes[node, _PREVIOUS_USE], nodes[node, _NEXT_USE])
        nodes[symbol, _USES] -= 1
    nodes[node, _SYMBOL] = _NONE


@kernel_helper
def _link(nodes: np.ndarray, left: int, right: int) -> None:
    nodes[left, _NEXT] = right
    nodes[right, _PREVIOUS] = left


@kernel_helper
def _link_uses(nodes: np.ndarray, left: int, right: int) -> None:
    nodes[left, _NEXT_USE] = right
    nodes[right, _PREVIOUS_USE] = left


@kernel_helper
def _has_pair(nodes: np.ndarray, node: int, first: int, second: int) -> bool:
    return nodes[node, _SYMBOL] == first and nodes[nodes[node, _NEXT], _SYMBOL] == second


@kernel_helper
def _is_whole_body(nodes: np.ndarray, node: int) -> bool:
    """Whether this node's pair is all there is in a rule, other than the start rule."""
    before = nodes[node, _PREVIOUS]
    after_pair = nodes[nodes[node, _NEXT], _NEXT]
    return before == after_pair and before != _START


@kernel_helper
def _home_cell(pair_table: np.ndarray, first: int, second: int) -> int:
    """Return the cell where the search for a pair begins. The hash's factors are too small to overflow int64."""
    mixed = (int(first) * 0x1E3779B1 + int(second) * 0x05EBCA6B) * 5
    return (mixed >> 17) & (len(pair_table) - 1)  # the low bits are poorly mixed


@kernel_helper
def _find_cell(pair_table: np.ndarray, first: int, second: int) -> int:
    """Return the cell that holds this pair, or else the empty one that it would take."""
    cell = _home_cell(pair_table, first, second)
    while pair_table[cell, _NODE] and (
        pair_table[cell, _FIRST] != first or pair_table[cell, _SECOND] != second
    ):
        cell = (cell + 1) & (len(pair_table) - 1)
    return cell


@kernel_helper
def _set_cell(pair_table: np.ndarray, cell: int, first: int, second: int, node: int) -> None:
    pair_table[cell, _FIRST] = first
    pair_table[cell, _SECOND] = second
    pair_table[cell, _NODE] = node


@kernel_helper
def _clear_cell(pair_table: np.ndarray, hole: int) -> None:
    """Empty the cell `hole`. Later entries move back into it, unless that would put them before their hash's cell."""
    mask = len(pair_table) - 1
    cell = (hole + 1) & mask
    while pair_table[cell, _NODE]:
        home = _home_cell(pair_table, pair_table[cell, _FIRST], pair_table[cell, _SECOND])
        if (cell - home) & mask >= (cell - hole) & mask:
            for column in range(3):
                pair_table[hole, column] = pair_table[cell, column]
            hole = cell
        cell = (cell + 1) & mask
    pair_table[hole, _NODE] = _NONE
