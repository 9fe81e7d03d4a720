"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

from lsmcore.jit.cache import cache_folder
from lsmcore.jit.internals import BARE, cache_in

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorize; infinities keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the code on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)  # type: ignore[call-overload]
    if is_jitted(dispatcher):  # not under NUMBA_DISABLE_JIT
        cache_in(cache_folder(function.__module__), dispatcher)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It may neither allocate nor return an array.

    That spares the counting of references, which costs more than the arithmetic on short slices.
    """
    return cast(Function, numba.njit(**_OPTIONS | BARE)(function))  # type: ignore[call-overload]


def short_sum(function: Function) -> Function:
    """A subroutine whose sums keep their order. Vectorized, a few scattered terms take longer."""
    options = _OPTIONS | BARE | {"fastmath": {"contract"}}
    return cast(Function, numba.njit(**options)(function))  # type: ignore[call-overload]
