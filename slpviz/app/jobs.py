"""A visitor's long work, in threads of its own, so that the page can be shown and can take clicks meanwhile.

A *job* outlasts the rerun that started it. The next rerun finds it by its name, or abandons it if the visitor has
gone elsewhere.
"""

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from slpviz.app.interrupting import interrupt_if_safe
from slpviz.support import progress

T = TypeVar("T")

# One rerun follows another within moments. If none has come after so long, the browser's tab was closed.
_UNATTENDED_SECONDS = 2.0
# Most abandoned work comes to a checkpoint within this time. What does not is then interrupted.
_CHECKPOINT_SECONDS = 0.5
_INTERRUPT_INTERVAL_SECONDS = 0.05


class Job(Generic[T]):
    """One call, which begins at once in a thread. `activity` names it until it reports a better name.

    >>> job = Job("adding", lambda: 1 + 1)
    >>> job.wait(), job.result()
    (True, 2)
    """

    def __init__(self, activity: str, work: Callable[[], T]) -> None:
        self.tracker = progress.Tracker(activity)
        self._began = time.monotonic()
        self._ended = threading.Event()
        self._failure: BaseException | None = None
        # A daemon, so that stopping the server need not wait for it.
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            with progress.tracking(self.tracker):
                self._result = work()
        except progress.Abandoned:
            self.tracker.abandon()  # the exception is dropped here, since its traceback holds the work's memory
        except BaseException as failure:
            self._failure = failure
        finally:
            self._ended.set()

    def abandon(self) -> None:
        """Make the work stop soon, unless it has ended. This does not wait for it."""
        if not self.wait(0):
            self.tracker.abandon()
            threading.Thread(target=self._interrupt_until_ended, daemon=True).start()

    def _interrupt_until_ended(self) -> None:
        self._thread.join(_CHECKPOINT_SECONDS)
        while self._thread.is_alive():
            interrupt_if_safe(self._thread)
            self._thread.join(_INTERRUPT_INTERVAL_SECONDS)

    @property
    def seconds(self) -> float:
        """The time since it began."""
        return time.monotonic() - self._began

    def wait(self, seconds: float | None = None) -> bool:
        """Wait until the job has ended, or at most so many seconds, and return whether it has."""
        return self._ended.wait(seconds)

    def result(self) -> T:
        """Return what the work of an ended job returned, or raise what it raised. That may be `Abandoned`."""
        self.tracker.checkpoint()
        if self._failure:
            raise self._failure
        return self._result


class JobGroup:
    """Jobs that all serve one purpose, such as showing one view, and are abandoned together."""

    def __init__(self) -> None:
        self._purpose: Hashable = None
        self._jobs: dict[Hashable, Job[Any]] = {}
        self._lock = threading.Lock()  # a download asks for its job from another thread than the page's

    def serve(self, purpose: Hashable) -> None:
        """Abandon the jobs, unless they were started for this same purpose."""
        if purpose != self._purpose:
            self.abandon()
        self._purpose = purpose

    def job(self, name: Hashable, activity: str, work: Callable[[], T]) -> Job[T]:
        """Return the job of this name, which is started if there is none."""
        with self._lock:
            if name not in self._jobs:
                self._jobs[name] = Job(activity, work)
            return self._jobs[name]

    def find(self, name: Hashable) -> Job[Any] | None:
        return self._jobs.get(name)

    def running(self) -> list[Job[Any]]:
        with self._lock:
            return [job for job in self._jobs.values() if not job.wait(0)]

    def forget_ended(self) -> None:
        """Free the results of the jobs that have ended."""
        with self._lock:
            self._jobs = {name: job for name, job in self._jobs.items() if not job.wait(0)}

    def abandon(self) -> None:
        """Stop the jobs that are running, and forget them all."""
        with self._lock:
            for job in self._jobs.values():
                job.abandon()
            self._jobs = {}


class Jobs:
    """All of one visitor's jobs."""

    def __init__(self) -> None:
        # These two go on while the visitor moves between the tabs of one input.
        self.loading = JobGroup()
        self.downloads = JobGroup()
        self.of_view = JobGroup()
        self._lock = threading.Lock()
        self._attendant_count = 0
        self._countdown: threading.Timer | None = None

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Mark a rerun. Jobs that are left with none for a while are abandoned, since nobody will see their result."""
        with self._lock:
            self._attendant_count += 1
            if self._countdown:
                self._countdown.cancel()
        try:
            yield
        finally:
            with self._lock:
                self._attendant_count -= 1
                if self._attendant_count == 0 and any(group.running() for group in self._groups()):
                    self._countdown = threading.Timer(_UNATTENDED_SECONDS, self._abandon_all)
                    self._countdown.daemon = True
                    self._countdown.start()

    def _groups(self) -> tuple[JobGroup, ...]:
        return self.loading, self.downloads, self.of_view

    def _abandon_all(self) -> None:
        with self._lock:
            if self._attendant_count == 0:
                for group in self._groups():
                    group.abandon()
