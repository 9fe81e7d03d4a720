"""A barrier at which threads that run one kernel wait for each other.

An iteration has four such waits. Going back to Python for each would cost a small network more
than its arithmetic.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import extending, types

from lsmcore.jit.compiler import subroutine
from lsmcore.utils.arrays import Ints
from lsmcore.utils.threads import Map

intrinsic: Any = extending.intrinsic  # callers do not pass the typing context
_give_way = types.ExternalFunction("sched_yield", types.int32())
_ABORTED = 2**62


class Thread(NamedTuple):
    rank: int
    n_threads: int
    arrivals: Ints  # one counter, which all share


def run_in_parallel(work: Callable[[Thread], int], n_threads: int, run: Map) -> int:
    """Return what the first thread does. `run` must have `n_threads` of its own."""
    arrivals = np.zeros(1, dtype=np.int64)

    def work_or_abort(rank: int) -> int:
        try:
            return work(Thread(rank, n_threads, arrivals))
        except BaseException:
            arrivals[0] = _ABORTED
            raise

    try:
        return int(run(work_or_abort, range(n_threads))[0])
    finally:
        arrivals[0] = _ABORTED  # after Ctrl-C, nobody is left waiting


@subroutine
def barrier(thread: Thread) -> bool:
    """Wait for every thread, and return whether all are still at work."""
    if thread.n_threads == 1:
        return True
    complete = (_add(thread.arrivals, 1) // thread.n_threads + 1) * thread.n_threads
    while _add(thread.arrivals, 0) < min(complete, _ABORTED):
        _give_way()
    return _add(thread.arrivals, 0) < _ABORTED


@intrinsic
def _add(typing_context: Any, counter: Any, amount: Any) -> Any:
    """Add to the first entry atomically, and return what it was."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, arguments[1], "seq_cst")

    return types.int64(counter, types.int64), generate
