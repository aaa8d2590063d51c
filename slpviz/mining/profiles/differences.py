"""All profiles, each stored as its difference from a parent's. Products of all pairs follow without undoing that.

    record   counts of aa, ab, ba    parent    difference
    0        5 2 0                   none      5 2 0
    1        5 2 1                   0         0 0 1
    2        5 0 1                   1         0 -2 0

Call the matrix of differences D. A record's profile is the sum of the rows of D on its path to the root. So the
products of all profiles are D·Dᵀ, summed along those paths once in the rows and once in the columns. Among 1,000 virus
genomes, D has about a thirtieth of the entries that the profiles have, and its product takes far less than that share.
"""

import numpy as np
from scipy import sparse

from slpviz.mining.profiles.parents import NO_PARENT, choose_parents
from slpviz.mining.profiles.products import row_products
from slpviz.mining.profiles.record_rules import RecordRules
from slpviz.mining.profiles.rows import Rows, count_rows
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support.jit import kernel
from slpviz.support.lazy import lazy

_MAX_TOTAL_FOR_INT64 = 2 * 10**9  # twice its square fits, which bounds the product of any two differences


class Differences:
    """The profiles of all records, as differences along a tree of parents."""

    def __init__(self, grams: RuleGrams, record_rules: RecordRules) -> None:
        self._count_type = grams.slp.lengths.dtype
        self._parents = choose_parents(grams, record_rules)
        self._preorder = _preorder(self._parents)
        count = len(self._parents)
        children = np.flatnonzero(self._parents != NO_PARENT)
        ones = np.ones(len(children), np.int64)
        to_parents = sparse.csr_array((ones, (children, self._parents[children])), (count, count))
        top_weights = record_rules.matrix - to_parents @ record_rules.matrix
        self.rows = count_rows(grams, record_rules.is_inner, top_weights)

    @lazy
    def totals(self) -> np.ndarray:
        """The sum of each record's counts."""
        sums = [self.rows.row(record)[1].sum() for record in range(self.rows.row_count)]
        return self._summed_along_paths(np.array(sums, self._count_type))

    def counts_in(self, columns: np.ndarray) -> np.ndarray:
        """Return each record's counts in these columns, as a dense matrix."""
        place_of_column = np.full(self.rows.column_count, -1, np.int32)
        place_of_column[columns] = np.arange(len(columns))
        dense = np.zeros((self.rows.row_count, len(columns)), self._count_type)
        for record in range(self.rows.row_count):
            row_columns, values = self.rows.row(record)
            places = place_of_column[row_columns]
            dense[record, places[places >= 0]] = values[places >= 0]
        return self._summed_along_paths(dense)

    def count_products(self) -> np.ndarray:
        """Return Σ x·y for each pair of records. It holds Python integers if int64 might be too small."""
        rows = self.rows
        if int(self.totals.max(initial=0)) > _MAX_TOTAL_FOR_INT64:
            rows = rows._replace(values=rows.values.astype(object))
        return self._products(rows)

    def shared_gram_counts(self) -> np.ndarray:
        """Return how many distinct q-grams each pair of records has in common."""
        rows = self.rows
        changes = np.empty(len(rows.values), np.int32)
        counts = np.zeros(rows.column_count, rows.values.dtype)
        path = np.empty(rows.row_count, np.int64)
        _fill_presence_changes(
            self._preorder, self._parents, rows.starts, rows.columns, rows.values, counts, path, changes
        )
        return self._products(rows._replace(values=changes))

    def _products(self, rows: Rows) -> np.ndarray:
        """Return the products of all pairs of records, given each record's difference from its parent."""
        summed_in_rows = self._summed_along_paths(row_products(rows))
        return self._summed_along_paths(np.ascontiguousarray(summed_in_rows.T))

    def _summed_along_paths(self, values: np.ndarray) -> np.ndarray:
        """Add to each record's row those of all its ancestors, in place."""
        for record in self._preorder.tolist():
            if self._parents[record] != NO_PARENT:
                values[record] += values[self._parents[record]]
        return values


def _preorder(parents: np.ndarray) -> np.ndarray:
    """Return the records in the order of a depth-first walk, in which each comes before its children.

    >>> _preorder(np.array([2, NO_PARENT, 1, 1])).tolist()
    [1, 3, 2, 0]
    """
    children: dict[int, list[int]] = {}
    for record, parent in enumerate(parents.tolist()):
        children.setdefault(parent, []).append(record)
    order = []
    pending = children.get(NO_PARENT, [])
    while pending:
        order.append(pending.pop())
        pending += children.get(order[-1], [])
    return np.array(order, np.int64)


@kernel(allocates=False)
def _fill_presence_changes(
    preorder: np.ndarray,
    parents: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    counts: np.ndarray,
    path: np.ndarray,
    changes: np.ndarray,
) -> None:
    """For each entry of the differences, write +1 if the record gains that q-gram, -1 if it loses it, and else 0.

    `counts` follows the walk: it holds the profile of the last record in `path`, and starts as all zeros.
    """
    depth = 0
    for record in preorder:
        while depth and path[depth - 1] != parents[record]:
            depth -= 1
            for k in range(starts[path[depth]], starts[path[depth] + 1]):
                counts[columns[k]] -= values[k]
        path[depth] = record
        depth += 1
        for k in range(starts[record], starts[record + 1]):
            was_present = counts[columns[k]] > 0
            counts[columns[k]] += values[k]
            changes[k] = int(counts[columns[k]] > 0) - int(was_present)
