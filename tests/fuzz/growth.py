"""Inputs that grow by repeating a fragment, and the memory that reading one takes."""

import tracemalloc
from typing import NamedTuple
from unittest import mock

from slpviz.support import limits
from tests.fuzz.readers import read

NUMBER = b"@N@"  # in a fragment, this stands for the number of the copy, so that names can differ
# A hosted app takes 40 MB unpacked within 500 MB of memory, so about this many copies of a file need no check.
UNCHECKED_COPIES = 12
_FIXED_MEMORY = 2 * 10**6


class Family(NamedTuple):
    """Inputs made of a beginning, copies of a fragment, a middle, copies of a closing fragment, and an end."""

    reader: str
    beginning: bytes
    fragment: bytes
    middle: bytes = b""
    closing: bytes = b""
    end: bytes = b""

    def with_copies(self, count):
        return (
            self.beginning
            + _copies(self.fragment, count)
            + self.middle
            + _copies(self.closing, count)
            + self.end
        )

    def of_size(self, size):
        return self.with_copies(size // len(self.fragment + self.closing))


def _copies(fragment, count):
    if NUMBER not in fragment:
        return fragment * count
    return b"".join(fragment.replace(NUMBER, b"%d" % number) for number in range(100_000, 100_000 + count))


def memory_excess(reader, data, unpacked_size=0):
    """Return the reader's peak memory, divided by what it had asked leave for. Above 1, a limit could be passed."""
    estimates = [0]
    check = limits.check_memory

    def noting(needed, *words):
        check(needed, *words)
        estimates.append(needed)

    with mock.patch.object(limits, "check_memory", noting):
        tracemalloc.start()
        try:
            read(reader, data)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    return peak / (max(*estimates, UNCHECKED_COPIES * max(len(data), unpacked_size)) + _FIXED_MEMORY)
