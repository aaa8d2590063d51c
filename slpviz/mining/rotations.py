"""Telling whether two periodic runs repeat the same string, wherever in it each of them begins."""

import numpy as np

from slpviz.support.jit import kernel


def rotation_key(period: np.ndarray) -> bytes:
    """Return bytes that are equal for two strings exactly if one is a rotation of the other.

    >>> [rotation_key(np.frombuffer(period, np.uint8)) for period in (b"cab", b"bca", b"bac")]
    [b'abc', b'abc', b'acb']
    """
    return np.roll(period, -_least_rotation(period)).tobytes()


@kernel(allocates=False)
def _least_rotation(symbols: np.ndarray) -> int:
    """Return the offset at which the rotation that sorts first begins, in linear time.

    Two offsets compete. If their rotations agree for k symbols and then differ, the larger one is out, and so
    are the k offsets after it, each of which would lose to its counterpart in the same way.
    """
    size = len(symbols)
    best = 0
    rival = 1
    agreed = 0
    while rival < size and agreed < size:
        ours = symbols[(best + agreed) % size]
        theirs = symbols[(rival + agreed) % size]
        if ours == theirs:
            agreed += 1
            continue
        if ours < theirs:
            rival += agreed + 1
        else:
            best = max(best + agreed + 1, rival)
            rival = best + 1
        agreed = 0
    return best
