"""A bounded cache."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from slpviz.support import progress

T = TypeVar("T")


class Memo:
    """A cache of the `size` most recently used results.

    >>> memo = Memo(1)
    >>> memo.get("a", lambda: 1), memo.get("a", lambda: 2), memo.get("b", lambda: 3), "a" in memo
    (1, 1, 3, False)
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: OrderedDict[Hashable, Any] = OrderedDict()  # least recently used first
        # Abandoned work runs on to its next checkpoint, beside the work that has replaced it.
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return the result for this key, and call `compute` only if it is not cached."""
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key]
            progress.checkpoint()
            self._make_room()  # before computing, to keep the peak of memory low
        result = compute()
        with self._lock:
            if key not in self._results:
                progress.checkpoint()  # what nobody waits for must not evict what somebody does
                self._make_room()
            return self._results.setdefault(key, result)

    def _make_room(self) -> None:
        while len(self._results) >= self._size:
            self._results.popitem(last=False)

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._results.pop(key, None)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._results
