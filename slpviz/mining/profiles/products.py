"""The exact products of all pairs of rows of a sparse matrix."""

import numpy as np
from scipy import sparse

from slpviz.mining.profiles.rows import Rows
from slpviz.support import limits, progress

# A sparse product spends k² steps on a column of k entries. A dense one spends rows² steps on any column, but each is
# some hundreds of times as quick. So a column that is filled to more than this share is multiplied densely.
_MIN_DENSE_SHARE = 1 / 16
_CELLS_PER_DENSE_BLOCK = 1 << 21  # 16 MB of floats
_ROWS_PER_SPARSE_BLOCK = 128
_MAX_EXACT_FLOAT = 2**52  # with a bit to spare, since the bound itself is computed in floats
_BYTES_PER_PAIR = 40  # the result, and the temporary matrices of this module and of the measures
_BYTES_PER_ENTRY = 48  # the copies by column and by row


@progress.doing("comparing the records")
def row_products(rows: Rows) -> np.ndarray:
    """Return the matrix times its transpose, as a dense matrix with the type of its values.

    int64 may wrap around. Sums of the results are still right, as long as they fit themselves.

    >>> row_products(Rows(np.array([0, 2, 3]), np.array([0, 1, 1]), np.array([5, 2, -1]), 2)).tolist()
    [[29, -2], [-2, 1]]
    """
    count = rows.row_count
    needed = count * count * _BYTES_PER_PAIR + len(rows.values) * _BYTES_PER_ENTRY
    with limits.reserving_memory(needed, "comparing all pairs of records", "Try fewer records."):
        if rows.values.dtype == object:
            return _products_of_python_integers(rows)
        matrix = sparse.csr_array(
            (rows.values, rows.columns, rows.starts), (count, rows.column_count)
        ).tocsc()
        matrix.eliminate_zeros()
        column_sizes = np.diff(matrix.indptr)
        is_dense = (column_sizes > max(1, count * _MIN_DENSE_SHARE)) & _floats_are_exact(rows)
        return _dense_products(matrix[:, is_dense]) + _sparse_products(
            matrix[:, ~is_dense & (column_sizes > 0)]
        )


def _floats_are_exact(rows: Rows) -> bool:
    """Whether floats hold every partial sum exactly. None exceeds the largest product of a row with itself."""
    squares = np.bincount(rows.row_of_entry, weights=np.square(rows.values, dtype=np.float64))
    return bool(squares.max(initial=0) < _MAX_EXACT_FLOAT)


def _dense_products(matrix: sparse.csc_array) -> np.ndarray:
    count, column_count = matrix.shape
    products = np.zeros((count, count))
    step = max(1, _CELLS_PER_DENSE_BLOCK // max(count, 1))
    for begin in progress.steps("comparing the records", range(0, column_count, step)):
        block = matrix[:, begin : begin + step].astype(np.float64).toarray()
        products += block @ block.T
    return products.astype(np.int64)


def _sparse_products(matrix: sparse.csc_array) -> np.ndarray:
    count = matrix.shape[0]
    by_rows = matrix.tocsr()
    products = np.zeros((count, count), np.int64)
    for begin in progress.steps("comparing the records", range(0, count, _ROWS_PER_SPARSE_BLOCK)):
        block = slice(begin, begin + _ROWS_PER_SPARSE_BLOCK)
        products[block] = (by_rows[block] @ matrix.T).toarray()
    return products


def _products_of_python_integers(rows: Rows) -> np.ndarray:
    """Multiply one column at a time, since SciPy holds no Python integers."""
    products = np.zeros((rows.row_count, rows.row_count), object)
    row_of_entry = rows.row_of_entry
    by_column = np.argsort(rows.columns)
    column_starts = np.flatnonzero(np.diff(rows.columns[by_column])) + 1
    for entries in progress.steps("comparing the records", np.split(by_column, column_starts)):
        members, values = row_of_entry[entries], rows.values[entries]
        products[np.ix_(members, members)] += np.outer(values, values)
    return products
