"""Long work says what it is doing, and stops when nobody waits for it any more.

The command and the app run all work under a `Tracker`, and another thread reads its `status` to show it. So no work
is silent, even if it calls nothing here. Calling these functions gives the wait a better name, and a fraction:

>>> with tracking(Tracker("working")) as tracker:
...     with doing("reading the file"):
...         print(tracker.status())
...         for line in steps("finding the rules", ["S -> A A", "A -> ab"]):
...             print(tracker.status())
reading the file
reading the file: finding the rules
reading the file: finding the rules, 50%

Each of them is also a `checkpoint`, at which abandoned work ends. So is every call of a kernel, and every result
that a cache has to compute. A cache must therefore store only what is complete.
"""

import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

T = TypeVar("T")
Listener = Callable[[str, float | None], None]

# A `report` does not say when its activity ends. After so long without another, it has probably ended.
_REPORT_LIFETIME_SECONDS = 1.0
_MAX_REPORTS_PER_LOOP = 1000  # finer than any bar, and too few to slow a loop of millions
_MIN_SHOWN_FRACTION = 0.01  # a bar at 0% looks stuck
_MAX_SHOWN_FRACTION = 0.99  # and so does one at 100%
_THREAD_SWITCH_SECONDS = 0.0002


class Abandoned(BaseException):
    """Raised inside work that nobody waits for. It is no `Exception`, so that no handler takes it for a failure."""


class Status(NamedTuple):
    """What to show about work in progress."""

    activity: str
    fraction: float | None = None  # None if there is none worth showing
    detail: str = ""  # the part of the activity that is being done now, if it has a name of its own

    def __str__(self) -> str:
        text = self.activity if self.fraction is None else f"{self.activity}, {int(100 * self.fraction)}%"
        return f"{text} ({self.detail})" if self.detail else text


@dataclass(eq=False)
class _Activity:
    name: str
    fraction: float | None = None

    def status(self) -> Status:
        if self.fraction is None or self.fraction < _MIN_SHOWN_FRACTION:
            return Status(self.name)
        return Status(self.name, min(float(self.fraction), _MAX_SHOWN_FRACTION))


class Tracker:
    """The state of one piece of work. Any thread may ask for its `status`, or `abandon` it.

    Args:
        activity: The name to show for as long as the work gives no better one.
        listener: Is called with every report, and may raise to stop the work.
    """

    def __init__(self, activity: str, listener: Listener | None = None) -> None:
        self.is_abandoned = False
        self._listener = listener
        self._open = [_Activity(activity)]  # those that have begun and not ended, outermost first
        self._last_report: tuple[_Activity, float] | None = None  # if it names none of those; with its time

    def abandon(self) -> None:
        """Make the work raise `Abandoned` at its next checkpoint."""
        self.is_abandoned = True

    def checkpoint(self) -> None:
        if self.is_abandoned:
            raise Abandoned

    def status(self) -> Status:
        """Return the outermost activity that knows its fraction, or else the innermost one.

        A loop over ten counts thus has one bar that fills once, and not a bar for each count. An activity that is part
        of another is named after that, as in "compressing: sorting the text's suffixes".
        """
        activities = list(self._open)
        last_report = self._last_report
        if last_report and time.monotonic() - last_report[1] < _REPORT_LIFETIME_SECONDS:
            activities.append(last_report[0])
        innermost = activities[-1]
        main = next((activity for activity in activities if activity.fraction is not None), innermost)
        status = main.status()
        if innermost.name != main.name:
            status = status._replace(detail=str(innermost.status()))
        outermost = activities[1] if len(activities) > 1 else main  # the first is only the fallback
        if outermost.name != main.name:
            status = status._replace(activity=f"{outermost.name}: {main.name}")
        return status

    def _report(self, name: str, fraction: float | None) -> None:
        for activity in reversed(list(self._open)):
            if activity.name == name:
                activity.fraction = fraction
                self._last_report = None
                break
        else:
            self._last_report = _Activity(name, fraction), time.monotonic()
        self.checkpoint()
        if self._listener:
            self._listener(name, fraction)

    @contextmanager
    def _doing(self, name: str) -> Iterator[None]:
        activity = _Activity(name)
        self._open.append(activity)
        self._last_report = None
        try:
            yield
        finally:
            self._open.remove(activity)
            self._last_report = None


_tracker: ContextVar[Tracker | None] = ContextVar("progress", default=None)


@contextmanager
def tracking(tracker: Tracker) -> Iterator[Tracker]:
    """Put all work inside the `with` block under this tracker."""
    token = _tracker.set(tracker)
    try:
        yield tracker
    finally:
        _tracker.reset(token)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the reports of all work inside the `with` block to this listener."""
    with tracking(Tracker("working", listener)):
        yield


def switch_threads_often() -> None:
    """Keep the thread that shows the progress responsive beside a long loop in Python.

    Answering a click, or importing Rich for the bar, gives up the GIL hundreds of times. By default it would take
    5 ms to get it back each time.
    """
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)


def checkpoint() -> None:
    """Raise `Abandoned` if nobody waits for this work any more. It is cheap enough for any loop in Python."""
    if tracker := _tracker.get():
        tracker.checkpoint()


def can_be_abandoned() -> bool:
    """Whether this work has a tracker. Without one, it is not worth any cost to make it stoppable."""
    return _tracker.get() is not None


def report(activity: str, fraction: float | None) -> None:
    """Say that this fraction of an activity is done, or None if that is not known.

    Inside `doing` the same activity, that holds until the next report. Otherwise it is forgotten after a moment.
    """
    if tracker := _tracker.get():
        tracker._report(activity, fraction)


@contextmanager
def doing(activity: str, may_stop: bool = True) -> Iterator[None]:
    """Name the work inside a `with` block, or that of a decorated function, in words such as "reading the file".

    Its beginning is a checkpoint, unless `may_stop` is False.
    """
    if tracker := _tracker.get():
        with tracker._doing(activity):
            if may_stop:
                tracker._report(activity, None)
            yield
    else:
        yield


def steps(activity: str, items: Collection[T]) -> Iterable[T]:
    """Return the items for a loop to go over, and report what fraction of them it has finished."""
    return _reported_steps(activity, items) if _tracker.get() else items


def _reported_steps(activity: str, items: Collection[T]) -> Iterator[T]:
    total = len(items)
    stride = total // _MAX_REPORTS_PER_LOOP + 1
    with doing(activity):
        for finished, item in enumerate(items):
            if total > 1 and finished % stride == 0:
                report(activity, finished / total)
            yield item
