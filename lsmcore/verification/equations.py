"""Check a result against the paper's governing equations. No solver's code is used here."""

from itertools import pairwise

import numpy as np

from lsmcore.analysis.energy import energies
from lsmcore.errors import SolverError
from lsmcore.results.result import Result, Snapshot, break_order, events_before, row_of, sides_in
from lsmcore.utils.arguments import expect, expect_numbers
from lsmcore.utils.arrays import Floats
from lsmcore.verification.breaks import Residuals, check_breaks, is_log_sound


def verify(result: Result, tolerance: float = 1e-7) -> dict[str, float]:
    """Return each equation's largest relative residual; raise `SolverError` if one is too large.

    Every snapshot is checked against LSM1 to LSM6, the flow between two snapshots against the event
    log, and the whole history against the energy balance. Breaks are checked against their
    thresholds, and at snapshots for their order. With `snapshots="events"` that proves the result,
    since nothing bends between events. The catch-up's energy balance may be off by its
    `curve_error` too, and a printed one's holds only to the order of its step.
    """
    expect("result", result, Result)
    expect_numbers(tolerance=tolerance)
    if not is_log_sound(result):
        raise SolverError(
            "The result fails verification: its breaks, its event log, the repeats in its time and "
            "its snapshots' counts of breaks do not agree."
        )
    checks = _Checks(result)
    found = [check for state in result.snapshots for check in checks.state(state)]
    found += [check for pair in pairwise(result.snapshots) for check in checks.flow(*pair)]
    found += check_breaks(result) if result.network.can_break or result.breaks else []
    worst: dict[str, float] = {}
    for name, residual in [*found, *checks.history()]:
        worst[name] = float(np.max([worst.get(name, 0.0), residual]))
    allowed = dict.fromkeys(worst, tolerance)
    allowed["energy balance"] = tolerance + result.residuals.get("curve_error", 0.0)
    if failed := {name: value for name, value in worst.items() if not value <= allowed[name]}:
        causes = "; ".join(f"{name} is off by {value:.2g}" for name, value in failed.items())
        raise SolverError(f"The result fails verification at tolerance {tolerance:g}: {causes}.")
    return worst


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))


