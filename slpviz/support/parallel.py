"""Pieces of compiled work on all cores, while the caller stays free to show progress and to be stopped.

These are plain threads over loops that release the GIL. Numba's own `parallel` aborts the process when two
callers overlap, unless an optional library is installed.
"""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from slpviz.support import progress

T = TypeVar("T")

_POLL_SECONDS = 0.1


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
