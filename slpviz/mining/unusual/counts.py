"""How common each window of a text is, for one q.

The text is cut into *blocks* of equal size, and a q-gram's count is the number of blocks in which it occurs. A table
or a stack trace repeats itself a lot, and would look common if each of its occurrences were counted.

The q-grams are counted by their hashes, in a table that does not tell colliding ones apart. So a few rare q-grams
seem common, which a stretch of many windows can bear, and no common one seems rare. A cell of the table holds the
count in its upper half, and in its lower half the number, from 1, of the last block that added to it.
"""

import math
from typing import NamedTuple

import numpy as np

from slpviz.support import limits
from slpviz.support.jit import kernel, kernel_helper

STEPS_PER_BIT = 8  # commonness is log2 of a count, in eighths, so that it fits into a byte

_HALF_CELL_BITS = 16
_MAX_BLOCKS = (1 << _HALF_CELL_BITS) - 1  # also the mask of a cell's lower half
_MAX_COMMONNESS = _HALF_CELL_BITS * STEPS_PER_BIT
# A block has √|T| symbols, but no more than this. In larger ones, nearly every short q-gram would occur.
_USUAL_BLOCK_SYMBOLS = 256

_HASH_BITS = 62  # masking to these gives the same result on Python's integers as on Numba's, which wrap
_HASH_MASK = (1 << _HASH_BITS) - 1
_HASH_BASE = 0x278DDE6E5FD29F05  # odd, and 2^62 divided by the golden ratio

# A small table is fast, so it grows only when more than one cell in this many is taken. It starts with room for a few
# times the q-grams of the last q.
_CELLS_PER_GRAM = 5
_EXPECTED_GROWTH = 3
_MIN_TABLE_BITS = 14
_GROWTH_BITS = 3
# It stops growing at three cells for each window, or at 256 MB.
_MAX_CELLS_PER_WINDOW = 3
_MAX_TABLE_BITS = 26
_CELLS_PER_WANTED_GRAM = 16  # when a few q-grams are looked for, most other windows should meet an empty cell


class Commonness(NamedTuple):
    """For each window, log2 of its q-gram's count, in steps of 1 / STEPS_PER_BIT. A q-gram of one block has 0."""

    q: int
    by_window: np.ndarray
    histogram: np.ndarray  # how many windows have each value
    gram_count: int  # about how many distinct q-grams there are

    @property
    def mean(self) -> float:
        return float(np.average(np.arange(len(self.histogram)), weights=self.histogram))

    @property
    def deviation(self) -> float:
        squares = (np.arange(len(self.histogram)) - self.mean) ** 2
        return math.sqrt(np.average(squares, weights=self.histogram))

    @property
    def unique_share(self) -> float:
        """The share of the windows whose q-gram occurs in one block only."""
        return int(self.histogram[0]) / len(self.by_window)

    @property
    def median(self) -> int:
        return int(self.histogram.cumsum().searchsorted(len(self.by_window) / 2))