class _Checks:
    def __init__(self, result: Result) -> None:
        self.result, self.network, self.load = result, result.network, result.load
        network = result.network
        self.first, self.second = network.springs.T
        self.wraps = (
            network.cell.cartesian(network.offsets) if network.cell else 0.0 * network.offsets
        )
        spans = network.positions[self.second] + self.wraps - network.positions[self.first]
        self.lengths = np.linalg.norm(spans, axis=1)
        self.axes = spans / self.lengths[:, None]
        self.stress_scale = network.force_scale @ self.lengths / network.volume

    def state(self, state: Snapshot) -> Residuals:
        network, load, forces = self.network, self.load, state.forces
        row, whole = row_of(self.result, state), break_order(self.result, state.n_broken) == 0
        strain, scale = self.result.strain[row], np.maximum(network.force_scale, np.abs(forces))

        apart = state.displacements[self.second] - state.displacements[self.first]
        elongations = np.sum((apart + self.wraps @ strain) * self.axes, axis=1)
        hooke = network.stiffness * (elongations - state.plastic_elongations)
        # Float64 holds a displacement to a few units in its last place, however large it is.
        last_places = 8 * np.spacing(_largest(state.displacements)) * network.stiffness
        error = np.maximum(np.abs(hooke - forces) - last_places, 0.0)
        yield "compatibility and Hooke's law (LSM1, LSM3, LSM4)", _largest(whole * error / scale)

        in_box = (state.displacements - network.positions @ strain).ravel()
        reach = max(_largest(in_box), float(np.min(scale / network.stiffness)))
        misfit = load.constraints @ in_box - load.imposed_at(state.time)
        sizes = abs(load.constraints).sum(axis=1)
        yield "constraints (LSM2)", _largest(misfit / np.where(sizes > 0, sizes, 1.0) / reach)

        external = load.forces_at(state.time) + load.constraints.T @ self.result.reactions[row]
        net, carried = external.reshape(-1, network.dim), np.zeros(network.n_nodes)
        for nodes, sign in ((self.first, 1.0), (self.second, -1.0)):
            np.add.at(net, nodes, sign * forces[:, None] * self.axes)
            np.add.at(carried, nodes, scale)
        yield "equilibrium (LSM6)", _largest(net / np.maximum(carried, scale.min())[:, None])

        moved = state.plastic_elongations - self.result.snapshots[0].plastic_elongations
        shifted = forces - network.kinematic_hardening * moved
        growth = network.isotropic_hardening * state.accumulated_flow
        below = (network.tension_limit + growth - shifted) / scale
        above = (network.compression_limit + growth + shifted) / scale
        is_plastic = whole & (network.ductility > 0)
        yield "limits (LSM5)", _largest(np.minimum(np.minimum(below, above), 0.0)[is_plastic])
        side = sides_in(self.result, state)
        yield "event log", _largest(np.concatenate([below[side > 0], above[side < 0]]))

        total = np.einsum("m,ma,mb->ab", forces * self.lengths, self.axes, self.axes)
        error = total / network.volume - self.result.stress[row]
        yield (
            "total stress",
            _largest(error) / max(self.stress_scale, _largest(total / network.volume)),
        )

    def flow(self, before: Snapshot, after: Snapshot) -> Residuals:
        """Flow in either direction is never negative, and happens only at that limit."""
        events, network = self.result.events, self.network
        first, last = events_before(self.result, before), events_before(self.result, after)
        # What reaches a limit as `after` is taken has not flowed yet, unless a break lets it.
        breaks = after.n_broken > before.n_broken
        between = first + np.flatnonzero(breaks | (events.time[first:last] < after.time))
        net = after.plastic_elongations - before.plastic_elongations
        total = after.accumulated_flow - before.accumulated_flow
        scale = np.maximum(network.force_scale, np.abs(after.forces)) / network.stiffness
        for side in (1, -1):
            allowed = sides_in(self.result, before) == side
            allowed[events.spring[between[events.kind[between] == side]]] = True
            allowed &= network.ductility > 0
            flow = (total + side * net) / 2 / scale
            yield "flow rule (LSM5)", _largest(np.where(allowed, np.minimum(flow, 0.0), flow))

    def history(self) -> Residuals:
        result, load, network = self.result, self.load, self.network
        start, times = result.snapshots[0], np.array([state.time for state in result.snapshots])
        yield (
            "initial state",
            _largest((start.forces - network.initial_force) / network.force_scale),
        )
        end = result.time[-1] if result.collapsed else load.times[-1]
        ordered = np.all(np.diff(result.time) >= 0) and np.all(np.diff(result.events.time) >= 0)
        covered = times[0] == 0 and times[-1] == end == result.time[-1]
        yield "time span", float(not (ordered and covered and np.isin(times, result.time).all()))

        misfit = (result.strain - load.strain_at(result.time))[:, ~load.free_strain]
        yield "constraints (LSM2)", _largest(misfit) / (_largest(load.strain) or 1.0)
        drift = (result.stress - result.stress[0])[:, load.free_strain]
        yield (
            "equilibrium (LSM6)",
            _largest(drift) / max(self.stress_scale, _largest(result.stress)),
        )

        # Forces and motions are both linear between rows, so the trapezoid rule is exact.
        steps = np.diff(result.force_work)
        for force, motion in (
            (result.stress * network.volume, result.strain),
            (result.reactions, load.imposed_at(result.time)),
        ):
            products = (force[1:] + force[:-1]) / 2 * np.diff(motion, axis=0)
            steps = steps + products.sum(axis=tuple(range(1, products.ndim)))
        work = np.append(0.0, np.cumsum(steps))[[row_of(result, s) for s in result.snapshots]]
        _, elastic, hardening, dissipated = found = energies(result)
        least = np.median(network.force_scale**2 / network.stiffness)
        scale = max(np.abs(steps).sum(), elastic.max(), least)
        yield (
            "energy balance",
            _largest(elastic - elastic[0] + hardening + dissipated + found.released - work) / scale,
        )
