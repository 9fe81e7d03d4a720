"""Follow the present leg through one window, a round at a time."""

from bisect import bisect

import numpy as np

from lsmcore.assembly.model import LAST_MOMENT
from lsmcore.solvers.leapfrog import candidates
from lsmcore.solvers.leapfrog.active_set import make_plan
from lsmcore.solvers.leapfrog.commit import DUE, HOLDS, SPENT, Replayed, State, replay
from lsmcore.solvers.leapfrog.condensation import Window
from lsmcore.solvers.leapfrog.screening import Block, suspects
from lsmcore.solvers.leapfrog.state import Record
from lsmcore.solvers.shared.history import write_steps
from lsmcore.solvers.shared.rows import Springs, stop_backflow
from lsmcore.utils.arrays import Floats, Ints


class Rounds:
    def __init__(self, record: Record, window: Window) -> None:
        self._record, self._window, self._sizes = record, window, window.sizes
        self._leg, self._is_loading = record.leg, record.release is None
        self._breaking = self._is_loading and record.kinematics.network.can_break

    def play(self, widening: float) -> None:
        """Until the factor is spent, the leg ends, or a spring is due to break."""
        record, window, leg, springs = self._record, self._window, self._leg, self._record.springs
        window.open(springs, leg, widening)
        # Pivoting starts from flows that all go the right way; after a turn of the load they don't.
        if stop_backflow(springs, window.rates, window.floor):
            return
        is_forced = record.loading.has_forces or (not self._is_loading and record.held.any())
        if is_forced and window.runs_away(springs, leg):
            record.collapsed = leg.end - leg.now > LAST_MOMENT * (leg.end - leg.start)
            if not record.collapsed:
                self._rest()
            return
        self._admit_candidates()
        while self._play_round():
            pass

    def _next_stop(self) -> float:
        stops = self._record.stops
        return stops[bisect(stops, self._leg.now)] if self._is_loading else self._leg.end

    def _rest(self) -> None:
        record, leg = self._record, self._leg
        while leg.now < leg.end:
            leg.now, record.is_certified = self._next_stop(), False
            if self._is_loading:
                record.history.new_rows(1)[0, 0] = leg.now
                record.take_snapshot_if_asked()

    def _admit_candidates(self) -> int:
        record, window, count = self._record, self._window, self._sizes.lookahead
        nearest = candidates.nearest_to_limits(record.springs, window.rates, window.floor, count)
        return window.admit(np.concatenate([nearest, record.wanted]))

    def _play_round(self) -> bool:
        """Plan some steps and carry out those that hold. Returns whether the window can go on."""
        record, window, leg, springs = self._record, self._window, self._leg, self._record.springs
        start, stop, terms_before = leg.now, self._next_stop(), window.n_terms
        # As bytes, records are copied many times faster.
        elastic = None if record.yielded else (springs.view("u1").copy(), record.unknowns.copy())
        one_by_one = record.asked.every_event and self._is_loading
        n_steps = 1 if one_by_one else self._sizes.steps + self._sizes.scouted
        plan = window.plan(make_plan, springs, stop - start, n_steps)

        verdict, wanted, n_events = HOLDS, [], record.history.n_events
        for block in window.expand(plan):
            # The margin lets the replay reach the planned event, whichever way it rounds.
            span = float(block.plan.steps["horizon"][-1]) * (1 + 1e-6)
            until = min(start + span, stop)
            horizon = max(min(span, stop - start) - (leg.now - start), 0.0)
            found = suspects(springs, window.slots, block, horizon, self._breaking)
            if verdict == HOLDS and leg.now < stop:
                verdict = self._carry_out(block, found, horizon, until)
            count = self._sizes.lookahead
            wanted.append(
                candidates.most_urgent(springs, found, window.rates, block.extremes, count)
            )
        record.wanted = np.concatenate(wanted)

        if elastic and record.history.n_events:
            self._keep_first_yield(start, elastic[0].view(springs.dtype), elastic[1])
        if one_by_one or (self._is_loading and leg.now == stop):
            record.take_snapshot_if_asked()
        if verdict in (SPENT, DUE) or leg.now >= leg.end or window.n_terms >= self._sizes.terms:
            return False
        progressed = leg.now > start or window.n_terms > terms_before
        return bool(self._admit_candidates() or progressed or record.history.n_events > n_events)

    def _keep_first_yield(self, start: float, springs: Springs, unknowns: Floats) -> None:
        """From copies of the state at `start`. Until a spring yields, the base rates hold."""
        record, base = self._record, self._window.base
        record.yielded, time = True, record.history.first_event_time()
        springs["force"] += base.stiffness * (base.rates * (time - start))
        record.certify(time, springs)
        record.keep(time, springs, unknowns + base.motion * (time - start))

    def _carry_out(self, block: Block, found: Ints, horizon: float, until: float) -> int:
        record, window = self._record, self._window
        state = State(record.springs, record.unknowns, window.rates, self._breaking)
        done = replay(state, window.candidates, found, window.base, block, horizon)
        record.is_certified = False
        if done.n_accepted:
            window.n_terms, window.floor, *_ = block.plan.steps.item(done.n_accepted - 1)
            self._write_down(block, done, max(until, self._leg.now))
        return done.verdict

    def _write_down(self, block: Block, done: Replayed, until: float) -> None:
        record, leg, durations, count = self._record, self._leg, done.durations, len(done.durations)
        rows = record.history.new_rows(count)
        clock = write_steps(rows, durations, block.gauge_rates, leg.now, until)
        if done.reached_horizon:
            rows[-1, 0] = clock[-1] = until
        base, places = self._window.base.motion, record.strain_places
        if len(places):
            strain_rates = base[places] + block.motions[places, :count].T
            rows[:, -1 - len(places) : -1] = strain_rates * durations[:, None]
        if leg.has_forces:
            record.book_steps(
                rows, clock[1:], durations, lambda f: f @ base + (f @ block.motions)[:count]
            )
        steps = done.events[:, 0]
        times = clock[steps] if self._is_loading else np.full(len(steps), record.time)
        record.history.add_events(times, done.events[:, 1:])
        leg.now = float(clock[-1])
