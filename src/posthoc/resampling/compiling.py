"""The Numba settings that every kernel shares."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are allowed; assuming that there are no NaNs or infinities is not.
_SETTINGS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


@cache
def _sources_digest() -> str:
    """A fingerprint of every file that holds compiled code, this one included."""
    digest = hashlib.blake2b()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"posthoc.resampling.compiling" in source:
            digest.update(source)
    return digest.hexdigest()


def _cache_for(function: Callable[..., Any]) -> Any:
    """A cache that is valid for these sources alone. Only here do we use Numba's private names.

    Numba watches only a kernel's own file, though its machine code holds helpers from others. An
    installer leaves the cache behind, so an upgrade would go on running the old helpers.
    """
    from numba.core.caching import FunctionCache

    index_key = FunctionCache._index_key

    class SourcesCache(FunctionCache):  # type: ignore[misc]
        def _index_key(self, signature: Any, codegen: Any) -> Any:
            return index_key(self, signature, codegen), _sources_digest()

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                return super().load_overload(signature, context)
            except (EOFError, pickle.UnpicklingError):  # A file was emptied or cut short.
                with contextlib.suppress(OSError):
                    self.flush()
                return None

    return SourcesCache(function)


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and cache the machine code where that is possible."""
    compiled = numba.njit(no_cfunc_wrapper=True, **_SETTINGS)(function)
    # Where no cache folder is writable, or Numba has changed, each process compiles for itself.
    with contextlib.suppress(RuntimeError, ImportError, AttributeError):
        compiled._cache = _cache_for(function)
    return cast(Function, compiled)


def summing(function: Function) -> Function:
    """A helper that may add in any order, so that its sums vectorise."""
    return cast(Function, numba.njit(**_SETTINGS | {"fastmath": {"reassoc", "nsz"}})(function))


def inlined(function: Function) -> Function:
    """A helper that is pasted into the kernels that call it, and so may take a function."""
    return cast(Function, numba.njit(inline="always", **_SETTINGS)(function))
