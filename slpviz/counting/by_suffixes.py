"""The matcher of the paper's experiments, which uses a suffix array and its LCP (longest common prefix) array.

Suffixes that begin with the same window are neighbors in sorted order, and share at least q symbols. For "abab"
at q = 2, the first two form such a group, so the window that ends at 3 is linked to the one that ends at 1:

    suffix   offset   shared with the next
    ab         2        2
    abab       0        0
    b          3        1
    bab        1        0

>>> from slpviz.counting.reductions import text_windows
>>> link_equal_windows(text_windows(np.array(list(b"abab"), np.uint8), 2)).tolist()
[-1, 1, 2, 1]
"""

import numpy as np

from slpviz.counting.windows import NO_WINDOW, Windows
from slpviz.support import parallel, suffix_array
from slpviz.support.jit import kernel

_BYTES_PER_NARROW_SYMBOL = 16  # four int32 arrays: suffixes, their ranks, LCP and links
_BYTES_PER_WIDE_SYMBOL = 48  # wide symbols are sorted as their bytes, and the result is then filtered


def bytes_needed(symbol_count: int, window_count: int, symbol_bytes: int) -> int:
    """Return the memory for sorting `symbol_count` symbols of `symbol_bytes` bytes each.

    Every matcher's estimate is also given the number of windows. This one does not need it.
    """
    return symbol_count * (_BYTES_PER_NARROW_SYMBOL if symbol_bytes == 1 else _BYTES_PER_WIDE_SYMBOL)


def sorted_suffixes(text: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the suffixes' offsets in sorted order, and how many symbols each shares with the next."""
    suffixes = suffix_array.sort_suffixes(text)
    return suffixes, suffix_array.common_prefixes(text, suffixes)


def link_equal_windows(windows: Windows) -> np.ndarray:
    """Link each window of a string to the first that equals it."""
    links = windows.self_links()
    suffixes, lcp = sorted_suffixes(windows.symbols)
    parallel.run_one("grouping suffixes", lambda: _link_groups(suffixes, lcp, windows.q, links))
    return links


@kernel(allocates=False)
def _link_groups(suffixes: np.ndarray, lcp: np.ndarray, q: int, links: np.ndarray) -> None:
    """Link the counted windows in each group of suffixes that share q symbols to the lowest of them.

    `suffixes` and `lcp` are the last two columns of the table above. `links` is indexed by a window's last symbol,
    and has NO_WINDOW where no counted window ends.
    """
    group_start = 0
    for group_last in range(len(suffixes)):
        if lcp[group_last] >= q:  # the group goes on
            continue
        if group_last > group_start:
            lowest_end = len(links)
            for rank in range(group_start, group_last + 1):
                window_end = suffixes[rank] + q - 1
                if links[window_end] != NO_WINDOW:
                    lowest_end = min(lowest_end, window_end)
            for rank in range(group_start, group_last + 1):
                window_end = suffixes[rank] + q - 1
                if links[window_end] != NO_WINDOW:
                    links[window_end] = lowest_end
        group_start = group_last + 1
