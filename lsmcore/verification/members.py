"""What `verify` needs to know of springs. `beams` says the same of rigidly joined struts."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from lsmcore.problem.laws import Laws
from lsmcore.results.result import Result, break_order, sides_in
from lsmcore.results.snapshots import RowStates, Snapshot, row_states
from lsmcore.utils.arrays import Bools, Floats, Ints

Residuals = Iterator[tuple[str, Floats | float]]
COMPATIBILITY = "compatibility and Hooke's law (LSM1, LSM3, LSM4)"
EQUILIBRIUM, FLOW_RULE = "equilibrium (LSM6)", "flow rule (LSM5)"


def largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))


def past_rounding(misfit: Floats, size: float | Floats) -> Floats:
    """Float64 holds a displacement to a few units in its last place, however large it is."""
    return np.maximum(np.abs(misfit) - 8 * np.spacing(size), 0.0)


class Members:
    """The geometry, built anew, and the laws. What belongs to rows has the shape (m, rows)."""

    def __init__(self, result: Result) -> None:
        self.result, self.network = result, result.network
        network, offsets = result.network, result.network.offsets
        self.first, self.second = network.springs.T
        self.wraps = network.cell.cartesian(offsets) if network.cell else 0.0 * offsets
        self.spans = network.positions[self.second] + self.wraps - network.positions[self.first]
        self.lengths = np.linalg.norm(self.spans, axis=1)
        self.axes = self.spans / self.lengths[:, None]
        self.laws = self._laws()

    def _laws(self) -> Laws:
        return Laws(*(getattr(self.network, field.name)[:, None] for field in fields(Laws)))

    def rows(self, state: Snapshot) -> RowStates:
        return RowStates(*(each.reshape(len(self.lengths), -1) for each in row_states(state)))

    def whole(self, state: Snapshot) -> Bools:
        return break_order(self.result, state.n_broken) == 0

    def scale(self, state: Snapshot) -> Floats:
        """(m,) what each member's forces are measured against."""
        return np.maximum(self.network.force_scale, np.abs(state.forces))

    def flows(self, before: Snapshot, after: Snapshot) -> Floats:
        """(2, m, rows) in tension and in compression."""
        _, net, total = np.subtract(self.rows(after), self.rows(before))
        return np.array([total + net, total - net]) / 2

    def gaps(self, state: Snapshot) -> Floats:
        """(2, m, rows) how far each row is within its limits of tension and of compression."""
        laws, (forces, plastic, flow) = self.laws, self.rows(state)
        moved = plastic - self.rows(self.result.snapshots[0]).plastic_elongations
        shifted, growth = forces - laws.kinematic_hardening * moved, laws.isotropic_hardening * flow
        gaps = [laws.tension_limit + growth - shifted, laws.compression_limit + growth + shifted]
        return np.array(gaps) / np.maximum(laws.force_scale, np.abs(forces))

    def rotations(self, state: Snapshot) -> Floats:
        return np.zeros(0)

    def pulls(self, state: Snapshot) -> Floats:
        """(m, d) the force of each member on its first node."""
        return state.forces[:, None] * self.axes

    def imbalance(self, external: Floats, at_ends: tuple[Floats, Floats], scale: Floats) -> float:
        """Of the nodes, given what each member puts on its first and on its second."""
        net, carried = external.reshape(self.network.n_nodes, -1), np.zeros(self.network.n_nodes)
        for nodes, loads in zip((self.first, self.second), at_ends, strict=True):
            np.add.at(net, nodes, loads)
            np.add.at(carried, nodes, scale)
        return largest(net / np.maximum(carried, scale.min())[:, None])

    def check_deformation(self, state: Snapshot, apart: Floats) -> Residuals:
        """`apart` is how far each second end has moved from the first."""
        stiffness = self.network.stiffness
        elastic = np.sum(apart * self.axes, axis=1) - state.plastic_elongations
        misfit = past_rounding(elastic - state.forces / stiffness, largest(state.displacements))
        yield COMPATIBILITY, largest(self.whole(state) * misfit * stiffness / self.scale(state))

    def check_moments(self, state: Snapshot, couples: Floats) -> Residuals:
        """A pin joint has none."""
        yield from ()

    def check_log(self, state: Snapshot, gaps: Floats) -> Residuals:
        side = sides_in(self.result, state)
        yield "event log", largest(np.concatenate([gaps[0, side > 0], gaps[1, side < 0]]))

    def may_flow(self, before: Snapshot, between: Ints) -> Bools:
        """(2, m) in tension and in compression, given the numbers of the events since `before`."""
        events, allowed = self.result.events, sides_in(self.result, before) == [[1], [-1]]
        for each, side in zip(allowed, (1, -1), strict=True):
            each[events.spring[between[events.kind[between] == side]]] = True
        return allowed

    def check_step(self, before: Snapshot, after: Snapshot, flows: Floats) -> Residuals:
        """What the log leaves open of the flow between neighbouring times: for springs, nothing."""
        yield from ()

    def usage(self, state: Snapshot) -> Floats:
        """(m,) how near each is to its first yield, which breaks a brittle one."""
        return self.axial_usage(state.forces)

    def axial_usage(self, forces: Floats) -> Floats:
        usage = self.network.usage(forces)
        return np.where(self.network.breaks_in_compression, np.abs(usage), usage)
