"""Parallel work whose result does not depend on the number of threads.

Libraries run on one thread; ours share out tasks whose sizes are fixed by the problem alone.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS before the controller looks for it)
from threadpoolctl import ThreadpoolController

from lsmcore.errors import InputError

Map = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


def serial_map(function: Callable[[Any], Any], tasks: Iterable[Any]) -> list[Any]:
    return [function(task) for task in tasks]


@contextmanager
def serial_blas() -> Iterator[None]:
    """threadpoolctl's own limit takes a fortieth of a small run, to describe every library."""
    counts = [(blas, n) for blas in _libraries() if (n := blas.get_num_threads()) != 1]
    for blas, _ in counts:
        blas.set_num_threads(1)
    try:
        yield
    finally:
        for blas, count in counts:
            blas.set_num_threads(count)


@contextmanager
def workers(threads: int) -> Iterator[Map]:
    """Yield a `map` that runs on `threads` threads."""
    if threads < 1:
        raise InputError(f"threads must be at least 1, not {threads}.")
    with serial_blas():
        if threads == 1:
            yield serial_map
        else:
            with ThreadPoolExecutor(threads) as pool:
                yield lambda function, tasks: list(pool.map(function, tasks))


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers
