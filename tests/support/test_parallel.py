"""Work in threads ends when its caller no longer waits for it."""

import threading

import numpy as np
import pytest

from slpviz.support import parallel, progress
from slpviz.support.jit import kernel

PATIENCE_SECONDS = 60  # only a failing test waits so long


@kernel(allocates=False)
def spin(turns: np.ndarray, stop: np.ndarray) -> None:
    while not stop[0]:
        turns[0] += 1


def test_an_interrupted_caller_stops_a_compiled_kernel() -> None:
    turns, stop, has_ended = np.zeros(1, np.int64), parallel.stop_flag(), threading.Event()

    def work() -> None:
        spin.compiled(turns, stop)
        has_ended.set()

    def interrupt(*_: object) -> None:
        if turns[0]:
            raise KeyboardInterrupt

    with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
        parallel.run_one("spinning", work, stop=stop)
    assert has_ended.wait(PATIENCE_SECONDS)


def test_a_piece_that_fails_stops_the_others() -> None:
    stop = parallel.stop_flag()

    def work(piece: int) -> None:
        if piece == 0:
            raise ValueError("the first piece")
        spin(np.zeros(1, np.int64), stop)

    with pytest.raises(ValueError, match="the first piece"):
        parallel.run_all("spinning", work, range(5), stop=stop)
