"""The library's progress on a terminal, once the work has lasted long enough to wonder."""

import sys
import time
from typing import Any

_PATIENCE = 0.5  # seconds


class ProgressBar:
    def __init__(self) -> None:
        self._from = time.monotonic() + _PATIENCE
        self._display: Any = None

    def show(self, activity: str, fraction: float) -> None:
        if self._display is None and time.monotonic() > self._from and sys.stderr and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import BarColumn, Progress, SpinnerColumn, TimeElapsedColumn

            columns = (SpinnerColumn(), "{task.description}", BarColumn(), TimeElapsedColumn())
            self._display = Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._display.add_task("", total=1)
            self._display.start()
        if self._display is not None:
            self._display.update(
                self._display.task_ids[0], description=activity, completed=min(fraction, 0.999)
            )

    def hide(self, for_good: bool = False) -> None:
        """Before anything else is written to the terminal."""
        if self._display is not None:
            self._display.stop()
        self._display = None
        if for_good:
            self._from = float("inf")


progress_bar = ProgressBar()
