"""A run's check of itself, made at every snapshot and whenever a window closes."""

import numpy as np

from lsmcore.errors import SolverError
from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import Rows
from lsmcore.solvers.shared.rows import BRITTLE, Springs
from lsmcore.utils.arrays import Floats

RESIDUAL_NAMES = ("equilibrium", "limits", "flow")
TOLERANCE = 1e-7
# Past this many times its elongation at yield, rounding a spring's flow nears the tolerance.
_FARTHEST_FLOW = 1e8


def certify(
    method: str,
    rows: Rows,
    springs: Springs,
    applied: Floats,
    time: float,
    worst: Floats,
    leeway: float = 0.0,
) -> None:
    """Raise if the state is wrong, and keep the largest residuals so far in `worst`.

    A state that is only passed through may be out of balance by `leeway` more.
    """
    *residuals, farthest = _residuals(rows, springs, applied)
    residuals[0] -= leeway
    if farthest > _FARTHEST_FLOW:
        raise SolverError(
            f"By time {time:.10g} a spring has flowed {farthest:.0e} times its elongation at "
            f"yield, and double precision can follow {_FARTHEST_FLOW:.0e}. Use a smaller load: "
            "under this one the network is all but a mechanism."
        )
    np.maximum(worst, residuals, out=worst)
    for name, residual in zip(RESIDUAL_NAMES, worst.tolist(), strict=True):
        require_small(method, name, residual, time)


def require_small(method: str, name: str, residual: float, time: float) -> None:
    if not residual <= TOLERANCE:
        raise SolverError(
            f"The {method} failed its {name} check at time {time:.10g}: the residual is "
            f"{residual:.2g} of the springs' limits, and {TOLERANCE:g} is allowed. The network "
            "is too near a mechanism, or its springs too unequal, for double precision."
        )


@kernel
def _residuals(rows: Rows, springs: Springs, applied: Floats) -> tuple[float, ...]:
    net, scale = np.zeros(len(applied)), np.zeros(len(applied))
    equilibrium = limits = flow = farthest = 0.0
    for j in range(len(springs)):
        spring = springs[j]
        if not np.isfinite(spring.force):
            return np.inf, np.inf, np.inf, 0.0
        size = max(spring.scale, abs(spring.force))
        for entry in range(rows.starts[j], rows.starts[j + 1]):
            net[rows.columns[entry]] += rows.values[entry] * spring.force
            scale[rows.columns[entry]] += size
        if spring.nature != BRITTLE:  # within an avalanche it may be past them
            excess = max(spring.force - spring.upper, spring.lower - spring.force)
            limits = max(limits, excess / size)
        flow = max(flow, spring.backflow * spring.stiffness / size)
        farthest = max(farthest, spring.accumulated * spring.stiffness / size)
        if spring.flowing and spring.side:
            limit = spring.upper if spring.side > 0 else spring.lower
            flow = max(flow, abs(spring.force - limit) / size)
    for i in range(len(applied)):
        if scale[i] > 0:  # a loose node has no springs
            equilibrium = max(equilibrium, abs(net[i] - applied[i]) / scale[i])
    return equilibrium, limits, flow, farthest
