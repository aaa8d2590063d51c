"""Pieces of compiled work on all cores, while the caller stays free to show progress and to be stopped.

These are plain threads over loops that release the GIL. Numba's own `parallel` aborts the process when two
callers overlap, unless an optional library is installed.
"""

import contextvars
import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from slpviz.support import progress

T = TypeVar("T")

_POLL_SECONDS = 0.1  # how often progress is reported
_MAX_THREADS_IN_ORDER = 4  # for `in_order`, whose work is partly Python; more would only wait for the GIL


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stop_flag() -> np.ndarray:
    """Return a flag by which a long kernel learns that nobody waits for its result any more.

    Give it both to the kernel and, as `stop`, to `run_one` or `run_all`. The kernel looks at `stop[0]` in its outer
    loop, and returns anything at all once that is true. The loop must also write to some array, or else the compiler
    may read the flag only once.

    >>> def count_up(counter, limit, stop):
    ...     while counter[0] < limit and not stop[0]:
    ...         counter[0] += 1
    >>> counter, stop = np.zeros(1, np.int64), stop_flag()
    >>> run_one("counting", lambda: count_up(counter, 5, stop), done=lambda: counter[0] / 5, stop=stop)
    """
    return np.zeros(1, np.bool_)


def run_all(
    activity: str,
    work: Callable[[Any], T],
    pieces: Sequence[Any],
    done: Callable[[], float] | None = None,
    stop: np.ndarray | None = None,
) -> list[T]:
    """Call `work` on each piece, on all cores, and return the results in order.

    Progress is reported under the name `activity`. It is the share of finished pieces, or what `done` returns.
    If one piece fails, or the caller is interrupted, the pieces that have not begun are dropped, and the
    `stop_flag` is set for those that have. This function then raises, so what they return is never used.
    """
    stop = stop_flag() if stop is None else stop
    results: dict[int, T] = {}
    # A failure that stays in this list keeps the work's arrays in a cycle. So whoever ends last empties it.
    failures: list[BaseException] = []
    has_caller_left = threading.Event()
    waiting = list(enumerate(pieces))[::-1]  # reversed, since the threads pop from its end

    def serve() -> None:
        while not stop[0]:
            try:
                number, piece = waiting.pop()
            except IndexError:
                return
            try:
                results[number] = work(piece)
            except BaseException as failure:
                failures.append(failure)
                stop[0] = True
                if has_caller_left.is_set():
                    failures.clear()

    def fraction_done() -> float | None:
        if done:
            return done()
        return len(results) / len(pieces) if len(pieces) > 1 else None

    # Daemons, so that Ctrl-C need not wait for a suffix sort to end. They share the caller's tracker.
    threads = [
        threading.Thread(target=contextvars.copy_context().run, args=(serve,), daemon=True)
        for _ in range(min(core_count(), len(pieces)))
    ]
    try:
        with progress.doing(activity):
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive():
                    progress.report(activity, fraction_done())
                    thread.join(_POLL_SECONDS)
    except BaseException:
        stop[0] = True
        has_caller_left.set()
        failures.clear()
        raise
    if failures:
        del failures[1:]
        raise failures.pop()
    return [results[number] for number in range(len(pieces))]


def run_one(
    activity: str,
    work: Callable[[], T],
    done: Callable[[], float] | None = None,
    stop: np.ndarray | None = None,
) -> T:
    """Make one long call in a thread, so that the caller can report progress. `done` and `stop` are as in `run_all`."""
    return run_all(activity, lambda _: work(), [None], done, stop)[0]


def in_order(work: Callable[[Any], T], pieces: Iterable[Any]) -> Iterator[T]:
    """Yield `work` of each piece in order, computing on all cores but only a few pieces ahead of the reader."""
    pieces = iter(pieces)
    # There is usually only one piece, and that needs no threads.
    yield from map(work, itertools.islice(pieces, 1))
    thread_count = min(core_count(), _MAX_THREADS_IN_ORDER)
    with ThreadPoolExecutor(thread_count) as pool:
        running = deque(pool.submit(work, piece) for piece in itertools.islice(pieces, 2 * thread_count))
        for piece in pieces:
            running.append(pool.submit(work, piece))
            yield running.popleft().result()
        for future in running:
            yield future.result()
