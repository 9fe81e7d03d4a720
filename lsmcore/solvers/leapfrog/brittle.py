"""Sequentially linear analysis: where nothing flows, every force is in proportion to the time.

A state is then the elastic solution of the rows that are left, so a break takes one lane of a
block: lane k holds the rates after k more breaks. They go in the same order as one by one.
"""

from bisect import bisect
from functools import partial

import numpy as np

from lsmcore.jit.simd import BLOCK
from lsmcore.linalg.csr import matvec
from lsmcore.solvers.leapfrog.breaking import BREAKING_TIE, first_of, mark_broken, sever
from lsmcore.solvers.leapfrog.brittle_kernels import (
    check_lanes,
    lane_overloads,
    overloads_between,
    plan_breaks,
)
from lsmcore.solvers.leapfrog.condensation import Condensation
from lsmcore.solvers.leapfrog.screening import Block
from lsmcore.solvers.leapfrog.state import Record
from lsmcore.solvers.shared.rows import BRITTLE
from lsmcore.utils.arrays import Bools, Floats, Ints

# Each plan admits so many of the most loaded rows, and as many that the last plan would load.
_LOOKAHEAD = 48


def is_proportional(record: Record) -> bool:
    """Whether the first leg is such a case, and no snapshot is wanted between breaks."""
    network = record.kinematics.network
    is_elastic = np.isinf(network.tension_limit) & np.isinf(network.compression_limit)
    is_at_rest = not (network.initial_force.any() or record.loading.has_forces)
    return (
        is_at_rest
        and not (record.asked.every_event or record.asked.breaks)
        and bool(np.all(is_elastic | (network.ductility == 0)))
    )


def _largest(values: Floats, count: int) -> Ints:
    cut = max(len(values) - count, 0)
    return np.argpartition(values, cut)[cut:]


class SequentiallyLinear:
    """An *overload* here is the rate of a force over its limit: times the time, it reaches 1."""

    def __init__(self, record: Record, condensed: Condensation) -> None:
        self._record, self._condensed, self._numbers = record, condensed, record.analysis.row_order
        self._stop = record.stops[bisect(record.stops, record.time)]
        rows = record.rows
        stiffness = rows["stiffness"] * (rows["nature"] == BRITTLE)
        limits = np.column_stack([rows["lower"], rows["upper"]])
        self._per_rate = stiffness[:, None] / np.where(limits == 0, np.inf, limits)

    def advance(self) -> bool:
        """Break rows for as long as one factor serves. Returns whether any broke."""
        record, condensed = self._record, self._condensed
        condensed.open(record.rows, record.loading, 1.0)
        self._motion = condensed.base.motion
        most = condensed.sizes.updates
        while (
            condensed.n_updates < most
            and len(condensed.candidates) < 1.5 * most
            and self._plan_and_commit()
        ):
            pass
        if condensed.n_updates:
            rows, record.is_checked = record.rows, False
            forces = rows["stiffness"] * (condensed.rates * record.time)
            rows["force"] = np.where(rows["flowing"], 0.0, forces)
            rows["side"] = 0
            record.dofs = self._motion * record.time
        return condensed.n_updates > 0

    def _plan_and_commit(self) -> bool:
        record, condensed = self._record, self._condensed
        overloads = overloads_between(self._per_rate, condensed.rates, condensed.rates)
        # A row that is due at a stop is left to the general rule, with the stop's snapshot.
        if overloads.max() * self._stop <= 1 + BREAKING_TIE:
            return False
        first = first_of(overloads, self._numbers)
        condensed.admit(np.concatenate([_largest(overloads, _LOOKAHEAD), [first], record.wanted]))
        planner = partial(plan_breaks, self._per_rate, condensed.slots[first])
        # A growing crack makes most plans miss early, so a second block would be wasted.
        (block,) = condensed.expand(
            condensed.plan(planner, record.rows, self._stop, min(condensed.sizes.steps, BLOCK))
        )

        flowing = block.plan.flowing
        planned = condensed.candidates[np.argmax(flowing[1:] > flowing[:-1], axis=1)]
        rates, holds = check_lanes(record.rows, condensed.candidates, condensed.base, block)
        moments = self._true_moments(block, planned, rates, holds)
        if len(moments):
            self._commit(block, planned[: len(moments)], moments, rates)
        return len(moments) > 0

    def _true_moments(self, block: Block, planned: Ints, rates: Floats, holds: Bools) -> Floats:
        """The times of the planned breaks, as far as the whole network bears them out."""
        record, condensed, lanes = self._record, self._condensed, np.arange(len(planned))
        own = rates[condensed.slots[planned], lanes, None] * self._per_rate[planned]
        least = own.max(axis=1).min(initial=np.inf) * (1 - 2 * BREAKING_TIE)
        highest = overloads_between(self._per_rate, block.extremes[:, 0], block.extremes[:, 1])
        watched = np.flatnonzero(highest >= least)
        record.wanted = _largest(highest * (condensed.slots < 0), _LOOKAHEAD)
        overloads = lane_overloads(self._per_rate, watched, condensed.base, block)[
            :, : len(planned)
        ]
        steps = np.full(len(record.rows), len(planned))
        steps[planned] = lanes
        overloads[steps[watched, None] < lanes] = 0.0  # once broken

        moments, time = [], record.time
        for lane, row in enumerate(planned.tolist()):
            peak = overloads[:, lane].max()
            chosen = watched[first_of(overloads[:, lane], self._numbers[watched])]
            if chosen != row or not holds[lane + 1] or peak * self._stop <= 1 + BREAKING_TIE:
                break
            time = time if peak * time >= 1 - BREAKING_TIE else 1 / peak
            moments.append(time)
        return np.array(moments)

    def _commit(self, block: Block, broken: Ints, moments: Floats, rates: Floats) -> None:
        record, condensed, base, count = (
            self._record,
            self._condensed,
            self._condensed.base,
            len(broken),
        )
        places, lanes, slots = record.strain_places, np.arange(count), condensed.slots[broken]
        strain_rates = base.motion[places, None] + block.motions[places]
        totals = np.vstack([block.reaction_rates, strain_rates]).T[: count + 1]

        forces = record.rows["stiffness"][broken] * rates[slots, lanes] * moments
        released = forces * (rates[slots, lanes + 1] * moments) / 2
        changes = record.history.add_breaks(moments, broken, forces, released)
        changes[::2, 1:-1] = np.diff(moments, prepend=record.time)[:, None] * totals[:-1]
        changes[1::2, 1:-1] = moments[:, None] * np.diff(totals, axis=0)

        mark_broken(record.rows, broken)
        sever(record.rows, broken)
        self._per_rate[broken] = 0.0
        added = block.motions[:, count].copy()
        self._motion, condensed.rates = base.motion + added, base.rates + matvec(base.matrix, added)
        condensed.n_updates += count
        record.loading.now = float(moments[-1])
