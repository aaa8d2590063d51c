"""Pieces of compiled work on all cores, while the caller stays free to show progress and to be stopped.

These are plain threads over loops that release the GIL. Numba's own `parallel` aborts the process when two
callers overlap, unless an optional library is installed.
"""

import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from slpviz.support import progress

T = TypeVar("T")

_POLL_SECONDS = 0.1
_MOST_AHEAD = 4  # threads for one reader; more would only wait for the GIL


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    activity: str, work: Callable[[Any], T], pieces: Sequence[Any], done: Callable[[], float] | None = None
) -> list[T]:
    """`work` on each piece. If the caller is interrupted, pieces not yet begun are dropped."""
    results: dict[int, T] = {}
    failures: list[BaseException] = []
    waiting = list(enumerate(pieces))[::-1]

    def serve() -> None:
        while True:
            try:
                number, piece = waiting.pop()
            except IndexError:
                return
            try:
                results[number] = work(piece)
            except BaseException as failure:
                failures.append(failure)
                waiting.clear()

    # Daemons, so that Ctrl-C need not wait for a suffix sort to end.
    threads = [threading.Thread(target=serve, daemon=True) for _ in range(min(core_count(), len(pieces)))]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                progress.report(activity, done() if done else len(results) / len(pieces))
                thread.join(_POLL_SECONDS)
    finally:
        waiting.clear()
    if failures:
        raise failures[0]
    return [results[number] for number in range(len(pieces))]


def run_one(activity: str, work: Callable[[], T], done: Callable[[], float] | None = None) -> T:
    """One long call that cannot be split. `done` may tell how far it is."""
    return run_all(activity, lambda _: work(), [None], done)[0]


def in_order(work: Callable[[Any], T], pieces: Iterable[Any]) -> Iterator[T]:
    """`map` on all cores, only a few pieces ahead of its reader."""
    pieces = iter(pieces)
    yield from map(work, itertools.islice(pieces, 1))  # most often the only one
    with ThreadPoolExecutor(workers := min(core_count(), _MOST_AHEAD)) as pool:
        begun = deque(pool.submit(work, piece) for piece in itertools.islice(pieces, 2 * workers))
        for piece in pieces:
            begun.append(pool.submit(work, piece))
            yield begun.popleft().result()
        yield from (each.result() for each in begun)
