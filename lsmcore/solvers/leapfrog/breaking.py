"""Which row breaks next, and what becomes of it."""

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.network.springs import yield_elongations
from lsmcore.solvers.leapfrog.leg import Release
from lsmcore.solvers.leapfrog.state import Record
from lsmcore.solvers.shared.residuals import require_small
from lsmcore.solvers.shared.rows import BRITTLE, BROKEN, PLASTIC, Rows, may_break
from lsmcore.utils.arrays import Floats, Ints

# Rows within this share of their thresholds are at them, and within it of each other are tied.
BREAKING_TIE = 1e-9
# A force below this share of the limit is dropped at once. It may be rounding, which no other
# row could take over.
_NO_FORCE = 1e-9


def first_of(overloads: Floats, numbers: Ints) -> int:
    """Where the largest overload is. Of tied rows, the one that the network lists first."""
    tied = np.flatnonzero(overloads >= overloads.max() * (1 - BREAKING_TIE))
    return int(tied[np.argmin(numbers[tied])])


def sever(rows: Rows, which: Ints) -> None:
    """Take broken rows out of the tangent for good. That must not free a mechanism."""
    for name, value in {"side": 0, "flowing": True, "lower": -np.inf, "upper": np.inf}.items():
        rows[name][which] = value


def mark_broken(rows: Rows, which: Ints) -> None:
    rows["nature"][which], rows["reserve"][which] = BROKEN, np.inf
    for name in ("force", "lower", "upper", "tangent", "recoil"):
        rows[name][which] = 0.0


class Breaking:
    """Begins and ends the releases of one run."""

    def __init__(self, record: Record) -> None:
        """From the record's first state, in which every row is whole."""
        network, rows = record.kinematics.network, record.rows
        self._record, self._numbers = record, record.analysis.row_order
        self._units = yield_elongations(network)[self._numbers]
        self._reserves = rows["reserve"].copy()
        self._limits = {name: rows[name].copy() for name in ("lower", "upper")}

    def sever_limp_rows(self) -> None:
        rows = self._record.rows
        sever(rows, np.flatnonzero(rows["flowing"] & (rows["nature"] == BROKEN)))

    def begin_next(self) -> bool:
        """Start to break the row furthest past its threshold. Returns whether one was due."""
        record, rows = self._record, self._record.rows
        overloads = _overloads(rows, self._units, self._reserves)
        if overloads.max() < 1 - BREAKING_TIE:
            return False
        if record.time > record.history.last_break_time():  # the load must have stopped in time
            record.overshoot = max(record.overshoot, overloads.max() - 1)
            require_small("leapfrog", "breaking", record.overshoot, record.time)
        if not record.yielded:
            record.take_snapshot()
            record.yielded = True
        record.take_snapshot_if_asked()
        row = first_of(overloads, self._numbers)
        which, force = np.array([row]), float(rows["force"][row])
        record.history.add_breaks(np.array([record.time]), which, np.array([force]), np.zeros(1))
        record.release, record.is_checked = Release(record.analysis, row, force), False
        mark_broken(rows, which)
        if abs(force) > _NO_FORCE * rows["scale"][row]:
            sever(rows, which)
        else:
            record.release.now = record.release.end
        brittle = rows["nature"] == BRITTLE  # they stay elastic meanwhile
        for name, value in {"side": 0, "lower": -np.inf, "upper": np.inf}.items():
            rows[name][brittle] = value
        return True

    def end_release(self) -> None:
        record, rows = self._record, self._record.rows
        record.end_release()
        record.is_checked = False
        brittle = rows["nature"] == BRITTLE
        for name, limits in self._limits.items():
            rows[name][brittle] = limits[brittle]
        record.take_snapshot_if_asked()


@kernel
def _overloads(rows: Rows, units: Floats, reserves: Floats) -> Floats:
    """Force over limit if brittle, and (1 + flow) / (1 + ductility) if not."""
    overloads = np.zeros(len(rows))
    for j in range(len(rows)):
        row = rows[j]
        if row.nature == BRITTLE:
            overloads[j] = row.force / (row.upper if row.force > 0 else row.lower)
        elif row.nature == PLASTIC and row.reserve < reserves[j]:
            overloads[j] = 1 - row.reserve / (units[j] + reserves[j])
        if may_break(row, 0.0):
            overloads[j] = max(overloads[j], 1.0)
    return overloads
