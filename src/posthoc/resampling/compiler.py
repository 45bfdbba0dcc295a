"""The Numba settings that every kernel shares."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds are allowed; assuming that there are no NaNs or infinities is not.
_SETTINGS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


@cache
def _sources_digest() -> str:
    """Return a fingerprint of every file that holds compiled code, this one included."""
    digest = hashlib.blake2b()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"posthoc.resampling.compiler" in source:
            digest.update(source)
    return digest.hexdigest()


def _cache_for(function: Callable[..., Any]) -> Any:
    """Return a cache that holds for these sources alone. Only here do we use Numba's private names.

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


class _Compiled:
    """Stands in for a Numba function, so that Numba is imported only when one is first used."""

    def __init__(self, function: Callable[..., Any], cached: bool, **settings: Any) -> None:
        update_wrapper(self, function)
        self._function = function
        self._cached = cached
        self._settings = _SETTINGS | settings

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        dispatcher = numba.njit(**self._settings)(self._function)
        if self._cached:
            # Where no cache folder is writable, or Numba has changed, each process compiles anew.
            with contextlib.suppress(RuntimeError, ImportError, AttributeError):
                dispatcher._cache = _cache_for(self._function)
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)

    def __getattr__(self, name: str) -> Any:
        # Numba asks for these attributes when one compiled function calls another.
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self._dispatcher, name)

    def __reduce__(self) -> str:
        return self._function.__name__  # It is pickled by its name, as a function is.


def kernel(function: Function) -> Function:
    """Compile on first call, without the GIL, and cache the machine code where that is possible."""
    return cast(Function, _Compiled(function, cached=True, no_cfunc_wrapper=True))


def inlined(function: Function) -> Function:
    """Mark a helper that is pasted into the kernels that call it, and so may take a function."""
    return cast(Function, _Compiled(function, cached=False, inline="always"))
