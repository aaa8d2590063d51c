"""The compiled instructions agree with the plain ones, and stay inside their arrays."""

import numpy as np
import pytest

from slpviz.support import jit
from slpviz.support.instructions import append_copy, are_equal, prefetch

SIZES = [0, 1, 7, 8, 9, 31, 32, 33, 64, 65, 100]


@jit.kernel(allocates=False)
def copy_and_compare(array, filled, source, size, changed):
    """Append a copy, change the symbol at the index `changed`, and return whether the copy equals its source."""
    prefetch(array, 10**12)
    append_copy(array, filled, source, size)
    array[changed] += 1
    return are_equal(array, source, filled, size)


@pytest.mark.parametrize("way", ["interpreted", "compiled"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint32])
def test_copies_and_comparisons_of_any_size_at_any_distance_from_the_end(way, dtype):
    run = getattr(copy_and_compare, way)
    for size in SIZES:
        for room in (0, 1, 8, 31, 32, 40):
            filled = size + 1
            for changed in {0, filled, filled + size // 2, filled + size - 1, filled + size}:
                whole = np.arange(filled + size + room + 40).astype(dtype) % 100
                before, array = whole.copy(), whole[:-40]
                if changed == len(array):
                    continue
                is_changed = filled <= changed < filled + size
                assert run(array, filled, 1, size, changed) != is_changed
                array[changed] -= 1
                assert array[: filled + size].tolist() == [*before[:filled], *before[1:filled]]
                assert np.array_equal(whole[-40:], before[-40:])


def test_an_array_with_gaps_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        copy_and_compare.compiled(np.zeros(200, np.uint8)[::2], 10, 0, 5, 0)
