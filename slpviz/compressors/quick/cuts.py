"""Where to cut a text into phrases, so that equal passages are cut alike.

A cut depends only on the few symbols around it. Two copies of a passage therefore have the same phrases, except at
their ends. Both functions return *bounds*: the offset of each phrase, and then the text's length.

>>> text = np.frombuffer(b"to be or not to be or", np.uint8)
>>> b"|".join(phrase.tobytes() for phrase in np.split(text, short_phrases(text)[1:-1]))
b'to |be| or| n|ot to |be| or'
"""

from collections.abc import Callable

import numpy as np

from slpviz.compressors.quick.scratch import scratch
from slpviz.support import parallel
from slpviz.support.jit import kernel

# Longer phrases make a larger dictionary, since one changed symbol makes its whole phrase new. Shorter ones make
# more rules, since no rule of the dictionary spans a cut.
_MEAN_LONG_PHRASE = 128
_WINDOW = (
    16  # the symbols whose hash decides a cut between long phrases: 32 bits, shifted by 2 for each symbol
)
_MAX_PHRASE = 1024  # a run such as "aaa…" has no cuts of its own
_BLOCK_SIZE = 1 << 19  # symbols that a thread takes at a time

_LOW_32_BITS = 2**32 - 1
# Odd, with no pattern in their bits, and small enough for the products to fit int64.
_WINDOW_FACTOR, _LEFT_FACTOR, _RIGHT_FACTOR = 0x4F1BBCDD, 0x9E3779B1, 0x85EBCA77


def long_phrases(text: np.ndarray) -> np.ndarray:
    """Cut wherever the hash of the last few symbols is one of the highest, which is about one place in 128."""
    return _without_overlong_phrases(_bounds(text, _cut_after_rare_windows))


def short_phrases(text: np.ndarray) -> np.ndarray:
    """Cut between two symbols if their pair has a lower hash than the pairs beside it, which is one place in 3."""
    return _bounds(text, _cut_at_local_minima)


def _bounds(text: np.ndarray, cut: Callable[[np.ndarray, int, int, np.ndarray], int]) -> np.ndarray:
    """Run one of the kernels below on all cores. It writes the cuts from `begin` up to `end`, and counts them."""

    def cuts_in_block(begin: int) -> np.ndarray:
        end = min(begin + _BLOCK_SIZE, len(text))
        cuts = scratch((end - begin) // 2 + 2, np.int32)  # no two cuts are neighbors
        return cuts[: cut(text, begin, end, cuts)]

    blocks = parallel.run_all(
        "cutting the text into phrases", cuts_in_block, range(0, len(text), _BLOCK_SIZE)
    )
    bounds = scratch(sum(map(len, blocks)) + 2, np.int32)
    return np.concatenate([[0], *blocks, [len(text)]], out=bounds)


def _without_overlong_phrases(bounds: np.ndarray) -> np.ndarray:
    """Cut each phrase of over `_MAX_PHRASE` symbols into pieces of that length, and a rest.

    >>> _without_overlong_phrases(np.array([0, 5, 2500])).tolist()
    [0, 5, 1029, 2053, 2500]
    """
    overlong = np.flatnonzero(np.diff(bounds) > _MAX_PHRASE)
    if not len(overlong):
        return bounds
    added = np.concatenate([np.arange(bounds[k] + _MAX_PHRASE, bounds[k + 1], _MAX_PHRASE) for k in overlong])
    added = added.astype(bounds.dtype)
    return np.insert(bounds, bounds.searchsorted(added), added)


@kernel(allocates=False)
def _cut_after_rare_windows(text: np.ndarray, begin: int, end: int, cuts: np.ndarray) -> int:
    """A rare window that overlaps the one before makes no cut, or else a run could be cut after every symbol."""
    count = window = 0
    first = last_rare = max(
        begin - 2 * _WINDOW, 0
    )  # early enough to see all that a cut at `begin` depends on
    symbols = text[first:end]
    for k in range(len(symbols)):
        hashed = (window * _WINDOW_FACTOR) & _LOW_32_BITS
        if hashed > _LOW_32_BITS - _LOW_32_BITS // _MEAN_LONG_PHRASE:
            offset = first + k
            if offset >= begin and offset - last_rare >= _WINDOW:
                cuts[count] = offset
                count += 1
            last_rare = offset
        window = (4 * window + int(symbols[k])) & _LOW_32_BITS
    return count


@kernel(allocates=False)
def _cut_at_local_minima(text: np.ndarray, begin: int, end: int, cuts: np.ndarray) -> int:
    """`here` is the hash of the pair that a cut at `first + k` would part. The zeros allow no cut before `begin`."""
    count = before = here = 0
    first = max(begin - 2, 0)
    symbols = text[first : end + 1]
    for k in range(len(symbols) - 1):
        after = (int(symbols[k]) * _LEFT_FACTOR + int(symbols[k + 1]) * _RIGHT_FACTOR) & _LOW_32_BITS
        # Branch-free, in a hot loop: every offset is written, and overwritten unless it is a cut.
        cuts[count] = first + k
        count += int(here < before) & int(here <= after)
        before, here = here, after
    return count
