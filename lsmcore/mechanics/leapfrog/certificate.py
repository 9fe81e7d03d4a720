"""A run's check of itself, made at every snapshot and whenever a window closes."""

import numpy as np

from lsmcore.arrays import Floats
from lsmcore.compiled import kernel
from lsmcore.errors import SolverError
from lsmcore.linalg.rows import Rows
from lsmcore.mechanics.leapfrog.springs import Springs

RESIDUAL_NAMES = ("equilibrium", "limits", "flow")
TOLERANCE = 1e-7


def certify(rows: Rows, springs: Springs, applied: Floats, time: float, worst: Floats) -> None:
    """Raise if the state is wrong, and keep the largest residuals so far in `worst`."""
    np.maximum(worst, _residuals(rows, springs, applied), out=worst)
    for name, residual in zip(RESIDUAL_NAMES, worst.tolist(), strict=True):
        if not residual <= TOLERANCE:
            raise SolverError(
                f"The leapfrog failed its {name} check at time {time:.10g}: the residual is "
                f"{residual:.2g} of the springs' limits, and {TOLERANCE:g} is allowed. The network "
                "is too near a mechanism, or its springs too unequal, for double precision."
            )


@kernel
def _residuals(rows: Rows, springs: Springs, applied: Floats) -> tuple[float, float, float]:
    net, scale = np.zeros(len(applied)), np.zeros(len(applied))
    equilibrium = limits = flow = 0.0
    for j in range(len(springs)):
        spring = springs[j]
        if not np.isfinite(spring.force):
            return np.inf, np.inf, np.inf
        size = max(spring.scale, abs(spring.force))
        for entry in range(rows.starts[j], rows.starts[j + 1]):
            net[rows.columns[entry]] += rows.values[entry] * spring.force
            scale[rows.columns[entry]] += size
        limits = max(limits, max(spring.force - spring.upper, spring.lower - spring.force) / size)
        flow = max(flow, spring.backflow * spring.stiffness / size)
        if spring.flowing:
            limit = spring.upper if spring.side > 0 else spring.lower
            flow = max(flow, abs(spring.force - limit) / size)
    for i in range(len(applied)):
        equilibrium = max(equilibrium, abs(net[i] - applied[i]) / scale[i])
    return equilibrium, limits, flow
