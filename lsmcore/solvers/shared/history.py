"""What a run writes down as it goes, and the result that it becomes."""

from dataclasses import fields
from typing import Any

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import CSR, hstack, rmatvec, take_rows
from lsmcore.results.result import Breaks, EventKind, Events, Result, Snapshot
from lsmcore.solvers.shared.zero_modes import ZeroModes
from lsmcore.utils.arrays import Bools, Floats, Ints


def gauges_of(kinematics: Kinematics, order: Ints) -> CSR:
    """The linear functions of the forces that are followed: the reactions, then total stress."""
    stress = kinematics.stretches / kinematics.network.volume
    return take_rows(hstack(kinematics.reaction_map, kinematics.n_constraints, stress), order)


@kernel
def write_steps(
    changes: Floats, durations: Floats, reaction_rates: Floats, start: float, latest: float
) -> Floats:
    """Fill in the times and reactions of each step. Returns `start`, then those times."""
    times = np.full(len(changes) + 1, start)
    for k in range(len(changes)):
        changes[k, 0] = times[k + 1] = min(times[k] + durations[k], latest)
        for reaction in range(len(reaction_rates)):
            changes[k, 1 + reaction] = reaction_rates[reaction, k] * durations[k]
    return times


@kernel
def _accumulate(changes: Floats, is_drop: Bools) -> Floats:
    """Turn changes into totals, in place. Steps too short for the clock share a row."""
    last = 0
    for k in range(1, len(changes)):
        before = changes[last]
        last += changes[k, 0] > before[0] or is_drop[k]
        changes[last, 0] = changes[k, 0]
        for column in range(1, changes.shape[1]):
            changes[last, column] = before[column] + changes[k, column]
    return changes[: last + 1]


class History:
    """An entry is a time, then the changes of the reactions, free strains and forces' work."""

    def __init__(self, kinematics: Kinematics, prescribed: CSR, initial_forces: Floats) -> None:
        self._kinematics = kinematics
        self.n_reactions = kinematics.n_constraints + kinematics.stretches.shape[1]
        first = np.zeros(self.n_reactions + kinematics.n_free_strains + 2)
        first[1 : 1 + self.n_reactions] = rmatvec(prescribed, initial_forces, self.n_reactions)
        self._changes = [first[None]]
        self._event_times = [np.zeros(0)]
        self._events = [np.zeros((0, 2), dtype=np.int64)]
        # For each break: the row that starts its drop, its force, the energy released, its time.
        self._breaks = [np.zeros((0, 4))]
        self.snapshots: list[Snapshot] = []
        self.n_events = self.n_broken = 0
        self._n_entries = 1

    def extend(self, count: int) -> Floats:
        self._changes.append(np.zeros((count, self._changes[0].shape[1])))
        self._n_entries += count
        return self._changes[-1]

    def add_events(self, times: Floats, rows_and_kinds: Ints) -> None:
        self._event_times.append(times)
        self._events.append(rows_and_kinds)
        self.n_events += len(times)

    def add_breaks(self, times: Floats, rows: Ints, forces: Floats, released: Floats) -> Floats:
        """Returns two new changes for each: the loading that leads up to it, and its drop."""
        drops = self._n_entries + 1 + 2 * np.arange(len(times))
        self._breaks.append(np.column_stack([drops, forces, released, times]))
        self.add_events(times, np.column_stack([rows, np.full(len(times), EventKind.BREAKS)]))
        self.n_broken += len(times)
        changes = self.extend(2 * len(times))
        changes[:, 0] = times.repeat(2)
        return changes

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
        logs = {"changes": self._changes, "event_times": self._event_times, "events": self._events}
        logs["breaks"] = self._breaks
        return stacked | {name: np.concatenate(parts) for name, parts in logs.items()}

    def restore(self, state: dict[str, Any]) -> None:
        self._changes, self._events = [state["changes"]], [state["events"]]
        self._event_times, self.n_events = [state["event_times"]], len(state["events"])
        self._breaks, self.n_broken = [state["breaks"]], len(state["breaks"])
        self._n_entries = len(state["changes"])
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
        """`order` turns the method's numbers for the rows into the network's."""
        kinematics, load = self._kinematics, self._kinematics.load
        drops, forces, released, _ = np.concatenate(self._breaks).T.copy()
        is_drop = np.zeros(self._n_entries, dtype=bool)
        is_drop[drops.astype(int)] = True
        changes = _accumulate(np.concatenate(self._changes), is_drop)
        time, totals = changes[:, 0].copy(), changes[:, 1:]
        reactions = totals[:, : kinematics.n_constraints]
        if load.forces.size:
            reactions = reactions - kinematics.borne(time)

        event_time, (rows, kinds) = (
            np.concatenate(self._event_times),
            np.concatenate(self._events).T,
        )
        events = Events(event_time, load.amplitude_at(event_time), order[rows], kinds)
        return Result(
            network=kinematics.network,
            load=load,
            method=method,
            time=time,
            strain=(modes or kinematics).strain(time, totals[:, self.n_reactions : -1]),
            stress=kinematics.symmetric(totals[:, kinematics.n_constraints : self.n_reactions]),
            reactions=reactions,
            force_work=totals[:, -1],
            events=events,
            snapshots=tuple(self.snapshots),
            residuals=residuals,
            collapsed=collapsed,
            zero_modes=modes.count if modes else 0,
            breaks=Breaks.among(events, forces, released),
        )
