"""The fastest matcher: rolling hashes, grouped in buckets, on all cores.

One hash table for all windows would miss the cache at nearly every look-up. So the work has three steps:

1. *Spread.* Each window gets a rolling hash (Karp and Rabin, "Efficient randomized pattern-matching
   algorithms", 1987), here a polynomial modulo 2^64. Its top bits choose a bucket, to which an entry is added.
2. *Link.* One bucket at a time, a table that fits the cache links each entry to the first with the same hash.
3. *Check.* The links are gathered from the entries, checked against the symbols and repaired. So the result is
   exact, whatever the hash does.

This module shares the steps out among the threads. `buckets` has the loops, and draws the entries and their pages.

A *window end* is the index in `symbols` of a window's last symbol. `links` holds, at each window end, the lowest
one with an equal window so far, and NO_WINDOW at any other index. `complements` maps each base to its complement
if a window counts as equal to its reverse complement, and is otherwise empty.

Windows that are short enough to need no hash are left to `by_keys`.
"""

import itertools
import os
from functools import partial
from typing import NamedTuple

import numpy as np

from slpviz.counting import buckets, by_dictionary, by_keys, by_suffixes, strands
from slpviz.counting.buckets import PAGE_SIZE
from slpviz.counting.link_check import find_wrong_links
from slpviz.counting.windows import COMPLEMENTS, NO_WINDOW, Windows
from slpviz.support import parallel

# A *piece* is the stretch of window ends, from `begin` up to `end`, that a thread works on in one go.
Piece = tuple[int, int]
_PIECES_PER_CORE = 4  # so that a core which finishes early finds more to do
_MIN_PIECE_SIZE = 1 << 16  # a smaller one would not repay its overhead
_MAX_PIECE_SIZE = 1 << 23  # progress is reported, and the work can be stopped, only between pieces
_MIN_PAGES_PER_BUCKET = 8  # in each piece; this keeps the padding of the last pages below an eighth

# Smaller buckets need smaller tables, but more buckets are more places to write to while spreading.
_BUCKET_SIZE = 16_384  # entries, at most, on average
_MAX_BUCKET_BITS = 11


class _Spread(NamedTuple):
    """The entries of all windows. Each piece has filled pages of its own, so the threads needed no locks."""

    entries: np.ndarray
    entries_by_piece: list[np.ndarray]  # the stretches of `entries` that are in use
    page_buckets: np.ndarray  # each page's bucket, or the number of buckets if it is not in use


def bytes_needed(symbol_count: int, window_count: int, symbol_bytes: int) -> int:
    """Return the memory for an int32 link at each symbol and a uint64 entry, with its padding, for each window.

    The arguments are those of every matcher's estimate: how many symbols and windows it is given, and the bytes
    that one symbol takes. The last makes no difference here.
    """
    return 4 * symbol_count + 9 * window_count


