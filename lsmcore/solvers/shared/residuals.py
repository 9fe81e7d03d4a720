"""A run's check of itself, for equilibrium, the limits and the flow rule."""

import numpy as np

from lsmcore.errors import SolverError
from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import CSR
from lsmcore.solvers.shared.rows import BRITTLE, Rows
from lsmcore.utils.arrays import Floats

RESIDUAL_NAMES = ("equilibrium", "limits", "flow")
TOLERANCE = 1e-7
# Past this many times its elongation at yield, rounding a row's flow nears the tolerance.
_FARTHEST_FLOW = 1e8


def check_residuals(
    method: str,
    matrix: CSR,
    rows: Rows,
    applied: Floats,
    time: float,
    worst: Floats,
    imbalance: float = 0.0,
) -> None:
    """Raise if the state is wrong, and keep the largest residuals so far in `worst`.

    A state that is only passed through may be out of balance by `imbalance` more.
    """
    *residuals, farthest = _residuals(matrix, rows, applied)
    residuals[0] -= imbalance
    if farthest > _FARTHEST_FLOW:
        raise SolverError(
            f"By time {time:.10g} an element has flowed {farthest:.0e} times its elongation at "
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
            f"{residual:.2g} of the limits, and {TOLERANCE:g} is allowed. The network "
            "is too near a mechanism, or its stiffnesses too unequal, for double precision."
        )


@kernel
def _residuals(matrix: CSR, rows: Rows, applied: Floats) -> tuple[float, ...]:
    net, scale = np.zeros(len(applied)), np.zeros(len(applied))
    equilibrium = limits = flow = farthest = 0.0
    for j in range(len(rows)):
        row = rows[j]
        if not np.isfinite(row.force):
            return np.inf, np.inf, np.inf, 0.0
        size = max(row.scale, abs(row.force))
        for entry in range(matrix.starts[j], matrix.starts[j + 1]):
            net[matrix.columns[entry]] += matrix.values[entry] * row.force
            scale[matrix.columns[entry]] += size
        if row.nature != BRITTLE:  # within an avalanche it may be past them
            excess = max(row.force - row.upper, row.lower - row.force)
            limits = max(limits, excess / size)
        flow = max(flow, row.backflow * row.stiffness / size)
        farthest = max(farthest, row.accumulated * row.stiffness / size)
        if row.flowing and row.side:
            limit = row.upper if row.side > 0 else row.lower
            flow = max(flow, abs(row.force - limit) / size)
    for i in range(len(applied)):
        if scale[i] > 0:  # no row touches a loose node
            equilibrium = max(equilibrium, abs(net[i] - applied[i]) / scale[i])
    return equilibrium, limits, flow, farthest