def measure_commonness(symbols: np.ndarray, q: int, shorter_gram_count: int = 0) -> Commonness:
    """Return how common each window of q symbols is. There must be at least one.

    `shorter_gram_count` is the `gram_count` of a smaller q, which spares trying tables that are too small.
    Here the blocks have four windows each. "a" is in all four of them, "b" in two and "x" in one:

    >>> measure_commonness(np.array(list(b"aaab" b"aaaa" b"axxa" b"aaba")), 1).by_window.tolist()
    [16, 16, 16, 8, 16, 16, 16, 16, 16, 0, 0, 16, 16, 16, 8, 16]
    """
    window_count = len(symbols) - q + 1
    block_size = max(min(math.isqrt(window_count), _USUAL_BLOCK_SYMBOLS), -(-window_count // _MAX_BLOCKS))
    leaving_factor = pow(_HASH_BASE, q, 1 << _HASH_BITS)

    max_bits = min(max((_MAX_CELLS_PER_WINDOW * window_count).bit_length(), _MIN_TABLE_BITS), _MAX_TABLE_BITS)
    bits = min(
        max((_CELLS_PER_GRAM * _EXPECTED_GROWTH * shorter_gram_count).bit_length(), _MIN_TABLE_BITS), max_bits
    )
    while True:
        limits.check_memory(symbols.nbytes + window_count + (4 << bits), "finding what is unusual")
        table = np.zeros(1 << bits, np.uint32)
        max_grams = len(table) if bits == max_bits else len(table) // _CELLS_PER_GRAM
        gram_count = _count_blocks(symbols, q, leaving_factor, block_size, table, bits, max_grams)
        if gram_count <= max_grams:
            break
        bits = min(bits + _GROWTH_BITS, max_bits)

    counts = np.arange(window_count // block_size + 2)
    commonness_of_count = np.rint(STEPS_PER_BIT * np.log2(np.maximum(counts, 1))).astype(np.uint8)
    by_window = np.empty(window_count, np.uint8)
    histogram = np.zeros(_MAX_COMMONNESS + 1, np.int64)
    _look_up(symbols, q, leaving_factor, table, bits, commonness_of_count, by_window, histogram)
    return Commonness(q, by_window, histogram, int(gram_count))


def other_occurrences(symbols: np.ndarray, q: int, windows: np.ndarray) -> np.ndarray:
    """Return for each of these windows the first other one with the same q-gram, or -1.

    >>> other_occurrences(np.array(list(b"abcabxab")), 2, np.array([0, 1, 6])).tolist()
    [3, -1, 0]
    """
    hashes, grams = np.unique(_hashes_at(symbols, q, windows), return_inverse=True)
    bits = max((_CELLS_PER_WANTED_GRAM * len(hashes)).bit_length(), _MIN_TABLE_BITS)
    found = _find_twice(symbols, q, pow(_HASH_BASE, q, 1 << _HASH_BITS), hashes, bits)[grams]
    return np.where(found[:, 0] == windows, found[:, 1], found[:, 0])


@kernel_helper
def _with_symbol(hashed: int, symbol: int) -> int:
    """Return the hash of a string with one more symbol at its end."""
    return ((hashed + symbol) * _HASH_BASE) & _HASH_MASK


@kernel_helper
def _hash_of_start(symbols: np.ndarray, length: int) -> int:
    hashed = 0
    for offset in range(length):
        hashed = _with_symbol(hashed, int(symbols[offset]))
    return hashed


@kernel(allocates=False)
def _count_blocks(
    symbols: np.ndarray,
    q: int,
    leaving_factor: int,
    block_size: int,
    table: np.ndarray,
    bits: int,
    max_grams: int,
) -> int:
    """Fill the table of 2^bits cells, and return how many are taken. Give up once that is more than `max_grams`.

    The first symbol of a window adds `leaving_factor` times its value to the hash. The inner loop has no branch,
    which would be mispredicted half of the time, and its unsigned indexes spare Numba the test for negative ones.
    """
    window_count = len(symbols) - q + 1
    hashed = _hash_of_start(symbols, q - 1)
    taken = 0
    for begin in range(0, window_count, block_size):
        block = begin // block_size + 1
        for window in range(begin, min(begin + block_size, window_count)):
            hashed = _with_symbol(hashed, int(symbols[np.uint64(window + q - 1)]))
            cell = np.uint64(hashed >> (_HASH_BITS - bits))
            content = int(table[cell])
            taken += int(content == 0)
            count = (content >> _HALF_CELL_BITS) + int(content & _MAX_BLOCKS != block)
            table[cell] = count << _HALF_CELL_BITS | block
            hashed -= int(symbols[np.uint64(window)]) * leaving_factor
        if taken > max_grams:
            break
    return taken


@kernel(allocates=False)
def _look_up(
    symbols: np.ndarray,
    q: int,
    leaving_factor: int,
    table: np.ndarray,
    bits: int,
    commonness_of_count: np.ndarray,
    by_window: np.ndarray,
    histogram: np.ndarray,
) -> None:
    """Fill `by_window` and `histogram` from the table that `_count_blocks` has filled."""
    hashed = _hash_of_start(symbols, q - 1)
    for window in range(len(by_window)):
        hashed = _with_symbol(hashed, int(symbols[np.uint64(window + q - 1)]))
        content = int(table[np.uint64(hashed >> (_HASH_BITS - bits))])
        by_window[window] = commonness_of_count[np.uint64(content >> _HALF_CELL_BITS)]
        hashed -= int(symbols[np.uint64(window)]) * leaving_factor
    for commonness in by_window:  # in the loop above, this would wait for each read of the table
        histogram[commonness] += 1


@kernel
def _hashes_at(symbols: np.ndarray, q: int, windows: np.ndarray) -> np.ndarray:
    hashes = np.empty(len(windows), np.int64)
    for index, window in enumerate(windows):
        hashes[index] = _hash_of_start(symbols[window:], q)
    return hashes


@kernel
def _find_twice(
    symbols: np.ndarray, q: int, leaving_factor: int, hashes: np.ndarray, bits: int
) -> np.ndarray:
    """Return the first two windows that have each of these ascending hashes, with -1 for a missing one.

    A table of 2^bits cells counts the windows that are still wanted, and spares most others the binary search.
    """
    wanted = np.zeros(1 << bits, np.int32)
    for gram_hash in hashes:
        wanted[gram_hash >> (_HASH_BITS - bits)] += 2
    found = np.full((len(hashes), 2), -1, np.int64)
    hashed = _hash_of_start(symbols, q - 1)
    for window in range(len(symbols) - q + 1):
        hashed = _with_symbol(hashed, int(symbols[np.uint64(window + q - 1)]))
        cell = np.uint64(hashed >> (_HASH_BITS - bits))
        if wanted[cell]:
            gram = np.searchsorted(hashes, hashed)
            if gram < len(hashes) and hashes[gram] == hashed and found[gram, 1] < 0:
                found[gram, 0 if found[gram, 0] < 0 else 1] = window
                wanted[cell] -= 1
        hashed -= int(symbols[np.uint64(window)]) * leaving_factor
    return found
