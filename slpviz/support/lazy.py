"""Results that are computed on first use."""

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from slpviz.support import progress

T = TypeVar("T")


class lazy(Generic[T]):
    """A property that is computed on first use, and then kept.

    `functools.cached_property` would do, but in Python 3.11 it holds one lock for all instances of a class.
    One visitor's long count would then make every other visitor's wait.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        progress.checkpoint()
        return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))


def cached_on_argument(compute: Callable[[Any], T]) -> Callable[[Any], T]:
    """Cache a function's result on its one argument, so that the result is freed along with that object.

    This gives an object from a lower layer, such as an `SLP`, a `lazy` property that it need not know about.
    """
    key = f"_{compute.__name__}"

    @functools.wraps(compute)
    def cached(owner: Any) -> T:
        if key in vars(owner):
            return vars(owner)[key]
        progress.checkpoint()
        return vars(owner).setdefault(key, compute(owner))  # if two threads race, both get the first result

    return cached
