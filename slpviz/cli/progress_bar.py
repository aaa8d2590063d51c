"""A bar that shows the library's progress on a terminal.

A thread of its own draws it. So it appears and keeps moving whatever the command is doing.
"""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, TextIO

from slpviz.support import progress

_DELAY_SECONDS = 0.5  # quicker work shows no bar, and is spared the import of Rich
_REFRESH_SECONDS = 0.1
# A write that takes longer waits for a pager such as `less`, whose screen the bar must not draw on.
_BLOCKED_WRITE_SECONDS = 0.3
_BAR_COLUMNS = 12  # leaves room for the activity on a terminal of 80


class ProgressBar:
    """One bar on standard error. It appears only if that is a terminal, and leaves no trace when hidden."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._show_after = self._began + _DELAY_SECONDS
        self._writing_since = math.inf
        self._display: Any = None  # Rich's Progress, while the bar is on the screen
        self._lock = threading.RLock()  # reentrant, since the handler of Ctrl+C hides the bar too
        # A process that is forked in the middle of this thread's import could never import those modules itself.
        self._importing = threading.Lock()
        if hasattr(os, "register_at_fork"):
            release = self._importing.release
            os.register_at_fork(
                before=self._importing.acquire, after_in_parent=release, after_in_child=release
            )

    @contextmanager
    def showing(self, activity: str) -> Iterator[None]:
        """Show the progress of the work inside the `with` block, which is `activity` if it gives no better name."""
        if not (sys.stderr and sys.stderr.isatty()):
            yield
            return
        progress.switch_threads_often()
        with progress.tracking(progress.Tracker(activity)) as tracker:
            threading.Thread(target=self._keep_drawing, args=(tracker, _own_terminal()), daemon=True).start()
            try:
                yield
            finally:
                self.hide(for_good=True)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Keep the bar away while the `with` block uses the terminal."""
        with self._lock:
            self._remove()
            yield

    @contextmanager
    def writing_elsewhere(self) -> Iterator[None]:
        """Mark a write to a file or a pipe. The bar stands still if that blocks."""
        self._writing_since = time.monotonic()
        try:
            yield
        finally:
            self._writing_since = math.inf

    def hide(self, for_good: bool = False) -> None:
        """Remove the bar. It comes back if the work goes on for a while, unless it was hidden `for_good`."""
        with self._lock:
            self._remove()
            next_time = math.inf if for_good else time.monotonic() + _DELAY_SECONDS
            self._show_after = max(self._show_after, next_time)

    def _remove(self) -> None:
        display, self._display = self._display, None
        if display is not None:
            with suppress(OSError):  # the terminal has gone
                display.stop()

    def _is_due(self) -> bool:
        now = time.monotonic()
        return now > self._show_after and now - self._writing_since < _BLOCKED_WRITE_SECONDS

    def _keep_drawing(self, tracker: progress.Tracker, terminal: TextIO) -> None:
        with suppress(OSError):  # the terminal has gone
            while True:
                time.sleep(_REFRESH_SECONDS)
                if self._is_due():
                    # Made outside `_lock`, which must not be held while this thread waits for an import.
                    with self._importing:
                        display = self._display or _new_display(terminal)
                    with self._lock:
                        if self._is_due():
                            self._draw(display, tracker.status())

    def _draw(self, display: Any, status: progress.Status) -> None:
        elapsed = timedelta(seconds=int(time.monotonic() - self._began))
        task = display.tasks[0]
        task.total = None if status.fraction is None else 1  # with no total, the bar only pulses
        percent = "" if status.fraction is None else f"{int(100 * status.fraction)}%"
        description = str(status._replace(fraction=None))
        display.update(
            task.id, description=description, completed=status.fraction or 0, percent=percent, elapsed=elapsed
        )
        self._display = display
        display.start()
        display.refresh()


def _own_terminal() -> TextIO:
    """Return a second stream to the terminal. Standard error itself is muted while a chart is drawn."""
    return open(os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="replace")


def _new_display(terminal: TextIO) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
    from rich.table import Column

    display = Progress(
        SpinnerColumn(),
        BarColumn(_BAR_COLUMNS),
        TextColumn("{task.fields[percent]:>3}", style="progress.percentage"),
        TextColumn("{task.fields[elapsed]}", style="progress.elapsed"),
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        expand=True,  # so that only the description is cut to fit
        console=Console(file=terminal),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    display.add_task("", percent="", elapsed="")
    return display


progress_bar = ProgressBar()
