"""The part of `verify` that holds a result to the rule of breaking."""

from collections.abc import Iterator

import numpy as np

from lsmcore.elements.springs import spring_laws
from lsmcore.problem.solution import EventKind
from lsmcore.results.result import Result, Snapshot, break_order
from lsmcore.utils.arrays import Floats

Residuals = Iterator[tuple[str, Floats | float]]


def is_log_sound(result: Result) -> bool:
    """Whether the event log, the breaks, the curve's drops and the snapshots tell one story."""
    breaks, events = result.breaks, result.events
    rows = np.flatnonzero(events.kind == EventKind.BREAKS)
    last_rows = np.full(result.network.n_springs, -1)
    np.maximum.at(last_rows, events.spring, np.arange(len(events.spring)))
    times, counts = np.array([(state.time, state.n_broken) for state in result.snapshots]).T
    return bool(
        len({len(column) for column in vars(breaks).values()}) == 1
        and np.array_equal(events.spring[rows], breaks.spring)
        and np.array_equal(events.time[rows], breaks.time)
        and np.array_equal(result.time[1:][np.diff(result.time) == 0], breaks.time)
        and np.array_equal(last_rows[breaks.spring], rows)  # a broken spring has no more events
        and np.all(counts >= np.searchsorted(breaks.time, times))
        and np.all(counts <= np.searchsorted(breaks.time, times, side="right"))
        and counts[-1] == len(breaks)
    )


def check_breaks(result: Result) -> Residuals:
    network, breaks, final = result.network, result.breaks, result.final
    forces = np.zeros(network.n_springs)
    forces[breaks.spring] = breaks.force
    # A broken spring keeps its flow, so the end shows how far each had gone.
    reached = _overloads(result, final, forces)[breaks.spring]
    yield "breaking thresholds", np.max(1 - reached, initial=0.0)
    starts_avalanche = np.diff(breaks.time, prepend=-np.inf) > 0
    yield "breaking thresholds", np.max(reached[starts_avalanche] - 1, initial=0.0)
    least = breaks.force**2 / network.stiffness[breaks.spring] / 2
    unit = (network.force_scale**2 / network.stiffness)[breaks.spring]
    whole = slice(len(breaks) - result.collapsed)
    yield "released energy", np.max(((least - breaks.released_energy) / unit)[whole], initial=0.0)
    for state in result.snapshots:
        yield from _check_state(result, state)


def _check_state(result: Result, state: Snapshot) -> Residuals:
    network, breaks, broken = result.network, result.breaks, break_order(result, state.n_broken) > 0
    overloads = np.where(broken, 0.0, _overloads(result, state, state.forces))
    shares = state.forces / network.force_scale
    if result.collapsed and state.n_broken == len(breaks) and state.time in breaks.time:
        shares[breaks.spring[-1]] = 0.0  # its release could not be finished
    elif state.n_broken < len(breaks) and breaks.time[state.n_broken] == state.time:
        spring = breaks.spring[state.n_broken]
        gap = (state.forces[spring] - breaks.force[state.n_broken]) / network.force_scale[spring]
        yield "order of breaks", max(1 - overloads[spring] / (overloads.max() or 1.0), abs(gap))
    else:
        yield "breaking thresholds", max(overloads.max() - 1, 0.0)
    yield "broken springs' forces", np.abs(shares[broken]).max(initial=0.0)
    units = spring_laws(network).yield_elongation
    later = result.final.accumulated_flow - state.accumulated_flow
    yield "flow rule (LSM5)", np.abs(later / units)[broken].max(initial=0.0)


def _overloads(result: Result, state: Snapshot, forces: Floats) -> Floats:
    network, both_ways = result.network, result.network.breaks_in_compression
    usage, units = network.usage(forces), spring_laws(network).yield_elongation
    net = state.plastic_elongations - result.snapshots[0].plastic_elongations
    flow = np.where(both_ways, state.accumulated_flow, (state.accumulated_flow + net) / 2)
    ductile = (1 + flow / units) / (1 + network.ductility)
    return np.where(network.ductility == 0, np.where(both_ways, abs(usage), usage), ductile)
