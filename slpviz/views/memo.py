"""A bounded cache."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """The few most recently used results. The oldest goes before a new one is computed, to keep the peak low."""

    def __init__(self, size: int) -> None:
        self._size, self._results = size, OrderedDict[Hashable, Any]()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key in self._results:
            result = self._results.pop(key)
        else:
            while len(self._results) >= self._size:
                self._results.popitem(last=False)
            result = compute()
        self._results[key] = result
        return result

    def forget(self, key: Hashable) -> None:
        self._results.pop(key, None)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._results
