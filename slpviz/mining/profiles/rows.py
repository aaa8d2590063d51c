"""Turning weights on rules into sparse rows of q-gram counts, without visiting the rules that have no weight.

A weight of +1 on each top rule of a record gives that record's counts. With -1 on those of another record as well, it
gives the difference of the two. A rule that both share then has the weight 0 by the time it is reached, and is never
opened. So the time follows the size of the difference, and not the length of the records.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from slpviz.counting.windows import NO_WINDOW
from slpviz.grammar import measures
from slpviz.mining.profiles.rule_grams import RuleGrams
from slpviz.support import limits, progress
from slpviz.support.jit import kernel, kernel_helper

_ENTRIES_PER_PIECE = 1 << 19  # are made between two reports of progress
_BYTES_PER_ENTRY = 24  # a column and a value, in a piece and again in the joined arrays
_END = -1  # of a linked list
_UNLISTED = -2  # in place of the next rule, for a rule that is in no list


class Rows(NamedTuple):
    """A sparse matrix laid out as SciPy's CSR, whose values may be Python integers.

    Row r has `values[k]` in `columns[k]`, for k from `starts[r]` up to `starts[r + 1]`, in no particular order.
    """

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    column_count: int

    @property
    def row_count(self) -> int:
        return len(self.starts) - 1

    def row(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the columns and the values of one row."""
        entries = slice(self.starts[number], self.starts[number + 1])
        return self.columns[entries], self.values[entries]


def count_rows(grams: RuleGrams, is_inner: np.ndarray, top_weights: sparse.csr_array) -> Rows:
    """Return the q-gram counts that follow from each row of `top_weights`, which has a column for each rule."""
    slp = grams.slp
    row_count = top_weights.shape[0]
    # The children of a rule of at most q symbols stab nothing. Rules that pass no weight on all come last.
    passes_on = is_inner & (slp.capped_lengths > min(grams.q, measures.INT64_SAFE))
    levels = np.where(passes_on, measures.heights(slp.left, slp.right, len(slp.terminals)), 0).astype(
        np.int32
    )

    first_in_level = np.full(levels.max(initial=0) + 1, _END, np.int32)
    next_in_level = np.full(slp.rule_count, _UNLISTED, np.int32)
    count_type = np.dtype(np.int32) if slp.length < 2**31 else slp.lengths.dtype
    rule_weights = np.zeros(slp.rule_count, count_type)
    counts = np.zeros(grams.column_count, count_type)
    is_touched = np.zeros(grams.column_count, np.bool_)
    top_starts, top_rules = top_weights.indptr.astype(np.int64), top_weights.indices.astype(np.int64)
    top_values = top_weights.data.astype(count_type)

    # A piece ends once it is full, so the row that fills it may add an entry for every column.
    room = min(_ENTRIES_PER_PIECE + grams.column_count, row_count * grams.column_count)
    columns, values = np.empty(room, np.int32), np.empty(room, count_type)
    row_sizes = np.zeros(row_count, np.int64)
    column_pieces, value_pieces = [columns[:0]], [values[:0]]
    row = 0
    while row < row_count:
        progress.report("counting in each record", row / row_count)
        row, size = _fill_piece(
            *(slp.left, slp.right, levels, grams.label_starts, grams.label_sizes, grams.columns),
            *(top_starts, top_rules, top_values, row),
            *(first_in_level, next_in_level, rule_weights, counts, is_touched),
            *(row_sizes, columns, values),
        )
        column_pieces.append(columns[:size].copy())
        value_pieces.append(values[:size].copy())
        needed = _BYTES_PER_ENTRY * sum(map(len, column_pieces))
        limits.check_memory(needed, "keeping the counts of each record", "Try a smaller q, or fewer records.")
    starts = np.append(0, np.cumsum(row_sizes))
    return Rows(starts, np.concatenate(column_pieces), np.concatenate(value_pieces), grams.column_count)


@kernel(allocates=False, many_passes=True)
def _fill_piece(
    left: np.ndarray,
    right: np.ndarray,
    levels: np.ndarray,
    label_starts: np.ndarray,
    label_sizes: np.ndarray,
    window_columns: np.ndarray,
    top_starts: np.ndarray,
    top_rules: np.ndarray,
    top_values: np.ndarray,
    row: int,
    first_in_level: np.ndarray,
    next_in_level: np.ndarray,
    rule_weights: np.ndarray,
    counts: np.ndarray,
    is_touched: np.ndarray,
    row_sizes: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
) -> tuple[int, int]:
    """Make rows from `row` on until a piece is full. Return the next row, and the number of entries in the piece.

    A rule may be opened only when all its parents have added to its weight. So the rules that have a weight wait in a
    linked list for each level, and the highest level goes first.

    Args:
        left, right: Each rule's children.
        levels: Each rule's height, or 0 if it passes no weight on to its children.
        label_starts, label_sizes, window_columns: The q-grams that each rule stabs, as `RuleGrams` has them.
        top_starts, top_rules, top_values: The weights that each row starts with, in CSR form.
        first_in_level, next_in_level: The linked lists.
        rule_weights, counts, is_touched: Scratch space for one row. Like the lists, it comes and is left empty.
        row_sizes, columns, values: These receive the rows.
    """
    filled = 0
    while row < len(row_sizes) and filled < _ENTRIES_PER_PIECE:
        highest = 0
        for k in range(top_starts[row], top_starts[row + 1]):
            _add_weight(top_rules[k], top_values[k], levels, first_in_level, next_in_level, rule_weights)
            highest = max(highest, levels[top_rules[k]])

        touched_end = filled
        for level in range(highest, -1, -1):
            while first_in_level[level] != _END:
                rule = first_in_level[level]
                weight = rule_weights[rule]
                first_in_level[level] = next_in_level[rule]
                next_in_level[rule] = _UNLISTED
                rule_weights[rule] = 0
                if weight == 0:
                    continue
                if level:
                    _add_weight(left[rule], weight, levels, first_in_level, next_in_level, rule_weights)
                    _add_weight(right[rule], weight, levels, first_in_level, next_in_level, rule_weights)
                for window_end in range(label_starts[rule], label_starts[rule] + label_sizes[rule]):
                    column = window_columns[window_end]
                    if column == NO_WINDOW:
                        continue
                    counts[column] += weight
                    if not is_touched[column]:
                        is_touched[column] = True
                        columns[touched_end] = column
                        touched_end += 1

        # Two records may derive the same text by different rules. Those counts have cancelled only now.
        row_start = filled
        for k in range(row_start, touched_end):
            column = columns[k]
            if counts[column] != 0:
                columns[filled] = column
                values[filled] = counts[column]
                filled += 1
            counts[column] = 0
            is_touched[column] = False
        row_sizes[row] = filled - row_start
        row += 1
    return row, filled


@kernel_helper
def _add_weight(
    rule: int,
    weight: int,
    levels: np.ndarray,
    first_in_level: np.ndarray,
    next_in_level: np.ndarray,
    rule_weights: np.ndarray,
) -> None:
    rule_weights[rule] += weight
    if next_in_level[rule] == _UNLISTED:
        next_in_level[rule] = first_in_level[levels[rule]]
        first_in_level[levels[rule]] = rule
