"""Results that are computed on first use."""

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy(Generic[T]):
    """Like `functools.cached_property`, which in Python 3.11 holds one lock for all instances of a class:
    there, one visitor's long count would make every other visitor's wait."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))


def kept_on_argument(compute: Callable[[Any], T]) -> Callable[[Any], T]:
    """A `lazy` property of an object from a lower layer. It goes when the object does."""

    @functools.wraps(compute)
    def kept(owner: Any) -> T:
        key = f"_{compute.__name__}"
        return vars(owner)[key] if key in vars(owner) else vars(owner).setdefault(key, compute(owner))

    return kept
