"""Suffix arrays, made in a way that shows its progress and can be abandoned.

>>> text = np.array(list(b"abab"), np.uint8)
>>> suffixes = sort_suffixes(text)
>>> suffixes.tolist(), common_prefixes(text, suffixes).tolist()
([2, 0, 3, 1], [2, 0, 1, 0])
"""

import contextlib
import subprocess
import sys

import numpy as np

from slpviz.support import parallel, progress
from slpviz.support.jit import kernel

# The library's sort cannot be told to stop. From so many bytes it takes several seconds, and so gets a process that
# can be killed. Starting that and copying the arrays add about a tenth to the time.
_MIN_BYTES_FOR_PROCESS = 20 * 10**6
_SORTING_SCRIPT = """
import sys, numpy, pydivsufsort
text = numpy.empty(int(sys.argv[1]), sys.argv[2])
if sys.stdin.buffer.readinto(text) == text.nbytes:
    sys.stdout.buffer.write(pydivsufsort.divsufsort(text).astype("i4", copy=False))
"""
_SORTING = "sorting the text's suffixes"


def sort_suffixes(text: np.ndarray) -> np.ndarray:
    """Return the offsets of a text's suffixes, in the order of the suffixes."""
    from pydivsufsort import divsufsort

    text = np.require(text, requirements=["C_CONTIGUOUS", "WRITEABLE"])  # as the library asks
    if progress.can_be_abandoned() and _MIN_BYTES_FOR_PROCESS <= text.nbytes <= np.iinfo(np.int32).max:
        with contextlib.suppress(OSError):  # then it is done here, where the cause of a failure can be seen
            return _sort_in_process(text)
    return parallel.run_one(_SORTING, lambda: divsufsort(text))


def _sort_in_process(text: np.ndarray) -> np.ndarray:
    """Sort in a process that ends with this call. Raise `OSError` if it gives no whole result."""
    suffixes = np.empty(len(text), np.int32)
    # -P keeps a numpy.py in the user's folder from being imported.
    command = [sys.executable, "-P", "-c", _SORTING_SCRIPT, str(len(text)), text.dtype.str]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )

    def exchange() -> int:
        assert process.stdin and process.stdout
        with process.stdout:
            with process.stdin:
                process.stdin.write(text.data)
            return process.stdout.readinto(suffixes)  # type: ignore[attr-defined]

    try:
        if parallel.run_one(_SORTING, exchange) != suffixes.nbytes:
            raise OSError("the process that sorts has failed")
    finally:
        process.kill()
        process.wait()
    return suffixes


def common_prefixes(text: np.ndarray, suffixes: np.ndarray) -> np.ndarray:
    """Return how many symbols each suffix shares with the next in sorted order. The last has 0.

    pydivsufsort has this function too, but it holds the GIL, which would freeze the bar and the app for seconds.
    """
    shared = np.zeros_like(suffixes)
    ranks = np.empty_like(suffixes)
    steps_done = np.zeros(1, np.int64)
    stop = parallel.stop_flag()
    parallel.run_one(
        "comparing the text's suffixes",
        lambda: _find_common_prefixes(text, suffixes, ranks, shared, steps_done, stop),
        lambda: steps_done[0] / (2 * len(text) + 1),
        stop,
    )
    return shared


@kernel(allocates=False)
def _find_common_prefixes(
    text: np.ndarray,
    suffixes: np.ndarray,
    ranks: np.ndarray,
    shared: np.ndarray,
    steps_done: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Fill `shared`, with `ranks` as room for each offset's place in `suffixes`. There are two steps for each symbol.

    A suffix shares at most one symbol fewer than the suffix that begins just before it. So going through the text
    in order takes linear time. See Kasai and others, "Linear-time longest-common-prefix computation in suffix arrays
    and its applications", CPM 2001.
    """
    size = len(text)
    for rank in range(size):
        if stop[0]:
            return
        ranks[suffixes[rank]] = rank
        steps_done[0] = rank
    length = 0
    for offset in range(size):
        if stop[0]:
            return
        steps_done[0] = size + offset
        rank = int(ranks[offset])
        if rank == size - 1:
            length = 0
            continue
        other = int(suffixes[rank + 1])
        while max(offset, other) + length < size and text[offset + length] == text[other + length]:
            length += 1
        shared[rank] = length
        length = max(length - 1, 0)
