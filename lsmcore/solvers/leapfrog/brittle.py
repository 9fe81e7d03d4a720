"""Many breaks in one round, where nothing flows and every force is in proportion to the time.

A state is then the elastic solution of the springs that are left, so a break takes one lane of a
block: lane k holds the rates after k more breaks. They go in the same order as one by one.
"""

from bisect import bisect
from functools import partial

import numpy as np

from lsmcore.jit.simd import BLOCK
from lsmcore.linalg.csr import times
from lsmcore.solvers.leapfrog.breaking import BREAKING_TIE, first_of, mark_broken, sever
from lsmcore.solvers.leapfrog.brittle_kernels import (
    check_lanes,
    lane_overloads,
    overloads_between,
    plan_breaks,
)
from lsmcore.solvers.leapfrog.condensation import Window
from lsmcore.solvers.leapfrog.screening import Block
from lsmcore.solvers.leapfrog.state import Record
from lsmcore.solvers.shared.rows import BRITTLE
from lsmcore.utils.arrays import Bools, Floats, Ints

# Each round admits so many of the most loaded springs, and as many that the last plan would load.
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


class BrittleRounds:
    """An *overload* here is the rate of a force over its limit: times the time, it reaches 1."""

    def __init__(self, record: Record, window: Window) -> None:
        self._record, self._window, self._numbers = record, window, record.analysis.row_order
        self._stop = record.stops[bisect(record.stops, record.time)]
        springs = record.springs
        stiffness = springs["stiffness"] * (springs["nature"] == BRITTLE)
        limits = np.column_stack([springs["lower"], springs["upper"]])
        self._per_rate = stiffness[:, None] / np.where(limits == 0, np.inf, limits)

    def play(self) -> bool:
        """Break springs for as long as one factor serves. Returns whether any broke."""
        record, window = self._record, self._window
        window.open(record.springs, record.loading, 1.0)
        self._motion = window.base.motion
        most = window.sizes.terms
        while window.n_terms < most and len(window.candidates) < 1.5 * most and self._play_round():
            pass
        if window.n_terms:
            springs, record.is_certified = record.springs, False
            forces = springs["stiffness"] * (window.rates * record.time)
            springs["force"] = np.where(springs["flowing"], 0.0, forces)
            springs["side"] = 0
            record.unknowns = self._motion * record.time
        return window.n_terms > 0

    def _play_round(self) -> bool:
        record, window = self._record, self._window
        overloads = overloads_between(self._per_rate, window.rates, window.rates)
        # A spring that is due at a stop is left to the general rule, with the stop's snapshot.
        if overloads.max() * self._stop <= 1 + BREAKING_TIE:
            return False
        first = first_of(overloads, self._numbers)
        window.admit(np.concatenate([_largest(overloads, _LOOKAHEAD), [first], record.wanted]))
        planner = partial(plan_breaks, self._per_rate, window.slots[first])
        # A growing crack makes most plans miss early, so a second block would be wasted.
        (block,) = window.expand(
            window.plan(planner, record.springs, self._stop, min(window.sizes.steps, BLOCK))
        )

        flowing = block.plan.flowing
        planned = window.candidates[np.argmax(flowing[1:] > flowing[:-1], axis=1)]
        rates, holds = check_lanes(record.springs, window.candidates, window.base, block)
        moments = self._true_moments(block, planned, rates, holds)
        if len(moments):
            self._carry_out(block, planned[: len(moments)], moments, rates)
        return len(moments) > 0

    def _true_moments(self, block: Block, planned: Ints, rates: Floats, holds: Bools) -> Floats:
        """The times of the planned breaks, as far as the whole network bears them out."""
        record, window, lanes = self._record, self._window, np.arange(len(planned))
        own = rates[window.slots[planned], lanes, None] * self._per_rate[planned]
        least = own.max(axis=1).min(initial=np.inf) * (1 - 2 * BREAKING_TIE)
        highest = overloads_between(self._per_rate, block.extremes[:, 0], block.extremes[:, 1])
        watched = np.flatnonzero(highest >= least)
        record.wanted = _largest(highest * (window.slots < 0), _LOOKAHEAD)
        overloads = lane_overloads(self._per_rate, watched, window.base, block)[:, : len(planned)]
        steps = np.full(len(record.springs), len(planned))
        steps[planned] = lanes
        overloads[steps[watched, None] < lanes] = 0.0  # once broken

        moments, time = [], record.time
        for lane, spring in enumerate(planned.tolist()):
            peak = overloads[:, lane].max()
            chosen = watched[first_of(overloads[:, lane], self._numbers[watched])]
            if chosen != spring or not holds[lane + 1] or peak * self._stop <= 1 + BREAKING_TIE:
                break
            time = time if peak * time >= 1 - BREAKING_TIE else 1 / peak
            moments.append(time)
        return np.array(moments)

    def _carry_out(self, block: Block, broken: Ints, moments: Floats, rates: Floats) -> None:
        record, window, base, count = self._record, self._window, self._window.base, len(broken)
        places, lanes, slots = record.strain_places, np.arange(count), window.slots[broken]
        strain_rates = base.motion[places, None] + block.motions[places]
        totals = np.vstack([block.gauge_rates, strain_rates]).T[: count + 1]

        forces = record.springs["stiffness"][broken] * rates[slots, lanes] * moments
        released = forces * (rates[slots, lanes + 1] * moments) / 2
        rows = record.history.add_breaks(moments, broken, forces, released)
        rows[::2, 1:-1] = np.diff(moments, prepend=record.time)[:, None] * totals[:-1]
        rows[1::2, 1:-1] = moments[:, None] * np.diff(totals, axis=0)

        mark_broken(record.springs, broken)
        sever(record.springs, broken)
        self._per_rate[broken] = 0.0
        added = block.motions[:, count].copy()
        self._motion, window.rates = base.motion + added, base.rates + times(base.rows, added)
        window.n_terms += count
        record.loading.now = float(moments[-1])
