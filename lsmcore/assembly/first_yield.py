"""The first yield of elements whose surface yields before any of their rows does."""

from itertools import pairwise

import numpy as np

from lsmcore.assembly.system import System
from lsmcore.problem.definition import Request
from lsmcore.problem.solution import EventKind, Solution, State
from lsmcore.problem.surfaces import time_to_surface
from lsmcore.utils.arrays import Ints, interpolate

# Times within this share of each other are one event.
_TIE = 1e-10


def with_surface_yield(system: System, solution: Solution, request: Request) -> Solution:
    """Add that event, with a snapshot in place of the one at the first row's yield.

    Until then the history is linear between turning points, so those must have snapshots.
    """
    first_event = solution.event_time.min(initial=np.inf)
    elastic = [
        each for each in solution.snapshots if each.time <= first_event and not each.n_broken
    ]
    for before, after in pairwise(elastic):
        start = system.elements.surface_components(before.forces)
        if start is None:
            break
        change = system.elements.surface_components(after.forces - before.forces)
        assert change is not None
        times = before.time + time_to_surface(start, change).min(axis=1) * (
            after.time - before.time
        )
        time = float(times.min())
        if time > after.time * (1 + _TIE) or time >= first_event * (1 - _TIE):
            continue
        time = after.time if time >= after.time * (1 - _TIE) else time
        rows = system.problem.element.searchsorted(np.flatnonzero(times <= time * (1 + 2 * _TIE)))
        solution = _with_state(system, _with_events(solution, time, rows), before, after, time)
        is_wanted = request.every_event or first_event in (*request.times, solution.time[-1])
        kept = [each for each in solution.snapshots if is_wanted or each.time != first_event]
        return solution._replace(snapshots=kept)
    return solution


def _with_events(solution: Solution, time: float, rows: Ints) -> Solution:
    return solution._replace(
        event_time=np.append(np.full(len(rows), time), solution.event_time),
        event_row=np.append(rows, solution.event_row),
        event_kind=np.append(np.full(len(rows), EventKind.SURFACE_YIELDS), solution.event_kind),
    )


def _with_state(
    system: System, solution: Solution, before: State, after: State, time: float
) -> Solution:
    """A snapshot between two, and its entry in the history."""
    if time in (before.time, after.time):
        return solution
    share, problem = (time - before.time) / (after.time - before.time), system.problem
    state = before._replace(
        time=time,
        dofs=before.dofs + share * (after.dofs - before.dofs),
        forces=before.forces + share * (after.forces - before.forces),
    )
    snapshots = sorted([*solution.snapshots, state], key=lambda each: each.time)
    pushed = problem.applied((before.time + time) / 2) - problem.held
    work = solution.force_work[solution.time.searchsorted(before.time)]
    entries = {
        "time": time,
        "reactions": interpolate(solution.time, solution.reactions, time),
        "global_dofs": state.dofs[problem.n_local :],
        "force_work": work + pushed @ (state.dofs - before.dofs),
    }
    place = solution.time.searchsorted(time)
    history = {
        name: np.insert(getattr(solution, name), place, entry, axis=0)
        for name, entry in entries.items()
    }
    return solution._replace(snapshots=snapshots, **history)