def link_equal_windows(windows: Windows) -> np.ndarray:
    """Link each window of a string to the first that equals it.

    >>> from slpviz.counting.reductions import text_windows
    >>> link_equal_windows(text_windows(np.frombuffer(b"abracadabra", np.uint8), 3)).tolist()
    [-1, -1, 2, 3, 4, 5, 6, 7, 8, 2, 3]
    """
    symbols, q = windows.symbols, windows.q
    if len(symbols) <= q:  # there is at most one window
        return windows.self_links()
    if (links := by_keys.try_linking(windows)) is not None:
        return links

    links = np.empty(len(symbols), np.int32)
    links[: q - 1] = NO_WINDOW
    bucket_bits = min(max(1, (len(symbols) // _BUCKET_SIZE).bit_length()), _MAX_BUCKET_BITS)
    pieces = _split_into_pieces(q - 1, len(symbols), 1 << bucket_bits)
    max_wrong = _max_wrong_links(len(symbols), q, len(pieces))

    spread = _spread_over_buckets(windows, links, pieces, bucket_bits)
    _link_equal_hashes(spread, 1 << bucket_bits, len(pieces))
    wrong_by_piece = _gather_and_check(windows, spread, links, pieces, max_wrong)
    if any(len(wrong) == max_wrong for wrong in wrong_by_piece):
        del links, spread  # the suffix array needs their memory
        return _link_by_suffixes(windows)
    # Equal windows have equal hashes, so a wrongly linked window can equal only others that are wrongly linked.
    by_dictionary.link_among(windows, np.concatenate(wrong_by_piece), links)
    return links


def random_base() -> int:
    """Return an odd base for the hash. Only an odd number has an inverse modulo 2^64."""
    return int.from_bytes(os.urandom(8)) | 1


def _max_wrong_links(symbol_count: int, q: int, piece_count: int) -> int:
    """Return the number of wrong links in one piece at which hashing is given up.

    Chance gives a few collisions, but Thue-Morse words give many for any polynomial hash modulo 2^64.
    A repair copies q symbols, and has an overhead in Python that is reckoned as 256. The limit keeps
    the cost of all repairs to about four passes over the symbols.
    """
    always_allowed = 64
    passes = 4
    repair_cost = max(q, 256)
    return always_allowed + passes * symbol_count // repair_cost // piece_count


def _link_by_suffixes(windows: Windows) -> np.ndarray:
    if windows.is_canonical:
        return strands.link_on_both_strands(by_suffixes.link_equal_windows, windows)
    return by_suffixes.link_equal_windows(windows)


def _complements(windows: Windows) -> np.ndarray:
    return COMPLEMENTS if windows.is_canonical else COMPLEMENTS[:0]


def _split_into_pieces(first_end: int, symbol_count: int, bucket_count: int) -> list[Piece]:
    """Split the window ends from `first_end`, which is q - 1, into several pieces for each core."""
    even_share = (symbol_count - first_end) // (_PIECES_PER_CORE * parallel.core_count()) + 1
    min_size = max(_MIN_PIECE_SIZE, _MIN_PAGES_PER_BUCKET * PAGE_SIZE * bucket_count)
    size = min(max(even_share, min_size), _MAX_PIECE_SIZE)
    size = max(size, first_end)  # each piece has to hash the q - 1 symbols before it as well
    return list(itertools.pairwise([*range(first_end, symbol_count, size), symbol_count]))


def _spread_over_buckets(
    windows: Windows, links: np.ndarray, pieces: list[Piece], bucket_bits: int
) -> _Spread:
    """Give each window an entry in the bucket of its hash. On the way, fill `links` with the self links."""
    bucket_count = 1 << bucket_bits
    powers = buckets.powers_of(random_base(), windows.q, needs_inverse=windows.is_canonical)
    page_bounds = np.cumsum([0, *((end - begin) // PAGE_SIZE + bucket_count for begin, end in pieces)])
    entries = np.empty(page_bounds[-1] * PAGE_SIZE, np.uint64)
    page_buckets = np.full(page_bounds[-1], bucket_count, np.uint16)

    def spread_piece(number: int) -> np.ndarray:
        begin, end = pieces[number]
        first_page = page_bounds[number]
        own_entries = entries[first_page * PAGE_SIZE :]
        cursors = np.zeros(bucket_count, np.uint32)
        windows.fill_self_links(links, begin, end)
        with np.errstate(over="ignore"):  # the hash is meant to wrap around
            page_count = buckets.spread_windows(
                windows.symbols, _complements(windows), windows.q, powers, links, begin, end,
                bucket_bits, cursors, own_entries, page_buckets[first_page:],
            )  # fmt: skip
        return own_entries[: page_count * PAGE_SIZE]

    entries_by_piece = parallel.run_all("hashing the q-grams", spread_piece, range(len(pieces)))
    return _Spread(entries, entries_by_piece, page_buckets)


def _link_equal_hashes(spread: _Spread, bucket_count: int, group_count: int) -> None:
    """Replace the hash in each entry by its link. A thread takes one of about `group_count` groups of buckets."""
    pages = np.argsort(spread.page_buckets, kind="stable")
    bounds = np.append(0, np.cumsum(np.bincount(spread.page_buckets, minlength=bucket_count)[:bucket_count]))
    group_size = max(1, bucket_count // group_count)
    groups = [bounds[first : first + group_size + 1] for first in range(0, bucket_count, group_size)]
    parallel.run_all(
        "matching the q-grams", partial(buckets.link_within_buckets, spread.entries, pages), groups
    )


def _gather_and_check(
    windows: Windows, spread: _Spread, links: np.ndarray, pieces: list[Piece], max_wrong: int
) -> list[np.ndarray]:
    """Fill `links` from the entries, and return up to `max_wrong` window ends of each piece whose links are wrong."""

    def finish_piece(number: int) -> np.ndarray:
        buckets.gather_links(spread.entries_by_piece[number], links)
        return find_wrong_links(
            windows.symbols, _complements(windows), windows.q, links, max_wrong, pieces[number]
        )

    return parallel.run_all("checking the matches", finish_piece, range(len(pieces)))
