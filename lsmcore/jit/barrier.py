"""Threads that run one kernel side by side, and wait for each other inside it.

An iteration has four such waits. Going back to Python for each would cost a small network more
than its arithmetic.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import extending
from numba.core import types

from lsmcore.jit.compiler import subroutine
from lsmcore.utils.arrays import Ints
from lsmcore.utils.threads import Map

intrinsic: Any = extending.intrinsic  # callers do not pass the typing context
_give_way = types.ExternalFunction("sched_yield", types.int32())
_DISBANDED = 2**62


class Member(NamedTuple):
    rank: int
    team_size: int
    arrivals: Ints  # one counter, which all share


def as_team(work: Callable[[Member], int], team_size: int, run: Map) -> int:
    """Return what the first member does. `run` must have a thread for each."""
    arrivals = np.zeros(1, dtype=np.int64)

    def work_or_disband(rank: int) -> int:
        try:
            return work(Member(rank, team_size, arrivals))
        except BaseException:
            arrivals[0] = _DISBANDED
            raise

    try:
        return int(run(work_or_disband, range(team_size))[0])
    finally:
        arrivals[0] = _DISBANDED  # after Ctrl-C, nobody is left waiting


@subroutine
def meet(member: Member) -> bool:
    """Wait for the whole team, and return whether it is still at work."""
    if member.team_size == 1:
        return True
    complete = (_add(member.arrivals, 1) // member.team_size + 1) * member.team_size
    while _add(member.arrivals, 0) < min(complete, _DISBANDED):
        _give_way()
    return _add(member.arrivals, 0) < _DISBANDED


@intrinsic
def _add(typing_context: Any, counter: Any, amount: Any) -> Any:
    """Add to the first entry atomically, and return what it was."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, arguments[1], "seq_cst")

    return types.int64(counter, types.int64), generate
