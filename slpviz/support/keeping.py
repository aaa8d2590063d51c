"""Results that are kept on the object that they describe, such as an analysis or a selection, and are freed with it.

A click changes little: a new selection leaves a picture's layout and a table's cells as they were, and a new tab
leaves the words about the selection. The offline page, which is thousands of clicks, depends on this for its speed.

A result must not be changed, since it is shared. Nor should it or its key refer to the owner, which would then stay
in memory until the next garbage collection. An owner that has too many results forgets them all, which needs no lock.
"""

import functools
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])

# Enough for the pictures and tables of many clicks, each of which takes some tens of kilobytes.
_MAX_RESULTS = 256
_MISSING = object()


def kept(owner: object, key: Hashable, make: Callable[[], T]) -> T:
    """Return what `make` returns, and call it only if `owner` has nothing under this key.

    >>> class Page: ...
    >>> page = Page()
    >>> kept(page, "heading", lambda: "first"), kept(page, "heading", lambda: "second")
    ('first', 'first')
    """
    results = vars(owner).setdefault("_kept", {})
    result = results.get(key, _MISSING)
    if result is _MISSING:
        result = _store(results, key, make(), _MAX_RESULTS)
    return result


def kept_on_first_argument(max_results: int = _MAX_RESULTS) -> Callable[[Function], Function]:
    """Make a function or a method keep its results on its first argument, by the others, which must be hashable."""

    def decorate(function: Function) -> Function:
        name = f"_kept {function.__module__}.{function.__qualname__}"

        @functools.wraps(function)
        def keeping(owner: object, *arguments: Hashable, **named: Hashable) -> Any:
            results = vars(owner).setdefault(name, {})
            key = (arguments, *named.items())
            result = results.get(key, _MISSING)
            if result is _MISSING:
                result = _store(results, key, function(owner, *arguments, **named), max_results)
            return result

        return cast(Function, keeping)

    return decorate


def _store(results: dict[Hashable, Any], key: Hashable, result: T, max_results: int) -> T:
    if len(results) >= max_results:
        results.clear()
    results[key] = result
    return result
