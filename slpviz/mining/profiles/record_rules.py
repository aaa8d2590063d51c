"""The rules at the top of each record, from which its weights start.

A compressor knows nothing of records, so a record need not have a rule of its own. Call a rule *inner* if its text
holds no record's end, and *outer* otherwise. The outer nodes form the top of the derivation tree, and each inner node
just below them lies wholly in one record. An outer node stabs windows too. Those that hold no barrier lie in the record
that has its boundary, so the node is credited to that record. These nodes of both kinds are a record's *top nodes*.

    S → A B     A → ab ↵     B → ab c          ab↵abc

Here S, A and ↵ are outer. The first record's top nodes are ab, A and ↵, and the second's are S and B. A weight is
passed on to a rule's children only if the rule is inner, since an outer node's children are top nodes themselves.
"""

import numpy as np
from scipy import sparse

from slpviz.grammar import SLP
from slpviz.grammar.lines import record_count
from slpviz.grammar.records import sum_over_children
from slpviz.support import limits
from slpviz.support.jit import kernel
from slpviz.support.lazy import lazy

_BYTES_PER_TOP_NODE = 80  # its rule, record and offset, and the copies that sorting them makes


class RecordRules:
    """The top nodes of all records, from left to right. Node k is `rules[k]`, at `offsets[k]`, in `records[k]`."""

    def __init__(self, slp: SLP) -> None:
        self.slp = slp
        terminal_count = len(slp.terminals)
        end_counts = np.zeros_like(slp.lengths)
        if slp.records:
            end_counts[:terminal_count] = (slp.terminals == slp.records.end).astype(int)
            sum_over_children(slp.left, slp.right, terminal_count, end_counts)
        self.is_inner = np.asarray(end_counts == 0, np.bool_)

        # They are the root, and the two children of each outer node that is no leaf.
        outer_pair_count = int(slp.vocc[terminal_count:][~self.is_inner[terminal_count:]].sum())
        node_count = 1 + 2 * outer_pair_count if slp.length else 0
        limits.check_memory(node_count * _BYTES_PER_TOP_NODE, "finding the rules of each record")
        self.rules = np.empty(node_count, np.int32)
        self.records = np.empty(node_count, np.int64)
        self.offsets = np.empty(node_count, slp.lengths.dtype)
        if node_count:
            path = np.empty(slp.rule_count, np.int32)
            _list_top_nodes(
                slp.left, slp.right, slp.lengths, self.is_inner, path, self.rules, self.records, self.offsets
            )

    @lazy
    def matrix(self) -> sparse.csr_array:
        """How many top nodes of each rule each record has, with records as rows."""
        ones = np.ones(len(self.rules), np.int64)
        return sparse.csr_array(
            (ones, (self.records, self.rules)), (record_count(self.slp), self.slp.rule_count)
        )

    def occurrences(self, records: np.ndarray) -> np.ndarray:
        """Return how often each rule occurs in these records. It is the paper's vOcc, started from their top nodes."""
        slp = self.slp
        top_rules = self.rules[np.isin(self.records, records)]
        counts = np.bincount(top_rules, minlength=slp.rule_count).astype(slp.lengths.dtype)
        _pass_counts_down(slp.left, slp.right, len(slp.terminals), self.is_inner, counts)
        return counts

    def first_offsets(self, records: np.ndarray) -> np.ndarray:
        """Return the offset of each rule's first occurrence in these records, or |T| if it has none."""
        slp = self.slp
        is_chosen = np.isin(self.records, records)
        offsets = np.full(slp.rule_count, slp.length, slp.lengths.dtype)
        np.minimum.at(offsets, self.rules[is_chosen], self.offsets[is_chosen])
        _pass_offsets_down(slp.left, slp.right, slp.lengths, len(slp.terminals), self.is_inner, offsets)
        return offsets


@kernel(allocates=False)
def _list_top_nodes(
    left: np.ndarray,
    right: np.ndarray,
    lengths: np.ndarray,
    is_inner: np.ndarray,
    path: np.ndarray,
    rules: np.ndarray,
    records: np.ndarray,
    offsets: np.ndarray,
) -> None:
    """Fill the last three arrays by an in-order walk of the outer nodes.

    `path` is scratch space for the outer nodes whose left child the walk is in.
    """
    rule = len(left) - 1
    depth = 0
    record = 0
    offset = lengths[0] * 0  # a zero of the type of the lengths
    filled = 0
    while True:
        while not is_inner[rule] and left[rule] >= 0:
            path[depth] = rule
            depth += 1
            rule = left[rule]
        rules[filled], records[filled], offsets[filled] = rule, record, offset
        filled += 1
        offset += lengths[rule]
        if not is_inner[rule]:  # the symbol that ends a record
            record += 1
        if not depth:
            return

        depth -= 1
        parent = path[depth]
        rules[filled], records[filled], offsets[filled] = parent, record, offset - lengths[left[parent]]
        filled += 1
        rule = right[parent]


@kernel(allocates=False)
def _pass_counts_down(
    left: np.ndarray, right: np.ndarray, terminal_count: int, is_inner: np.ndarray, counts: np.ndarray
) -> None:
    for rule in range(len(left) - 1, terminal_count - 1, -1):
        if is_inner[rule]:
            counts[left[rule]] += counts[rule]
            counts[right[rule]] += counts[rule]


@kernel(allocates=False)
def _pass_offsets_down(
    left: np.ndarray,
    right: np.ndarray,
    lengths: np.ndarray,
    terminal_count: int,
    is_inner: np.ndarray,
    offsets: np.ndarray,
) -> None:
    for rule in range(len(left) - 1, terminal_count - 1, -1):
        if is_inner[rule]:
            offsets[left[rule]] = min(offsets[left[rule]], offsets[rule])
            offsets[right[rule]] = min(offsets[right[rule]], offsets[rule] + lengths[left[rule]])
