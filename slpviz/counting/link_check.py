"""Checking links that were made from hashes, by comparing the symbols of the two windows.

Comparing q symbols for every link would be slow. But a repeat gives a *row* of links that advance together. If the
window at 20 is linked to 5, 21 to 6 and 22 to 7, then one comparison of q + 2 symbols checks all three. New text
gives a row too, of windows that are linked to themselves, and that needs no comparison.

If the repeat is on the other strand of DNA, the links count down instead: 20 to 5, then 21 to 4. Each is then a row
of its own, but only one of its symbols is new.

A *window end* is the index in `symbols` of a window's last symbol, and `links` maps it to an earlier one or to itself.
A *piece* is the window ends from `begin` up to `end`. `complements` maps each base to its complement, and is empty
unless a window counts as equal to its reverse complement.
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW
from slpviz.support.instructions import are_equal, prefetch, unsigned
from slpviz.support.jit import kernel, kernel_helper

_ROWS_AHEAD = 24  # the symbols that a link leads to may lie anywhere, so they are prefetched this early


def find_wrong_links(
    symbols: np.ndarray,
    complements: np.ndarray,
    q: int,
    links: np.ndarray,
    limit: int,
    piece: tuple[int, int],
) -> np.ndarray:
    """Return the first `limit` window ends in a piece whose window differs from the one that it is linked to.

    Here "bc" is linked to "ba":

    >>> symbols, links = np.frombuffer(b"ababc", np.uint8), np.array([NO_WINDOW, 1, 2, 1, 2])
    >>> find_wrong_links(symbols, symbols[:0], 2, links, limit=10, piece=(1, 5)).tolist()
    [4]
    """
    begin, end = piece
    symbols = np.ascontiguousarray(symbols)
    bounds = np.empty(end - begin + 1, np.int32)
    row_count = _find_rows(links, begin, end, bounds)
    wrong = np.empty(limit, np.int64)
    wrong_count = _check_rows(symbols, complements, q, links, bounds[: row_count + 1], wrong)
    return wrong[:wrong_count]


@kernel(allocates=False)
def _find_rows(links: np.ndarray, begin: int, end: int, bounds: np.ndarray) -> int:
    """Write where each row begins into `bounds`, followed by `end`. Return the number of rows.

    A stretch of NO_WINDOW counts as one row.
    """
    row_count = 0
    continuing_link = NO_WINDOW - 1  # no link has this value, so the first one begins a row
    for window_end in range(begin, end):
        link = links[unsigned(window_end)]
        # Where rows end cannot be predicted. So each index is written, and then kept or not without a branch.
        bounds[unsigned(row_count)] = window_end
        row_count += int(link != continuing_link)
        continuing_link = link + int(link != NO_WINDOW)
    bounds[row_count] = end
    return row_count


@kernel(allocates=False)
def _check_rows(
    symbols: np.ndarray,
    complements: np.ndarray,
    q: int,
    links: np.ndarray,
    bounds: np.ndarray,
    wrong: np.ndarray,
) -> int:
    """Write the window ends with wrong links into `wrong` until it is full, and return their number.

    Row k has the window ends from `bounds[k]` up to `bounds[k + 1]`.
    """
    wrong_count = 0
    reverse_end = reverse_link = (
        NO_WINDOW  # the window end and link that would continue a match on the other strand
    )
    for row in range(len(bounds) - 1):
        prefetch(symbols, links[unsigned(bounds[unsigned(min(row + _ROWS_AHEAD, len(bounds) - 2))])])
        begin, end = int(bounds[row]), int(bounds[row + 1])
        first_link = int(links[unsigned(begin)])
        if first_link in (NO_WINDOW, begin):
            continue
        if are_equal(symbols, begin + 1 - q, first_link + 1 - q, q - 1 + end - begin):
            continue
        for window_end in range(begin, end):
            link = int(links[window_end])
            unchecked = 1 if window_end == reverse_end and link == reverse_link else q
            if len(complements) and _is_reverse_complement(
                symbols, complements, window_end, link + 1 - q, unchecked
            ):
                reverse_end = window_end + 1
                reverse_link = link - 1
            elif not are_equal(symbols, window_end + 1 - q, link + 1 - q, q):
                wrong[wrong_count] = window_end
                wrong_count += 1
                if wrong_count == len(wrong):
                    return wrong_count
    return wrong_count


@kernel_helper
def _is_reverse_complement(
    symbols: np.ndarray, complements: np.ndarray, last: int, other_first: int, size: int
) -> bool:
    """Whether the `size` symbols that end at `last` are the reverse complement of those from `other_first`."""
    k = 0
    while k < size and symbols[unsigned(last - k)] == complements[symbols[unsigned(other_first + k)]]:
        k += 1
    return k == size
