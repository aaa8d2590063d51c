"""The loops of `by_hashes`: spreading the windows over buckets, linking within each, and gathering the links.

An *entry* is a uint64 with a window end in its low half. Its high half has 32 bits of the window's hash at first,
and the window's link in the end. A *window end* is the index in `symbols` of a window's last symbol.

All entries lie in one array, which is divided into *pages* of PAGE_SIZE. A page holds entries of one bucket, and a
bucket takes the next free page whenever its own is full. So nothing has to be counted beforehand, and each window is
hashed only once. What is left of a bucket's last page is padded with copies of its last entry, which change nothing.

Say that in "abcabc" the 2-grams ab and ca fall into bucket 0 with the hashes 7 and 9, and bc into bucket 1 with the
hash 7. With pages of two entries, the array is:

    page             0          1          2
    page_buckets     0          1          0
    after spreading  7|1  9|3   7|2  7|5   7|4  7|4     each is hash|window end
    after linking    1|1  3|3   2|2  2|5   1|4  1|4     each is link|window end

>>> pairs = np.array([[(7, 1), (9, 3)], [(7, 2), (7, 5)], [(7, 4), (7, 4)]], np.uint64)
>>> entries = (pairs[..., 0] << 32 | pairs[..., 1]).repeat(PAGE_SIZE // 2)  # stretched to fill real pages
>>> link_within_buckets(entries, pages=np.array([0, 2, 1]), bounds=np.array([0, 2, 3]))
>>> links = np.full(6, NO_WINDOW, np.int32)
>>> gather_links(entries, links)
>>> links.tolist()
[-1, 1, 2, 3, 1, 2]
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW
from slpviz.support.instructions import prefetch, unsigned
from slpviz.support.jit import kernel, kernel_helper

PAGE_SIZE = (
    128  # entries, and a power of two; smaller pages need less padding, but more jumps to read a bucket
)
_ENTRIES_PER_CACHE_LINE = 8
_PAGES_AHEAD = (
    2  # a page is prefetched so many before its turn, since the processor cannot guess which is next
)
_CELLS_PER_HASH = 3  # at least; a sparse table has short probes

# These are uint64, because arithmetic that mixes signed and unsigned 64-bit numbers gives floats.
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio; multiplying by it stirs the high bits
_HALF_BITS = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_EMPTY_CELL = np.uint64(2**64 - 1)  # greater than any entry


def powers_of(base: int, q: int, needs_inverse: bool) -> np.ndarray:
    """Return the base to the powers 1, q, -1 and q - 1, modulo 2^64. An inverse that is not needed is left as 1."""
    exponents = (1, q, -1 if needs_inverse else 0, q - 1)
    return np.array([pow(base, exponent, 2**64) for exponent in exponents], np.uint64)


@kernel(allocates=False)
def spread_windows(
    symbols: np.ndarray,
    complements: np.ndarray,
    q: int,
    powers: np.ndarray,
    links: np.ndarray,
    begin: int,
    end: int,
    bucket_bits: int,
    cursors: np.ndarray,
    entries: np.ndarray,
    page_buckets: np.ndarray,
) -> int:
    """Hash the windows that end from `begin` up to `end`, and add each to its bucket. Return how many pages they fill.

    With the base B, the hash of the window xyz is x·B² + y·B + z.

    Args:
        complements: Maps each base to its complement, or is empty. If it is not, the hash of the reverse complement
            rolls along too, in the other direction, and the smaller of the two is taken.
        powers: B to the powers 1, q, -1 and q - 1.
        links: Is only read, to skip the indexes at which no counted window ends.
        bucket_bits: How many of a hash's top bits choose its bucket.
        cursors: Must be all 0. For each bucket, it holds the index in `entries` at which to write next.
        entries: Must have room for all these windows, and for one more page for each bucket.
        page_buckets: Receives the bucket of each page that is filled.
    """
    base = powers[0]
    base_to_q = powers[1]
    inverse = powers[2]
    top_power = powers[3]

    forward_hash = reverse_hash = np.uint64(0)
    for symbol in symbols[begin + 1 - q : begin]:
        forward_hash = forward_hash * base + np.uint64(symbol)
        if len(complements):
            reverse_hash = reverse_hash * inverse + np.uint64(complements[symbol]) * top_power

    last_symbols = symbols[begin:end]
    first_symbols = symbols[begin + 1 - q : end]
    piece_links = links[begin:end]
    leaving = leaving_complement = np.uint64(0)  # the first symbol of the window before
    page_count = 0
    for k in range(len(last_symbols)):
        forward_hash = forward_hash * base + (np.uint64(last_symbols[k]) - leaving * base_to_q)
        leaving = np.uint64(first_symbols[k])
        window_hash = forward_hash
        if len(complements):
            entering_complement = np.uint64(complements[last_symbols[k]])
            reverse_hash = reverse_hash * inverse + (
                entering_complement * top_power - leaving_complement * inverse
            )
            leaving_complement = np.uint64(complements[first_symbols[k]])
            window_hash = forward_hash if forward_hash < reverse_hash else reverse_hash
        if piece_links[k] == NO_WINDOW:
            continue
        mixed = (window_hash ^ (window_hash >> _HALF_BITS)) * _MIXER
        bucket = mixed >> np.uint64(64 - bucket_bits)
        cursor = int(cursors[bucket])
        if cursor % PAGE_SIZE == 0:  # the bucket has no page yet, or has filled it
            cursor = page_count * PAGE_SIZE
            page_buckets[page_count] = bucket
            page_count += 1
        high_half = (mixed >> np.uint64(16)) << _HALF_BITS  # bits 16 to 47, which no bucket uses
        entries[unsigned(cursor)] = high_half | np.uint64(begin + k)
        cursors[bucket] = cursor + 1

    _pad_pages(cursors, entries)
    return page_count


@kernel_helper
def _pad_pages(cursors: np.ndarray, entries: np.ndarray) -> None:
    """Repeat the entry before each cursor up to the end of its page."""
    for cursor in cursors:
        for index in range(cursor, cursor + -cursor % PAGE_SIZE):
            entries[unsigned(index)] = entries[cursor - 1]


@kernel
def link_within_buckets(entries: np.ndarray, pages: np.ndarray, bounds: np.ndarray) -> None:
    """Replace each entry's hash by its link: the lowest window end of its bucket that has the same hash.

    Bucket k has the pages `pages[bounds[k] : bounds[k + 1]]`, in the order of their window ends. Buckets differ much
    in their number of entries, but little in their number of distinct hashes. So one table serves them all, and
    after the first it seldom has to grow.
    """
    table = np.empty(PAGE_SIZE, np.uint64)
    for bucket in range(len(bounds) - 1):
        _clear(table)
        hash_count = 0
        for turn in range(bounds[bucket], bounds[bucket + 1]):
            while len(table) < _CELLS_PER_HASH * (hash_count + PAGE_SIZE):
                table = _doubled(table)
            coming_page = pages[min(turn + _PAGES_AHEAD, len(pages) - 1)]
            for index in range(0, PAGE_SIZE, _ENTRIES_PER_CACHE_LINE):
                prefetch(entries, coming_page * PAGE_SIZE + index)
            hash_count += _link_page(entries, pages[turn], table)


@kernel_helper
def _link_page(entries: np.ndarray, page: int, table: np.ndarray) -> int:
    """Link one page's entries, and return how many had a new hash.

    Whether a hash is new cannot be predicted, so nothing here branches on that.
    """
    new_count = 0
    for k in range(PAGE_SIZE):
        index = unsigned(page * PAGE_SIZE + k)
        entry = entries[index]
        cell = _cell_for(entry, table)
        new_count += int(table[cell] == _EMPTY_CELL)
        first = min(table[cell], entry)  # an earlier entry with this hash, or else this one
        table[cell] = first
        entries[index] = first << _HALF_BITS | entry & _LOW_HALF
    return new_count


@kernel_helper
def _cell_for(entry: np.uint64, table: np.ndarray) -> np.uint64:
    """Return the cell that holds an entry with this one's hash, or else the empty one in which it belongs.

    This is open addressing. The table's size is a power of two.
    """
    cell_mask = np.uint64(len(table) - 1)
    cell = (entry >> _HALF_BITS) & cell_mask
    # The first term is 0 if the hashes are equal, and the second if the cell is empty. So one branch tests both.
    while min((table[cell] ^ entry) >> _HALF_BITS, table[cell] ^ _EMPTY_CELL):
        cell = (cell + np.uint64(1)) & cell_mask
    return cell


@kernel_helper
def _doubled(table: np.ndarray) -> np.ndarray:
    """Return a table of twice the size, with the same entries."""
    larger = np.empty(2 * len(table), np.uint64)
    _clear(larger)
    for entry in table:
        if entry != _EMPTY_CELL:
            larger[_cell_for(entry, larger)] = entry
    return larger


@kernel_helper
def _clear(table: np.ndarray) -> None:
    for cell in range(len(table)):
        table[cell] = _EMPTY_CELL


@kernel(allocates=False)
def gather_links(entries: np.ndarray, links: np.ndarray) -> None:
    """Store the link of each linked entry in `links`, at its window end.

    Pages were taken in the order of the text, so these writes stay close together. Made bucket by bucket, while
    linking, each would miss the cache.
    """
    for entry in entries:
        links[entry & _LOW_HALF] = entry >> _HALF_BITS
