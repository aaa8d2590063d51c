"""The exact products of all pairs of rows of a sparse matrix."""

import itertools

import numpy as np
from scipy import sparse

from slpviz.mining.profiles.rows import Rows
from slpviz.support import limits, progress
from slpviz.support.jit import kernel

# A sparse product spends k² steps on a column of k entries. A dense one spends rows² steps on any column, but each is
# some hundreds of times as quick. So a column that is filled to more than this share is multiplied densely.
_MIN_DENSE_SHARE = 1 / 16
_MIN_ENTRIES_PER_BLOCK = 1 << 20
_CELLS_PER_DENSE_BLOCK = 1 << 21  # 16 MB of floats
_ROWS_PER_SPARSE_BLOCK = 128
_MAX_EXACT_FLOAT = 2**52  # with a bit to spare, since the bound itself is computed in floats
_BYTES_PER_PAIR = 40  # the result, and the temporary matrices of this module and of the measures
_BYTES_PER_ENTRY = 32  # the copy that is sorted by column, and the columns' sizes


@progress.doing("comparing the records")
def row_products(rows: Rows) -> np.ndarray:
    """Return the matrix times its transpose, as a dense matrix of products.

    They are int64, unless the values are Python integers. A product may wrap around, but sums of products are still
    right as long as they fit themselves.

    >>> row_products(Rows(np.array([0, 2, 3]), np.array([0, 1, 1]), np.array([5, 2, -1]), 2)).tolist()
    [[29, -2], [-2, 1]]
    """
    count = rows.row_count
    needed = count * count * _BYTES_PER_PAIR + len(rows.values) * _BYTES_PER_ENTRY
    with limits.reserving_memory(needed, "comparing all pairs of records", "Try fewer records."):
        if rows.values.dtype == object:
            return _products_of_python_integers(rows)
        shared, lone_squares = _without_lone_entries(rows)
        products = np.diag(lone_squares)
        # Blocks of columns keep the temporary copies small. Each block costs a pass over all pairs of rows, so it
        # gets at least as many entries as there are pairs.
        step = max(_MIN_ENTRIES_PER_BLOCK, count * count)
        bounds = np.unique(np.append(shared.indptr.searchsorted(range(0, shared.nnz, step)), shared.shape[1]))
        for begin, end in progress.steps("comparing the records", list(itertools.pairwise(bounds))):
            block = shared[:, begin:end]
            is_dense = (np.diff(block.indptr) > count * _MIN_DENSE_SHARE) & _floats_are_exact(block)
            products += _dense_products(block[:, is_dense])
            products += _sparse_products(block[:, ~is_dense])
        return products


def _without_lone_entries(rows: Rows) -> tuple[sparse.csc_array, np.ndarray]:
    """Return the columns with at least two entries that are not 0, and each row's sum of squares in the other columns.

    An entry that is alone in its column adds only to its row's product with itself. Among unrelated records,
    nearly every entry is alone.
    """
    column_sizes = np.zeros(rows.column_count, np.int32)
    _count_entries(rows.columns, rows.values, column_sizes)
    is_shared = column_sizes > 1
    # SciPy would widen the row numbers to the type of the starts.
    column_starts = np.zeros(
        np.count_nonzero(is_shared) + 1, np.int32 if len(rows.values) < 2**31 else np.int64
    )
    np.cumsum(column_sizes[is_shared], out=column_starts[1:])
    # The shared columns are numbered from 1, and the others get 0. The sizes' memory is used again for that.
    new_columns = np.cumsum(is_shared, out=column_sizes)
    new_columns[~is_shared] = 0

    row_numbers, values = np.empty(column_starts[-1], np.int32), np.empty(column_starts[-1], np.int64)
    lone_squares = np.zeros(rows.row_count, np.int64)
    next_places = column_starts.copy()
    _sort_by_column(
        rows.starts, rows.columns, rows.values, new_columns, next_places, row_numbers, values, lone_squares
    )
    shape = (rows.row_count, len(column_starts) - 1)
    return sparse.csc_array((values, row_numbers, column_starts), shape), lone_squares


@kernel(allocates=False)
def _count_entries(columns: np.ndarray, values: np.ndarray, column_sizes: np.ndarray) -> None:
    for k in range(len(columns)):
        if values[k] != 0:
            column_sizes[columns[k]] += 1


@kernel(allocates=False)
def _sort_by_column(
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    new_columns: np.ndarray,
    next_places: np.ndarray,
    sorted_rows: np.ndarray,
    sorted_values: np.ndarray,
    lone_squares: np.ndarray,
) -> None:
    """Move each entry to the next place of its new column. Those count from 1, and 0 marks one that is left out."""
    for row in range(len(starts) - 1):
        for k in range(starts[row], starts[row + 1]):
            value, column = int(values[k]), new_columns[columns[k]] - 1
            if column < 0:
                lone_squares[row] += value * value
            elif value:
                sorted_rows[next_places[column]] = row
                sorted_values[next_places[column]] = value
                next_places[column] += 1


def _floats_are_exact(matrix: sparse.csc_array) -> bool:
    """Whether floats hold every partial sum exactly. None exceeds the largest product of a row with itself."""
    squares = np.bincount(matrix.indices, weights=np.square(matrix.data, dtype=np.float64))
    return bool(squares.max(initial=0) < _MAX_EXACT_FLOAT)


def _dense_products(matrix: sparse.csc_array) -> np.ndarray:
    count, column_count = matrix.shape
    products = np.zeros((count, count))
    step = max(1, _CELLS_PER_DENSE_BLOCK // max(count, 1))
    for begin in range(0, column_count, step):
        progress.checkpoint()
        block = matrix[:, begin : begin + step].astype(np.float64).toarray()
        products += block @ block.T
    return products.astype(np.int64)


def _sparse_products(matrix: sparse.csc_array) -> np.ndarray:
    count = matrix.shape[0]
    by_rows = matrix.tocsr()
    products = np.zeros((count, count), np.int64)
    for begin in range(0, count, _ROWS_PER_SPARSE_BLOCK):
        progress.checkpoint()
        block = slice(begin, begin + _ROWS_PER_SPARSE_BLOCK)
        products[block] = (by_rows[block] @ matrix.T).toarray()
    return products


def _products_of_python_integers(rows: Rows) -> np.ndarray:
    """Multiply one column at a time, since SciPy holds no Python integers."""
    products = np.zeros((rows.row_count, rows.row_count), object)
    row_of_entry = np.repeat(np.arange(rows.row_count), np.diff(rows.starts))
    by_column = np.argsort(rows.columns)
    column_starts = np.flatnonzero(np.diff(rows.columns[by_column])) + 1
    for entries in progress.steps("comparing the records", np.split(by_column, column_starts)):
        members, values = row_of_entry[entries], rows.values[entries]
        products[np.ix_(members, members)] += np.outer(values, values)
    return products
