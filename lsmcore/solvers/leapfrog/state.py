"""The state of a run, in the factor's order, and how it is checked and written down."""

from typing import Any, NamedTuple

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.linalg.csr import dense_row, rmatvec
from lsmcore.results.result import Result, Snapshot
from lsmcore.solvers.leapfrog.leg import Leg, Loading, Power, Release
from lsmcore.solvers.shared.history import History, gauges_of
from lsmcore.solvers.shared.residuals import RESIDUAL_NAMES, certify
from lsmcore.solvers.shared.rows import ROW, Rows, initial_rows
from lsmcore.solvers.shared.zero_modes import ZeroModes
from lsmcore.utils.arrays import Floats, Ints


def _inverse(order: Ints) -> Ints:
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


class Moments(NamedTuple):
    """When to take snapshots, besides the start, the first yield and the end."""

    times: Floats
    every_event: bool = False
    breaks: tuple[int, ...] = ()  # with so many rows broken


class Record:
    """All that a run carries from one condensed to the next.

    Attributes:
        loading: the present leg of the load.
        release: the break that is under way, if any.
        wanted: the rows that the last plan should have had among its candidates.
        overshoot: the furthest that loading has taken a row past its threshold.
        yielded: whether the snapshot of the first yield has been taken.
    """

    _STATE = ("rows", "dofs", "wanted", "residuals", "overshoot", "yielded")

    def __init__(self, kinematics: Kinematics, asked: Moments) -> None:
        network, load = kinematics.network, kinematics.load
        self.kinematics, self.modes = kinematics, ZeroModes(kinematics)
        self.asked = asked
        self.stops = sorted({*load.times.tolist(), *asked.times.tolist()})
        self.analysis = analysis = self.modes.factor.analysis
        self.prescribed = gauges_of(kinematics, analysis.row_order)
        initial_forces = network.initial_force[analysis.row_order]
        self.history = History(kinematics, self.prescribed, initial_forces)
        self._row_places = _inverse(analysis.row_order)
        self._column_places = _inverse(analysis.column_order)
        self.strain_places = self._column_places[kinematics.n_displacements :]

        misfit = kinematics.driven_elongations(load.strain[0], load.imposed[0])
        self.rows = initial_rows(network, analysis.row_order, misfit)
        self.dofs = np.zeros(len(analysis.column_order))
        self.loading = Loading(kinematics, analysis, 0)
        self.release: Release | None = None
        self.wanted = np.zeros(0, dtype=np.int64)
        self.residuals, self.overshoot = np.zeros(len(RESIDUAL_NAMES)), 0.0
        self.yielded = self.collapsed = self.is_checked = False
        # A free strain holds the stress that it starts with.
        self.held = rmatvec(analysis.matrix, initial_forces, len(self.dofs))
        self.held[analysis.column_order < kinematics.n_displacements] = 0.0

    @property
    def time(self) -> float:
        return self.loading.now

    @property
    def leg(self) -> Leg:
        return self.release or self.loading

    def book_steps(
        self, changes: Floats, clock: Floats, durations: Floats, power_of: Power
    ) -> None:
        """Complete the changes of steps under forces. `clock` has the ends of the steps."""
        loading, release, middles = self.loading, self.release, clock - durations / 2
        if release is None:
            changes[:, -1] = loading.power(power_of, middles) * durations
            return
        changes[:, 0] = self.time
        if loading.has_forces:
            changes[:, -1] = power_of(loading.forces_at(self.time)) * durations
        work = (1 - middles) * power_of(release.force_rates) @ durations
        self.history.add_released_energy(float(work))

    def end_release(self) -> None:
        """Book what the broken row itself has lost. At a collapse that is not all its force."""
        release, history = self.release, self.history
        assert release
        (changes,) = history.extend(1)
        own_gauges = dense_row(self.prescribed, release.row, history.n_reactions)
        changes[0], lost = self.time, release.force - release.force_left
        changes[1 : 1 + history.n_reactions] = -lost * own_gauges
        squares = release.force**2 - release.force_left**2
        history.add_released_energy(squares / self.rows["stiffness"][release.row] / 2)
        self.release = release if self.collapsed else None

    def check_present(self) -> None:
        if not self.is_checked:
            self.certify(self.time, self.rows)
            self.is_checked = True

    def certify(self, time: float, rows: Rows) -> None:
        applied = self.held + self.loading.forces_at(time) if self.loading.has_forces else self.held
        if self.release:
            applied = applied + self.release.forces_at(self.release.now)
        certify("leapfrog", self.analysis.matrix, rows, applied, time, self.residuals)

    def take_snapshot_if_asked(self) -> None:
        times, every_event, breaks = self.asked
        if every_event or self.time in times.tolist() or self.history.n_broken in breaks:
            self.take_snapshot()

    def take_snapshot(self) -> None:
        self.check_present()
        self.keep(self.time, self.rows, self.dofs)

    def keep(self, time: float, rows: Rows, dofs: Floats) -> None:
        displacements = self.modes.displacements(time, dofs[self._column_places])
        names = ("force", "plastic", "accumulated")
        force, plastic, flow = (rows[name][self._row_places] for name in names)
        if self.release:
            force[self.analysis.row_order[self.release.row]] = self.release.force_left
        n_broken = self.history.n_broken
        self.history.add_snapshot(Snapshot(time, force, displacements, plastic, flow, n_broken))

    def result(self) -> Result:
        if self.collapsed or not self.history.has_snapshot_at(self.time):
            self.take_snapshot()
        residuals = dict(zip(RESIDUAL_NAMES, self.residuals.tolist(), strict=True))
        if self.kinematics.network.can_break:
            residuals["breaking"] = float(self.overshoot)
        order = self.analysis.row_order
        return self.history.result("leapfrog", order, self.modes, residuals, self.collapsed)

    def state(self) -> dict[str, Any]:
        release = self.release
        own = {name: getattr(self, name) for name in self._STATE}
        own["loading"] = self.loading.index, self.time
        own["release"] = (release.row, release.force, release.now) if release else ()
        return own | self.history.state()

    def restore(self, state: dict[str, Any]) -> None:
        for name in self._STATE:
            setattr(self, name, state[name] if state[name].ndim else state[name].item())
        self.rows = self.rows.astype(ROW)
        index, time = state["loading"].tolist()
        self.loading = Loading(self.kinematics, self.analysis, int(index))
        self.loading.now = time
        if release := state["release"].tolist():
            self.release = Release(self.analysis, int(release[0]), *release[1:])
        self.history.restore(state)
