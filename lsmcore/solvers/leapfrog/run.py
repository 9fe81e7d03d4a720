"""The loop over legs, breaks and windows."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.errors import SolverError
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.results.result import Result
from lsmcore.solvers.leapfrog.breaking import Breaking
from lsmcore.solvers.leapfrog.brittle import SequentiallyLinear, is_proportional
from lsmcore.solvers.leapfrog.candidates import Sizes
from lsmcore.solvers.leapfrog.condensation import Condensation
from lsmcore.solvers.leapfrog.event_to_event import EventToEvent
from lsmcore.solvers.leapfrog.leg import Loading
from lsmcore.solvers.leapfrog.state import Moments, Record
from lsmcore.utils.arrays import Floats
from lsmcore.utils.checkpoint import Checkpoint, fingerprint
from lsmcore.utils.limits import require_memory
from lsmcore.utils.progress import progress_bar
from lsmcore.utils.threads import workers

# Rounding may break a tie the wrong way. The slack then widens, by at most this, for that event.
_MOST_WIDENING = 1e4
# No row yields and unloads this often in one leg of the load unless the run is stuck.
_MOST_EVENTS_PER_ROW = 200


def leapfrog(
    network: SpringNetwork,
    load: LoadPath,
    snapshot_times: Floats,
    every_event: bool = False,
    *,
    threads: int = 1,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    sizes: Sizes | None = None,
    snapshot_breaks: tuple[int, ...] = (),
) -> Result:
    """Run the load to its end or to collapse. `simulate` describes the arguments.

    `snapshot_breaks` asks for snapshots with so many rows broken, within avalanches too.
    """
    kinematics = Kinematics(network, load)
    kinematics.check_start()
    count = network.n_springs // 3 if every_event else len(snapshot_times)
    what = f"Keeping about {count:,} snapshots"
    require_memory(32.0 * count * network.n_springs, what, "Ask for fewer.")
    with workers(threads) as run, progress_bar("leapfrog", progress) as report:
        record = Record(kinematics, Moments(snapshot_times, every_event, snapshot_breaks))
        condensed = Condensation(record, sizes or Sizes.for_model(network.n_springs), run)
        return _Run(record, condensed).finish(report, checkpoint)


class _Run:
    def __init__(self, record: Record, condensed: Condensation) -> None:
        self._record, self._condensed, self._times = record, condensed, record.kinematics.load.times
        self._breaking = Breaking(record) if record.kinematics.network.can_break else None
        self._is_proportional = bool(self._breaking) and is_proportional(record)
        self._widening = 1.0
        self._tried: set[bytes] = set()  # the states of flow since the run last got further

    def finish(self, report: Callable[[float], None], checkpoint: Checkpoint | None) -> Result:
        record = self._record
        if checkpoint and checkpoint.exists() and (state := checkpoint.load(self._fingerprint)):
            record.restore(state)
        else:
            record.take_snapshot()
        reached = self._place()
        while self._go_on():
            if self._place() == reached:
                self._widen_if_cycling()
            else:
                reached, self._tried, self._widening = self._place(), set(), 1.0
                report(record.time / self._times[-1])
                if checkpoint and checkpoint.due():
                    checkpoint.save(self._fingerprint, record.state())
            self._check_not_stuck()
        result = record.result()
        if checkpoint:
            checkpoint.discard()
        return result

    def _place(self) -> tuple[float, int, float]:
        return self._record.time, self._record.history.n_broken, self._record.leg.now

    def _go_on(self) -> bool:
        """Through one condensed, or into a break. Returns False once the run is over."""
        record, breaking = self._record, self._breaking
        if breaking and (release := record.release):
            if release.now < release.end:
                self._advance()
            if release.now >= release.end or record.collapsed:
                breaking.end_release()
        elif self._can_break_many() and SequentiallyLinear(record, self._condensed).advance():
            record.check_present()
        elif breaking and breaking.begin_next():
            pass
        elif record.time < self._times[-1]:
            if record.time >= record.loading.end:
                index = record.loading.index + 1
                record.loading = Loading(record.kinematics, record.analysis, index)
            self._advance()
        else:
            return False
        return not record.collapsed

    def _can_break_many(self) -> bool:
        """The first break, and those at a stop, are taken singly for their snapshots."""
        record = self._record
        is_between_stops = record.time < self._times[1] and record.time not in record.stops
        return self._is_proportional and record.yielded and is_between_stops

    def _advance(self) -> None:
        EventToEvent(self._record, self._condensed).advance(self._widening)
        if self._breaking:
            self._breaking.sever_limp_rows()
        self._record.check_present()

    def _widen_if_cycling(self) -> None:
        rows = self._record.rows
        state_of_flow = np.packbits(rows["flowing"]).tobytes() + rows["side"].tobytes()
        if state_of_flow in self._tried:
            self._tried, self._widening = set(), self._widening * 4
        else:
            self._tried.add(state_of_flow)

    def _check_not_stuck(self) -> None:
        record = self._record
        n_legs = len(self._times) + record.history.n_broken
        most_events = _MOST_EVENTS_PER_ROW * len(record.rows) * n_legs
        if self._widening > _MOST_WIDENING or record.history.n_events > most_events:
            raise SolverError(
                f"The leapfrog cannot settle which rows flow at time {record.time:.10g}. The "
                "network is too near a mechanism, or its rows too unequal, for double precision."
            )

    @cached_property
    def _fingerprint(self) -> str:
        record = self._record
        options = *record.asked, self._condensed.sizes
        return fingerprint([*record.kinematics.inputs(), *options], __name__)
