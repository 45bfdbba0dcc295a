"""The Numba settings that every kernel shares."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are allowed; assuming that there are no NaNs or infinities is not.
_SETTINGS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and cache the machine code where that is possible."""
    try:
        return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_SETTINGS)(function))
    except RuntimeError:  # No cache folder is writable: compile in each process.
        return cast(Function, numba.njit(**_SETTINGS)(function))


def summing(function: Function) -> Function:
    """A helper that may add in any order, so that its sums vectorise."""
    return cast(Function, numba.njit(**_SETTINGS | {"fastmath": {"reassoc", "nsz"}})(function))


def inlined(function: Function) -> Function:
    """A helper that is pasted into the kernels that call it, and so may take a function."""
    return cast(Function, numba.njit(inline="always", **_SETTINGS)(function))
