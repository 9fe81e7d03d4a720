"""What a run writes down as it goes, and the result that it becomes."""

from dataclasses import fields
from typing import Any

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import Rows, beside, take, transposed_times
from lsmcore.results.result import Breaks, EventKind, Events, Result, Snapshot
from lsmcore.solvers.shared.zero_modes import ZeroModes
from lsmcore.utils.arrays import Bools, Floats, Ints


def gauges_of(kinematics: Kinematics, order: Ints) -> Rows:
    """The linear functions of the forces that are followed: the reactions, then total stress."""
    stress = kinematics.stretches / kinematics.network.volume
    return take(beside(kinematics.reaction_map, kinematics.n_constraints, stress), order)


@kernel
def write_steps(
    rows: Floats, durations: Floats, gauge_rates: Floats, start: float, latest: float
) -> Floats:
    """Fill in the times and gauges of a row for each step. Returns `start`, then those times."""
    times = np.full(len(rows) + 1, start)
    for k in range(len(rows)):
        rows[k, 0] = times[k + 1] = min(times[k] + durations[k], latest)
        for gauge in range(len(gauge_rates)):
            rows[k, 1 + gauge] = gauge_rates[gauge, k] * durations[k]
    return times


@kernel
def _accumulate(rows: Floats, is_drop: Bools) -> Floats:
    """Turn changes into totals, in place. Steps too short for the clock share a row."""
    last = 0
    for k in range(1, len(rows)):
        before = rows[last]
        last += rows[k, 0] > before[0] or is_drop[k]
        rows[last, 0] = rows[k, 0]
        for column in range(1, rows.shape[1]):
            rows[last, column] = before[column] + rows[k, column]
    return rows[: last + 1]


class History:
    """Rows hold a time, then the changes of the gauges, the free strains and the forces' work."""

    def __init__(self, kinematics: Kinematics, gauges: Rows, initial_forces: Floats) -> None:
        self._kinematics = kinematics
        self.n_gauges = kinematics.n_constraints + kinematics.stretches.shape[1]
        first = np.zeros(self.n_gauges + kinematics.n_free_strains + 2)
        first[1 : 1 + self.n_gauges] = transposed_times(gauges, initial_forces, self.n_gauges)
        self._rows = [first[None]]
        self._event_times = [np.zeros(0)]
        self._events = [np.zeros((0, 2), dtype=np.int64)]
        # For each break: the row that starts its drop, its force, the energy released, its time.
        self._breaks = [np.zeros((0, 4))]
        self.snapshots: list[Snapshot] = []
        self.n_events = self.n_broken = 0
        self._n_rows = 1

    def new_rows(self, count: int) -> Floats:
        self._rows.append(np.zeros((count, self._rows[0].shape[1])))
        self._n_rows += count
        return self._rows[-1]

    def add_events(self, times: Floats, springs_and_kinds: Ints) -> None:
        self._event_times.append(times)
        self._events.append(springs_and_kinds)
        self.n_events += len(times)

    def add_breaks(self, times: Floats, springs: Ints, forces: Floats, released: Floats) -> Floats:
        """Returns two new rows for each: the loading that leads up to it, and its drop."""
        drops = self._n_rows + 1 + 2 * np.arange(len(times))
        self._breaks.append(np.column_stack([drops, forces, released, times]))
        self.add_events(times, np.column_stack([springs, np.full(len(times), EventKind.BREAKS)]))
        self.n_broken += len(times)
        rows = self.new_rows(2 * len(times))
        rows[:, 0] = times.repeat(2)
        return rows

    def add_released_energy(self, energy: float) -> None:
        """To that of the last break."""
        self._breaks[-1][-1, 2] += energy

    def last_break_time(self) -> float:
        return float(self._breaks[-1][-1, 3]) if self.n_broken else -np.inf

    def first_event_time(self) -> float:
        return next(float(times[0]) for times in self._event_times if len(times))

    def has_snapshot_at(self, time: float) -> bool:
        return (self.snapshots[-1].time, self.snapshots[-1].n_broken) == (time, self.n_broken)

    def add_snapshot(self, snapshot: Snapshot) -> None:
        if self.snapshots and self.has_snapshot_at(snapshot.time):
            self.snapshots.pop()
        self.snapshots.append(snapshot)

    def state(self) -> dict[str, Any]:
        stacked = {
            f"snapshot_{field.name}": np.array([getattr(s, field.name) for s in self.snapshots])
            for field in fields(Snapshot)
        }
        logs = {"rows": self._rows, "event_times": self._event_times, "events": self._events}
        logs["breaks"] = self._breaks
        return stacked | {name: np.concatenate(parts) for name, parts in logs.items()}

    def restore(self, state: dict[str, Any]) -> None:
        self._rows, self._events = [state["rows"]], [state["events"]]
        self._event_times, self.n_events = [state["event_times"]], len(state["events"])
        self._breaks, self.n_broken = [state["breaks"]], len(state["breaks"])
        self._n_rows = len(state["rows"])
        stacks = (state[f"snapshot_{field.name}"] for field in fields(Snapshot))
        columns = [stack if stack.ndim > 1 else stack.tolist() for stack in stacks]
        self.snapshots = [Snapshot(*values) for values in zip(*columns, strict=True)]

    def result(
        self,
        method: str,
        order: Ints,
        modes: ZeroModes | None,
        residuals: dict[str, float],
        collapsed: bool,
    ) -> Result:
        """`order` turns the method's numbers for the springs into the network's."""
        kinematics, load = self._kinematics, self._kinematics.load
        drops, forces, released, _ = np.concatenate(self._breaks).T.copy()
        is_drop = np.zeros(self._n_rows, dtype=bool)
        is_drop[drops.astype(int)] = True
        rows = _accumulate(np.concatenate(self._rows), is_drop)
        time, totals = rows[:, 0].copy(), rows[:, 1:]
        reactions = totals[:, : kinematics.n_constraints]
        if load.forces.size:
            reactions = reactions - kinematics.borne(time)

        event_time, (springs, kinds) = (
            np.concatenate(self._event_times),
            np.concatenate(self._events).T,
        )
        events = Events(event_time, load.amplitude_at(event_time), order[springs], kinds)
        return Result(
            network=kinematics.network,
            load=load,
            method=method,
            time=time,
            strain=(modes or kinematics).strain(time, totals[:, self.n_gauges : -1]),
            stress=kinematics.symmetric(totals[:, kinematics.n_constraints : self.n_gauges]),
            reactions=reactions,
            force_work=totals[:, -1],
            events=events,
            snapshots=tuple(self.snapshots),
            residuals=residuals,
            collapsed=collapsed,
            zero_modes=modes.count if modes else 0,
            breaks=Breaks.among(events, forces, released),
        )
