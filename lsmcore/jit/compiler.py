"""How kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from lsmcore.jit.cache import share_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorize; infinities keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
_BARE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        share_compiling(dispatcher, _cache_folder(numba.config.CACHE_DIR))  # type: ignore[attr-defined]
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It may neither allocate nor return an array.

    That spares the counting of references, which costs more than the arithmetic on short slices.
    """
    return cast(Function, numba.njit(**_OPTIONS | _BARE)(function))  # type: ignore[call-overload]


def short_sum(function: Function) -> Function:
    """A subroutine whose sums keep their order. Vectorized, a few scattered terms take longer."""
    options = _OPTIONS | _BARE | {"fastmath": {"contract"}}
    return cast(Function, numba.njit(**options)(function))  # type: ignore[call-overload]


@cache
def _cache_folder(users_folder: str) -> str:
    """A writable folder named after the processor and the source of every kernel.

    Numba itself does not notice a change in a subroutine that lives in another file.
    """
    digest = hashlib.sha256(binding.get_host_cpu_features().flatten().encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"lsmcore.jit.compiler" in (source := path.read_bytes()):
            digest.update(source)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, (users_folder, home)):
        folder = Path(parent, "lsmcore", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return ""
