"""Sharing work that is plain Python among the cores, which threads cannot do.

Each helper is a fork of this process, so it needs no start-up, and nothing is sent to it.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from slpviz.support import jit, progress

T = TypeVar("T")

# A fork inherits the locks that other threads hold, such as that of an import, and could wait for one for ever. So a
# helper is given up once it is later than the whole work has taken so far, and at least this late.
_MIN_PATIENCE_SECONDS = 20


def can_fork() -> bool:
    """Whether the system forks safely, and the caller is not one thread of a server, whose others may hold locks."""
    is_child = multiprocessing.current_process().daemon  # which may have no children of its own
    return sys.platform == "linux" and threading.current_thread() is threading.main_thread() and not is_child


def run_tasks(activity: str, tasks: Sequence[Callable[[], T]], helper_count: int) -> list[T]:
    """Return the results of the tasks, in order. They are run by this process and by so many forks of it.

    Each process takes the next task when it is free, so the longest should come first. There may be up to 256 tasks,
    which must not depend on each other, and whose results must be picklable. If a helper fails, its tasks are run
    here, where their errors can be seen.

    >>> run_tasks("adding", [lambda: 1 + 1, lambda: 2 + 2], helper_count=0)
    [2, 4]
    """
    results: dict[int, T] = {}

    def run_here(number: int) -> None:
        progress.report(activity, number / len(tasks))
        results[number] = tasks[number]()

    if helper_count:
        began = time.monotonic()
        with _queue(len(tasks)) as untaken, contextlib.ExitStack() as helpers:
            pipes = [helpers.enter_context(_helper(tasks, untaken)) for _ in range(helper_count)]
            for number in untaken:
                run_here(number)
            patience = max(_MIN_PATIENCE_SECONDS, time.monotonic() - began)
            for pipe in pipes:
                with contextlib.suppress(EOFError, OSError):
                    results |= pipe.recv() if pipe.poll(patience) else {}
    for number in range(len(tasks)):
        if number not in results:
            run_here(number)
    return [results[number] for number in range(len(tasks))]


@contextlib.contextmanager
def _queue(count: int) -> Iterator[Iterator[int]]:
    """Yield the numbers below `count` as an iterator that forks share. They are bytes in a pipe, so it has no lock."""
    reader, writer = os.pipe()
    os.write(writer, bytes(range(count)))
    os.close(writer)
    try:
        yield (byte[0] for byte in iter(lambda: os.read(reader, 1), b""))
    finally:
        os.close(reader)


@contextlib.contextmanager
def _helper(tasks: Sequence[Callable[[], Any]], untaken: Iterator[int]) -> Iterator[Connection]:
    """Start a helper, yield the pipe on which it sends its results by their numbers, and then end it."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    parent = os.getpid()

    def stop_if_orphaned(_activity: str, _fraction: float | None) -> None:
        if os.getppid() != parent:
            os._exit(0)

    def serve() -> None:
        receiver.close()  # so that sending fails, and does not wait, if the parent is gone
        signal.signal(
            signal.SIGINT, signal.SIG_DFL
        )  # Ctrl-C ends this process in silence, and the parent speaks
        jit.before_compiling.clear()  # only the parent may write to the terminal
        with contextlib.suppress(Exception), progress.listening(stop_if_orphaned):
            sender.send({number: tasks[number]() for number in untaken})

    process = context.Process(target=serve, daemon=True)
    with receiver:
        with sender, contextlib.suppress(OSError):  # if no process can be had, the pipe just ends
            process.start()
        try:
            yield receiver
        finally:
            if process.pid is not None:
                process.kill()
                process.join()
