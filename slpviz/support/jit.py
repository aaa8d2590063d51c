"""Loops written once, interpreted on small inputs and compiled by Numba on large ones.

Importing Numba takes longer than a classroom example does, and Numba cannot hold the Python integers
that a text longer than 2^62 needs. So a kernel looks at its arrays on each call and chooses.
"""

import contextlib
import functools
import types
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from slpviz.support.lazy import lazy

P = ParamSpec("P")
R = TypeVar("R")

COMPILE_FROM = 20_000  # elements in the largest array; below this, interpreting beats importing Numba

# Numba's own `int` would leave a byte a byte.
_BUILT_INS = {"int": np.int64}
before_compiling: list[Callable[[], None]] = []  # a shell may say why it waits


class kernel(Generic[P, R]):
    """Decorate a function over NumPy arrays and integers. It may call functions marked `@inlined`."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.interpreted, self.steps_per_element, self.allocates = function, 1, True
        functools.update_wrapper(self, function)

    @lazy
    def compiled(self) -> Callable[P, R]:
        return _compile(self.interpreted, _nrt=self.allocates)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        arrays = [arg for arg in args if isinstance(arg, np.ndarray)]
        large = any(array.size * self.steps_per_element >= COMPILE_FROM for array in arrays)
        if large and not any(array.dtype == object for array in arrays):
            return self.compiled(*args, **kwargs)
        return self.interpreted(*args, **kwargs)


def in_place(function: Callable[P, R]) -> kernel[P, R]:
    """A kernel that makes no array. With no references to count, it compiles and runs sooner."""
    loop = kernel(function)
    loop.allocates = False
    return loop


def costly(loop: kernel[P, R]) -> kernel[P, R]:
    """Mark a kernel that goes over its arrays many times, and so repays compiling sooner."""
    loop.steps_per_element = 10
    return loop


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper that kernels call. Keep it in their file: Numba's cache watches only that file."""
    function.__dict__["is_inlined"] = True
    return function


def called(function: Callable[P, R]) -> Callable[P, R]:
    """Like `inlined`, for a helper that is too large to be compiled again at each of its calls."""
    function.__dict__["is_inlined"] = False
    return function


def _compile(function: Any, **options: Any) -> Any:
    import numba

    compiled = _dispatcher(numba, function, {}, options)
    with contextlib.suppress(RuntimeError, OSError):  # no writable folder for the cache
        _enable_cache(compiled)
    return compiled


def _enable_cache(compiled: Any) -> None:
    """Keep compiled code on disk: in our own cache, or in Numba's if the private parts that ours needs are gone."""
    compiled.enable_caching()
    with contextlib.suppress(ImportError, AttributeError, TypeError):
        from slpviz.support.jit_cache import ForgivingCache

        compiled._cache = ForgivingCache(compiled.py_func)


def supported_options(options: dict[str, Any]) -> dict[str, Any]:
    """Those that this Numba knows. They are all private to it, and only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _dispatcher(numba: Any, function: Any, helpers: dict[str, Any], options: dict[str, Any]) -> Any:
    """Of a twin, in whose scope the helpers are compiled too, each once."""
    scope = function.__globals__ | _BUILT_INS
    for name in function.__code__.co_names:
        if isinstance(scope.get(name), types.FunctionType) and hasattr(scope[name], "is_inlined"):
            if name not in helpers:
                own = {"forceinline": scope[name].is_inlined, "no_cpython_wrapper": True}
                helpers[name] = _dispatcher(numba, scope[name], helpers, options | own)
            scope[name] = helpers[name]
    twin = types.FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
    # nogil: a long loop for one visitor of the app must not hold up the others.
    return numba.njit(nogil=True, **supported_options(options | {"no_cfunc_wrapper": True}))(twin)
