"""Suffix arrays, made in a way that shows its progress and can be abandoned.

>>> text = np.array(list(b"abab"), np.uint8)
>>> suffixes = sort_suffixes(text)
>>> suffixes.tolist(), common_prefixes(text, suffixes).tolist()
([2, 0, 3, 1], [2, 0, 1, 0])
"""

import numpy as np

from slpviz.support import parallel, scripts
from slpviz.support.jit import kernel

# The library's sort cannot be told to stop. From so many bytes it takes seconds, and so gets a process of its own.
_MIN_BYTES_FOR_PROCESS = 20 * 10**6
_SORTING_SCRIPT = """
import sys, numpy, pydivsufsort
text = numpy.frombuffer(bytearray(sys.stdin.buffer.read()), sys.argv[1])
sys.stdout.buffer.write(pydivsufsort.divsufsort(text).astype("i4", copy=False))
"""
_SORTING = "sorting the text's suffixes"


def sort_suffixes(text: np.ndarray) -> np.ndarray:
    """Return the offsets of a text's suffixes, in the order of the suffixes."""
    from pydivsufsort import divsufsort

    text = np.require(text, requirements=["C_CONTIGUOUS", "WRITEABLE"])  # as the library asks
    if _MIN_BYTES_FOR_PROCESS <= text.nbytes <= np.iinfo(np.int32).max:
        output = scripts.run_script(_SORTING, _SORTING_SCRIPT, [text.dtype.str], text.data)
        if output is not None:
            return np.frombuffer(output, np.int32)
    return parallel.run_one(_SORTING, lambda: divsufsort(text))


def common_prefixes(text: np.ndarray, suffixes: np.ndarray) -> np.ndarray:
    """Return how many symbols each suffix shares with the next in sorted order. The last has 0.

    pydivsufsort has this function too, but it holds the GIL, which would freeze the bar and the app for seconds.
    """
    shared = np.empty_like(suffixes)
    by_offset = np.empty_like(suffixes)
    steps_done = np.zeros(1, np.int64)
    stop = parallel.stop_flag()
    parallel.run_one(
        "comparing the text's suffixes",
        lambda: _find_common_prefixes(text, suffixes, by_offset, shared, steps_done, stop),
        lambda: steps_done[0] / (3 * len(text) + 1),
        stop,
    )
    return shared


@kernel(allocates=False)
def _find_common_prefixes(
    text: np.ndarray,
    suffixes: np.ndarray,
    by_offset: np.ndarray,
    shared: np.ndarray,
    steps_done: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Fill `shared`, in three passes with a step for each symbol.

    `by_offset` first gets the suffix that follows each one in sorted order, and then what the two share. A suffix
    shares at most one symbol fewer than the one that begins just before it, so that takes linear time. See Kärkkäinen,
    Manzini and Puglisi, "Permuted longest-common-prefix array", CPM 2009.
    """
    size = len(text)
    for rank in range(size):
        if stop[0]:
            return
        steps_done[0] = rank
        by_offset[suffixes[rank]] = suffixes[rank + 1] if rank + 1 < size else size
    length = 0
    for offset in range(size):
        if stop[0]:
            return
        steps_done[0] = size + offset
        other = int(by_offset[offset])
        if other == size:  # the last suffix
            length = 0
        while max(offset, other) + length < size and text[offset + length] == text[other + length]:
            length += 1
        by_offset[offset] = length
        length = max(length - 1, 0)
    for rank in range(size):
        if stop[0]:
            return
        steps_done[0] = 2 * size + rank
        shared[rank] = by_offset[suffixes[rank]]
