"""Which spring breaks next, and what becomes of it."""

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.network.springs import yield_elongations
from lsmcore.solvers.leapfrog.leg import Release
from lsmcore.solvers.leapfrog.state import Record
from lsmcore.solvers.shared.residuals import require_small
from lsmcore.solvers.shared.rows import BRITTLE, BROKEN, PLASTIC, Springs, may_break
from lsmcore.utils.arrays import Floats, Ints

# Springs within this share of their thresholds are at them, and within it of each other are tied.
BREAKING_TIE = 1e-9
# A force below this share of the limit is dropped at once. It may be rounding, which no other
# spring could take over.
_NO_FORCE = 1e-9


def first_of(overloads: Floats, numbers: Ints) -> int:
    """Where the largest overload is. Of tied springs, the one that the network lists first."""
    tied = np.flatnonzero(overloads >= overloads.max() * (1 - BREAKING_TIE))
    return int(tied[np.argmin(numbers[tied])])


def sever(springs: Springs, which: Ints) -> None:
    """Take broken springs out of the tangent for good. That must not free a mechanism."""
    for name, value in {"side": 0, "flowing": True, "lower": -np.inf, "upper": np.inf}.items():
        springs[name][which] = value


def mark_broken(springs: Springs, which: Ints) -> None:
    springs["nature"][which], springs["reserve"][which] = BROKEN, np.inf
    for name in ("force", "lower", "upper", "tangent", "recoil"):
        springs[name][which] = 0.0


class Breaking:
    """Begins and ends the releases of one run."""

    def __init__(self, record: Record) -> None:
        """From the record's first state, in which every spring is whole."""
        network, springs = record.kinematics.network, record.springs
        self._record, self._numbers = record, record.analysis.row_order
        self._units = yield_elongations(network)[self._numbers]
        self._reserves = springs["reserve"].copy()
        self._limits = {name: springs[name].copy() for name in ("lower", "upper")}

    def sever_limp_springs(self) -> None:
        springs = self._record.springs
        sever(springs, np.flatnonzero(springs["flowing"] & (springs["nature"] == BROKEN)))

    def begin_next(self) -> bool:
        """Start to break the spring furthest past its threshold. Returns whether one was due."""
        record, springs = self._record, self._record.springs
        overloads = _overloads(springs, self._units, self._reserves)
        if overloads.max() < 1 - BREAKING_TIE:
            return False
        if record.time > record.history.last_break_time():  # the load must have stopped in time
            record.overshoot = max(record.overshoot, overloads.max() - 1)
            require_small("leapfrog", "breaking", record.overshoot, record.time)
        if not record.yielded:
            record.take_snapshot()
            record.yielded = True
        record.take_snapshot_if_asked()
        spring = first_of(overloads, self._numbers)
        which, force = np.array([spring]), float(springs["force"][spring])
        record.history.add_breaks(np.array([record.time]), which, np.array([force]), np.zeros(1))
        record.release, record.is_certified = Release(record.analysis, spring, force), False
        mark_broken(springs, which)
        if abs(force) > _NO_FORCE * springs["scale"][spring]:
            sever(springs, which)
        else:
            record.release.now = record.release.end
        brittle = springs["nature"] == BRITTLE  # they stay elastic meanwhile
        for name, value in {"side": 0, "lower": -np.inf, "upper": np.inf}.items():
            springs[name][brittle] = value
        return True

    def end_release(self) -> None:
        record, springs = self._record, self._record.springs
        record.end_release()
        record.is_certified = False
        brittle = springs["nature"] == BRITTLE
        for name, limits in self._limits.items():
            springs[name][brittle] = limits[brittle]
        record.take_snapshot_if_asked()


@kernel
def _overloads(springs: Springs, units: Floats, reserves: Floats) -> Floats:
    """Force over limit if brittle, and (1 + flow) / (1 + ductility) if not."""
    overloads = np.zeros(len(springs))
    for j in range(len(springs)):
        spring = springs[j]
        if spring.nature == BRITTLE:
            overloads[j] = spring.force / (spring.upper if spring.force > 0 else spring.lower)
        elif spring.nature == PLASTIC and spring.reserve < reserves[j]:
            overloads[j] = 1 - spring.reserve / (units[j] + reserves[j])
        if may_break(spring, 0.0):
            overloads[j] = max(overloads[j], 1.0)
    return overloads
