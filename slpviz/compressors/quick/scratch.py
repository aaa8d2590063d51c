"""Working arrays whose memory goes back to the system as soon as they are dropped.

The C library keeps freed blocks of up to 32 MB for the thread that made them. Those of the compressor would still
count as used while the finished grammar is built, and so raise the peak by half.
"""

import contextlib
import mmap

import numpy as np
from numpy.typing import DTypeLike

_MIN_MAPPED_BYTES = 1 << 18  # a smaller array is not worth a system call
_MIN_BYTES_FOR_HUGE_PAGES = 1 << 22  # as in NumPy; they are quicker, but round the used part up to 2 MB


def scratch(length: int, dtype: DTypeLike) -> np.ndarray:
    """Return an array of zeros. The part of it that is never touched costs nothing."""
    size = length * np.dtype(dtype).itemsize
    if size < _MIN_MAPPED_BYTES:
        return np.zeros(length, dtype)
    try:
        memory = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    except OSError as error:
        raise MemoryError from error
    if size >= _MIN_BYTES_FOR_HUGE_PAGES:
        with contextlib.suppress(AttributeError, OSError):  # only Linux has them
            memory.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(memory, dtype)
