"""Naming the wait while Numba compiles a kernel that is not in its cache."""

import functools
import threading
from contextlib import ExitStack

from numba.core import event

from slpviz.support import progress

ACTIVITY = "compiling, which is needed only once"


class _Reporter(event.Listener):
    """Opens an activity when a thread begins to compile, and closes it when that ends."""

    def __init__(self) -> None:
        self._of_thread = threading.local()

    def on_start(self, _event: event.Event) -> None:
        # A kernel's helpers are compiled in the middle of it, so these calls nest.
        open_activities = vars(self._of_thread).setdefault("activities", [])
        open_activities.append(ExitStack())
        if len(open_activities) == 1:
            # What is compiled serves the next visitor too, and Numba expects no exception here.
            open_activities[0].enter_context(progress.doing(ACTIVITY, may_stop=False))

    def on_end(self, _event: event.Event) -> None:
        if open_activities := vars(self._of_thread).get("activities"):
            open_activities.pop().close()


@functools.cache
def report_as_progress() -> None:
    """From now on, report each compilation as an activity. Only the first call does anything."""
    event.register("numba:compile", _Reporter())
