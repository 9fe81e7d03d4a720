"""The state of a catch-up: how a step changes it, and what is written down."""

from typing import Any

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import rmatvec
from lsmcore.results.result import Result, Snapshot
from lsmcore.solvers.catchup.linear_solver import LinearSolver
from lsmcore.solvers.catchup.newton import BALANCED, Increment, StepLaws, excess
from lsmcore.solvers.shared.history import History, gauges_of
from lsmcore.solvers.shared.residuals import RESIDUAL_NAMES, certify
from lsmcore.solvers.shared.rows import ROW, Rows, initial_rows, stretch
from lsmcore.utils.arrays import Floats, Ints

# A row arrives within the first share of its limit, and has left beyond the second. The gap
# keeps the residual from making events of a row that rests on its limit.
_ARRIVED, _LEFT = 2e-8, 8e-8
# Arrivals closer than this share of their step are one event.
_TIE = 1e-7


class Record:
    _STATE = ("rows", "sides", "dofs", "time", "residuals")

    def __init__(self, solver: LinearSolver) -> None:
        kinematics = solver.kinematics
        # Both give displacements and strains. With zero modes, those follow a convention.
        self._modes, self._geometry = solver.modes, solver.modes or kinematics
        network, load = kinematics.network, kinematics.load
        self._kinematics, self._order = kinematics, np.arange(network.n_springs)
        self._prescribed = gauges_of(kinematics, self._order)
        self.history = History(kinematics, self._prescribed, network.initial_force.copy())
        misfit = kinematics.driven_elongations(load.strain[0], load.imposed[0])
        self.rows = initial_rows(network, self._order, misfit)
        self.sides = np.zeros(network.n_springs, dtype=np.int64)  # as the event log has them
        self.dofs, self.time = np.zeros(len(kinematics.nodes)), 0.0
        self.residuals = np.zeros(len(RESIDUAL_NAMES))
        # A free strain holds the stress that it starts with.
        self._held = rmatvec(kinematics.compatibility, network.initial_force.copy(), len(self.dofs))
        self._held[: kinematics.n_displacements] = 0.0
        self.take_snapshot()

    def laws(self) -> StepLaws:
        return StepLaws(*_laws(self.rows))

    def applied(self, time: float) -> Floats:
        """The forces on the dofs."""
        load = self._kinematics.load
        if not load.forces.size:
            return self._held
        return self._held + self._kinematics.generalized(load.forces_at(time))

    def commit(self, laws: StepLaws, increment: Increment, end: float, imbalance: float) -> None:
        kinematics, start, history = self._kinematics, self.time, self.history
        shares, events = _stretch_all(self.rows, self.sides, laws, increment.elongations)
        order = shares.argsort(kind="stable")
        history.add_events(_event_times(shares[order], start, end), events[order])
        self.dofs, self.time = self.dofs + increment.motion, end

        (entry,), n_reactions = history.extend(1), history.n_reactions
        changes = self.rows["force"] - laws.force
        entry[0], entry[1 : 1 + n_reactions] = end, rmatvec(self._prescribed, changes, n_reactions)
        entry[1 + n_reactions : -1] = increment.motion[kinematics.n_displacements :]
        if (load := kinematics.load).forces.size:
            middle = (start + end) / 2
            imposed = load.imposed_at(end) - load.imposed_at(start)
            entry[-1] = (self.applied(middle) - self._held) @ increment.motion
            entry[-1] += kinematics.borne(np.array([middle]))[0] @ imposed
        applied = self.applied(end)
        matrix = kinematics.compatibility
        certify("catch-up", matrix, self.rows, applied, end, self.residuals, imbalance)

    def take_snapshot(self) -> None:
        displacements = self._geometry.displacements(self.time, self.dofs)
        force, plastic, flow = (self.rows[n].copy() for n in ("force", "plastic", "accumulated"))
        self.history.add_snapshot(Snapshot(self.time, force, displacements, plastic, flow))

    def result(self, estimates: dict[str, float], collapsed: bool) -> Result:
        self.take_snapshot()
        residuals = dict(zip(RESIDUAL_NAMES, self.residuals.tolist(), strict=True)) | estimates
        return self.history.result("catchup", self._order, self._modes, residuals, collapsed)

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._STATE} | self.history.state()

    def restore(self, state: dict[str, Any]) -> None:
        for name in self._STATE:
            setattr(self, name, state[name] if state[name].ndim else state[name].item())
        self.rows = self.rows.astype(ROW)
        self.history.restore(state)


def _event_times(shares: Floats, start: float, end: float) -> Floats:
    """From rising shares of the step. An event falls on an end of it only if its share says so."""
    leads = np.diff(shares, prepend=-1.0) > _TIE
    times = start + np.maximum.accumulate(shares * leads) * (end - start)
    times = times.clip(np.nextafter(start, end), np.nextafter(end, start))
    times[shares == 0], times[shares == 1] = start, end
    return times


@kernel
def _laws(rows: Rows) -> Floats:
    table = np.empty((6, len(rows)))
    for j in range(len(rows)):
        row = rows[j]
        table[0, j], table[1, j], table[2, j] = row.force, row.stiffness, row.tangent
        table[3, j] = (row.lower - row.force) / row.stiffness
        table[4, j] = (row.upper - row.force) / row.stiffness
        table[5, j] = row.scale
    return table


@kernel
def _stretch_all(
    rows: Rows, sides: Ints, laws: StepLaws, elongations: Floats
) -> tuple[Floats, Ints]:
    """Returns the events: the share of the step at which each falls, and its row and kind."""
    shares, events = np.empty(2 * len(rows)), np.empty((2 * len(rows), 2), np.int64)
    count = 0
    for j in range(len(rows)):
        row, elongation = rows[j], elongations[j]
        flow = excess(laws, j, elongation)
        row.flowing = False
        stretch(row, elongation - flow)
        row.side, row.flowing = np.sign(flow), flow != 0
        stretch(row, flow)

        unit = max(row.scale, abs(row.force)) / row.stiffness
        heading = 1 if elongation > 0 else -1
        room = laws.high[j] if heading > 0 else -laws.low[j]
        overshoot = (abs(elongation) - room) / unit
        arrives = overshoot > -_ARRIVED and abs(elongation) > BALANCED * unit
        gap = row.upper - row.force if sides[j] > 0 else row.force - row.lower
        crosses = sides[j] != heading and overshoot > _LEFT
        if sides[j] != 0 and (gap > _LEFT * unit * row.stiffness or crosses):
            shares[count], events[count, 0], events[count, 1] = 0.0, j, 0
            sides[j], count = 0, count + 1
        if sides[j] == 0 and arrives:
            share = room / abs(elongation) if overshoot > _ARRIVED else 1.0
            shares[count] = share if room > BALANCED * unit else 0.0
            events[count, 0], events[count, 1] = j, heading
            sides[j], count = heading, count + 1
    return shares[:count], events[:count]
