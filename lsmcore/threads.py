"""Parallel work whose result does not depend on the number of threads.

Libraries run on one thread; ours share out tasks whose sizes are fixed by the problem alone.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS before the controller looks for it)
from threadpoolctl import ThreadpoolController

from lsmcore.errors import InputError

Map = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


def serial_map(function: Callable[[Any], Any], tasks: Iterable[Any]) -> list[Any]:
    return [function(task) for task in tasks]


def serial_blas() -> AbstractContextManager[Any]:
    return _controller().limit(limits=1, user_api="blas")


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
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
