"""All that we use of Numba's private parts. tests/test_kernel_cache.py names each.

Numba's cache of machine code is made safe to share: one process compiles, and the others wait.
The cache only saves time, so no fault of it or of its locks may stop a run.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from numba.core import cgutils, config
from numba.core.caching import FunctionCache

from lsmcore.utils.notices import COMPILING

__all__ = ["BARE", "cache_in", "cgutils"]

# Options for a function that counts no references, and that Python cannot call.
BARE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# A process that was suspended while compiling keeps its lock. A killed one does not.
_PATIENCE_SECONDS = 180.0


def cache_in(folder: Path | None, dispatcher: Any) -> None:
    """Keep a kernel's code in `folder`, or nowhere, and tell the user when it must be compiled."""
    load_or_compile, shared = dispatcher.compile, None
    if folder:
        with suppress(RuntimeError):  # Numba found nowhere to write
            dispatcher._cache = shared = _SharedCache(dispatcher.py_func, folder)

    def compile_in_turn(signature: Any) -> Any:
        if shared is None:
            _announce()
        try:
            return load_or_compile(signature)
        finally:
            if shared is not None:
                shared.unlock()

    dispatcher.compile = compile_in_turn


class _SharedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
        self._lock_file, self._has_missed = (
            Path(self.cache_path, f"{function.__name__}.lock"),
            False,
        )

    @cached_property
    def _lock(self) -> Any:
        from filelock import FileLock

        # A soft lock would outlive a killed process.
        return FileLock(self._lock_file, _PATIENCE_SECONDS, fallback_to_soft=False)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """None tells Numba to compile, which it then does under this kernel's lock."""
        key = sig, _field_names(sig)
        with suppress(Exception):
            if (code := super().load_overload(key, target_context)) is not None:
                return code
        self._has_missed = True
        with suppress(OSError, NotImplementedError):  # out of patience, or no locks on this disk
            self._lock.acquire()
        try:
            if (code := super().load_overload(key, target_context)) is not None:
                return code
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload((sig, _field_names(sig)), data)

    def unlock(self) -> None:
        """If this thread holds the lock."""
        if self._has_missed:
            with suppress(OSError):
                self._lock.release()


def _field_names(types: Any) -> tuple[Any, ...]:
    """Of the named tuples among some types. Numba's own key misses a change in their order."""
    named = (each for each in getattr(types, "args", types) if hasattr(each, "types"))
    return tuple((getattr(each, "fields", ()), _field_names(each.types)) for each in named)


@cache
def _announce() -> None:
    with suppress(OSError):
        print(COMPILING, file=sys.stderr, flush=True)
