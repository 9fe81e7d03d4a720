"""Numba's cache of machine code, made safe to share: one process compiles, and the others wait.

The cache only saves time, so no fault of it or of its locks may stop a run.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock

from lsmcore.utils.notices import COMPILING

# A process that was suspended while compiling keeps its lock. A killed one does not.
_PATIENCE_SECONDS = 180.0


def share_compiling(dispatcher: Any, folder: str) -> None:
    """Keep a kernel's code in `folder`, or nowhere if that is empty."""
    dispatcher._cache = _NoCache()
    if not folder:
        return
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder  # type: ignore[attr-defined]
    try:
        dispatcher._cache = shared = _SharedCache(dispatcher.py_func)
    except RuntimeError:  # Numba found nowhere to write
        return
    finally:
        numba.config.CACHE_DIR = users_folder  # type: ignore[attr-defined]
    load_or_compile = dispatcher.compile

    def compile_and_unlock(signature: Any) -> Any:
        with global_compiler_lock, shared.locks:
            return load_or_compile(signature)

    dispatcher.compile = compile_and_unlock


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce()


class _SharedCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self.locks = ExitStack()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """None tells Numba to compile, which it then does under this kernel's lock."""
        with suppress(Exception):
            if (code := super().load_overload(sig, target_context)) is not None:
                return code
        folder, name = Path(self.cache_path), self._impl.filename_base
        self.locks.enter_context(_turn(folder / f"{name}.lock"))
        try:
            if (code := super().load_overload(sig, target_context)) is not None:
                return code
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                for path in folder.iterdir():
                    if path.name.startswith(f"{name}.") and path.suffix in (".nbi", ".nbc"):
                        path.unlink()
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be removed
            super().save_overload(sig, data)


@contextmanager
def _turn(path: Path) -> Iterator[None]:
    """Hold the lock at `path`; or go on without it, where locks do not work."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            file = stack.enter_context(path.open("ab"))
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while time.monotonic() < deadline:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                except BlockingIOError:
                    time.sleep(0.05)
        yield


@cache
def _announce() -> None:
    with suppress(OSError):
        print(COMPILING, file=sys.stderr, flush=True)
