"""All compile policy. Nothing is compiled until it is first called."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from valvekit.core.compiling import cache, numba_internals

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags make `isnan` false, and NaN is our blank.
# NumPy's error model drops the test for zero before a division, which would stop vectorisation.
OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", **numba_internals.OPTIONS}

helpers: dict[str, list[Callable[..., Any]]] = {}
"""Every function that a kernel can call, by name."""


def compiled(function: Function) -> Function:
    """A function on arrays that Python calls. It is serial and frees the GIL: threads come from outside."""
    dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
    if function.__module__.startswith("valvekit."):
        numba_internals.use_disk_cache(dispatcher, function)
    return cast(Function, dispatcher)


def entry_point(function: Callable[..., int], signature: tuple[Any, ...]) -> tuple[int, Any]:
    """The address at which compiled code can call a function, and the object that keeps it there."""
    dispatcher = compiled(function)
    if address := numba_internals.entry_point(dispatcher, signature):
        return address, dispatcher
    cache.announce()
    callback = numba.cfunc(numba.int64(*signature), **OPTIONS)(function)
    return callback.address, callback


def inline(function: Function) -> Function:
    """A helper that is inlined into compiled code, so that the loop around it can be vectorised."""
    return _helper(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """A helper for rare, iterative work. It is not inlined at each call, and so compiles faster."""
    return _helper(function, forceinline=False)


def compact(function: Function) -> Function:
    """A part of a large solver. It is never inlined, and its short loops are not unrolled: that compiles far faster."""
    return _helper(function, forceinline=False, **numba_internals.COMPACT_OPTIONS)


def _helper(function: Function, **options: Any) -> Function:
    helpers.setdefault(function.__name__, []).append(function)
    register_jitable(**numba_internals.HELPER_OPTIONS | OPTIONS | options)(function)
    return function
