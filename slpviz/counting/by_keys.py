"""Matching short windows over a small alphabet, by packing each into a number that indexes a table.

With the codes A = 0, C = 1, G = 2 and T = 3, the window GAT has the *key* 0b10_00_11. The table has a cell for
every possible key, which holds the first window end with that key. Nothing can collide, so nothing is checked.

A *letter* is a distinct symbol. A *window end* is the index of a window's last symbol. `links` starts as the
*self links*, with each window end linked to itself and NO_WINDOW elsewhere, and ends with each linked to the first
equal window.
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW, Windows
from slpviz.grammar.records import BASES
from slpviz.support import parallel
from slpviz.support.jit import kernel

_MAX_KEY_BITS = 21  # a table of 8 MB
_SAMPLE_SIZE = 1 << 12  # symbols that are looked at first, so that a large alphabet is ruled out cheaply


def keys_fit(letter_count: int, q: int, symbol_count: int) -> bool:
    """Whether a table with a cell for every possible window is small, and worth clearing for so many symbols."""
    bits_worth_clearing = symbol_count.bit_length() + 2  # up to 8 cells for each symbol
    return _bits_per_letter(letter_count) * q <= min(_MAX_KEY_BITS, bits_worth_clearing)


def try_linking(windows: Windows) -> np.ndarray | None:
    """Link each window of a string to the first that equals it. Return None if the windows do not fit into keys.

    >>> from slpviz.counting.reductions import text_windows
    >>> try_linking(text_windows(np.frombuffer(b"abaab", np.uint8), 2)).tolist()
    [-1, 1, 2, 3, 1]
    """
    symbols, q = windows.symbols, windows.q
    if symbols.dtype != np.uint8:
        return None
    is_in_sample = np.bincount(symbols[:_SAMPLE_SIZE], minlength=256) > 0
    is_in_sample[windows.barriers] = False
    if not keys_fit(int(is_in_sample.sum()), q, len(symbols)):
        return None
    letters = _letters_in(windows)
    if not keys_fit(len(letters), q, len(symbols)):
        return None

    # A letter's code is its rank. A barrier shares some letter's code, but no counted window contains it.
    codes = letters[1:].searchsorted(np.arange(256), "right")
    bits = _bits_per_letter(len(letters))
    table = np.full(1 << (bits * q), NO_WINDOW, np.int32)
    links = windows.self_links()
    parallel.run_one(
        "matching the q-grams",
        lambda: _link_by_key(symbols, codes, bits, q, windows.is_canonical, table, links),
    )
    return links


def _bits_per_letter(letter_count: int) -> int:
    return max(1, (letter_count - 1).bit_length())


def _letters_in(windows: Windows) -> np.ndarray:
    """Return the distinct symbols that are no barriers, ascending. Canonical windows get all four bases."""
    is_present = np.zeros(256, np.bool_)
    _mark_present(np.frombuffer(BASES, np.uint8) if windows.is_canonical else windows.symbols, is_present)
    is_present[windows.barriers] = False
    return np.flatnonzero(is_present)


@kernel(allocates=False)
def _mark_present(symbols: np.ndarray, is_present: np.ndarray) -> None:
    for symbol in symbols:
        is_present[symbol] = True


@kernel(allocates=False)
def _link_by_key(
    symbols: np.ndarray,
    codes: np.ndarray,
    bits: int,
    q: int,
    is_canonical: bool,
    table: np.ndarray,
    links: np.ndarray,
) -> None:
    """Roll a key along the symbols, and link each window to the first that had the same key.

    `codes` maps each byte to its code of `bits` bits. `table` must be all NO_WINDOW. With `is_canonical`, a window
    takes the smaller of its own key and that of its reverse complement.
    """
    key_mask = len(table) - 1
    forward_key = 0
    reverse_key = 0
    for window_end in range(len(symbols)):
        code = codes[symbols[window_end]]
        forward_key = (forward_key << bits | code) & key_mask
        key = forward_key
        if is_canonical:
            # A base has 2 bits, and its complement is 3 - code. That enters the other strand's key at the top.
            reverse_key = reverse_key >> 2 | (3 - code) << (2 * (q - 1))
            key = forward_key if forward_key < reverse_key else reverse_key
        if links[window_end] != NO_WINDOW:
            if table[key] == NO_WINDOW:
                table[key] = window_end
            links[window_end] = table[key]
