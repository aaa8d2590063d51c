"""Kernels: loops that are written once, interpreted on small inputs and compiled by Numba on large ones.

Importing Numba takes longer than a classroom example does, and Numba cannot hold the Python integers
that a text longer than 2^62 needs. So a kernel looks at its arrays on each call, and chooses how to run.

>>> @kernel(allocates=False)
... def total(values):
...     result = 0
...     for value in values:
...         result += int(value)
...     return result
>>> total(np.arange(5))  # a small array, so this is plain Python
10
"""

import contextlib
import functools
import types
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, overload

import numpy as np

from slpviz.support import progress
from slpviz.support.lazy import lazy

P = ParamSpec("P")
R = TypeVar("R")

COMPILE_FROM = 20_000  # elements in the largest array; below this, interpreting beats importing Numba
_STEPS_PER_ELEMENT_IN_MANY_PASSES = 10

# Numba's own `int` would leave a byte a byte.
_BUILT_INS = {"int": np.int64}
# Each is called once, before the first kernel that is not in the cache compiles. The command says why it waits.
before_compiling: list[Callable[[], None]] = []


class Kernel(Generic[P, R]):
    """A function over NumPy arrays and integers, which runs compiled if its arrays are large."""

    def __init__(self, function: Callable[P, R], allocates: bool, many_passes: bool) -> None:
        self.interpreted = function
        self._allocates = allocates
        self._steps_per_element = _STEPS_PER_ELEMENT_IN_MANY_PASSES if many_passes else 1
        functools.update_wrapper(self, function)

    @lazy
    def compiled(self) -> Callable[P, R]:
        # `_nrt` is Numba's runtime, which counts the references to arrays.
        return _compile(self.interpreted, _nrt=self._allocates)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        progress.checkpoint()
        arrays = [arg for arg in args if isinstance(arg, np.ndarray)]
        is_large = any(array.size * self._steps_per_element >= COMPILE_FROM for array in arrays)
        holds_python_integers = any(array.dtype == object for array in arrays)
        if is_large and not holds_python_integers:
            return self.compiled(*args, **kwargs)
        return self.interpreted(*args, **kwargs)


@overload
def kernel(function: Callable[P, R], /) -> Kernel[P, R]: ...
@overload
def kernel(
    *, allocates: bool = True, many_passes: bool = False
) -> Callable[[Callable[P, R]], Kernel[P, R]]: ...
def kernel(function: Any = None, /, *, allocates: bool = True, many_passes: bool = False) -> Any:
    """Make a function a `Kernel`. It may call functions marked `@kernel_helper`. Compiled code checks no bounds.

    Args:
        allocates: False promises that the function makes no array. It then compiles in half the time and
            runs faster, since there are no references to count.
        many_passes: True says that it goes over its arrays many times, so that compiling pays on smaller ones.
    """
    if function is None:
        return functools.partial(Kernel, allocates=allocates, many_passes=many_passes)
    return Kernel(function, allocates, many_passes)


@overload
def kernel_helper(function: Callable[P, R], /) -> Callable[P, R]: ...
@overload
def kernel_helper(*, inline: bool) -> Callable[[Callable[P, R]], Callable[P, R]]: ...
def kernel_helper(function: Any = None, /, *, inline: bool = True) -> Any:
    """Mark a function that kernels call, so that it is compiled along with them.

    Keep it in the kernel's own file, because Numba's cache watches only that file for changes.

    Args:
        inline: False is for a helper that is too large to be compiled again at each place that calls it.
    """
    if function is None:
        return functools.partial(kernel_helper, inline=inline)
    function.is_inlined = inline
    return function


def _compile(function: Any, **options: Any) -> Any:
    """Return Numba's version of a function. It compiles, or loads from the cache, on its first call."""
    import numba

    from slpviz.support import compiling

    compiling.report_as_progress()
    compiled = _dispatcher(numba, function, {}, options)
    with contextlib.suppress(RuntimeError, OSError):  # no writable folder for the cache
        _enable_cache(compiled)
    return compiled


def _enable_cache(compiled: Any) -> None:
    """Keep compiled code on disk: in our own cache, or in Numba's if the private parts that ours needs are gone."""
    compiled.enable_caching()
    with contextlib.suppress(ImportError, AttributeError, TypeError):
        from slpviz.support.jit_cache import ForgivingCache

        compiled._cache = ForgivingCache(compiled.py_func, on_miss=_announce_compiling)


def _announce_compiling() -> None:
    while before_compiling:
        before_compiling.pop()()


def supported_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options that this version of Numba knows. They are all private to it, and only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _dispatcher(numba: Any, function: Any, helpers: dict[str, Any], options: dict[str, Any]) -> Any:
    """Hand Numba a copy of the function, in whose globals each helper is replaced by its compiled version.

    The original keeps its plain helpers, and so can still be interpreted. `helpers` collects the compiled
    ones by name, so that each is made once.
    """
    scope = function.__globals__ | _BUILT_INS
    for name in function.__code__.co_names:
        helper = scope.get(name)
        if isinstance(helper, types.FunctionType) and hasattr(helper, "is_inlined"):
            if name not in helpers:
                helper_options = {"forceinline": helper.is_inlined, "no_cpython_wrapper": True}
                helpers[name] = _dispatcher(numba, helper, helpers, options | helper_options)
            scope[name] = helpers[name]
        elif hasattr(helper, "make_intrinsic"):  # one of `support.instructions`
            scope[name] = helper.make_intrinsic()
    copy = types.FunctionType(function.__code__, scope, function.__name__, function.__defaults__)
    # nogil: a long loop for one visitor of the app must not hold up the others.
    return numba.njit(nogil=True, **supported_options(options | {"no_cfunc_wrapper": True}))(copy)
