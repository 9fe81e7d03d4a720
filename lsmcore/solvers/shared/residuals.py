"""A run's check of itself, for equilibrium, the limits and the flow rule."""

from typing import NamedTuple

import numpy as np

from lsmcore.errors import SolverError
from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import CSR
from lsmcore.solvers.shared.rows import BRITTLE, Rows
from lsmcore.utils.arrays import Floats

RESIDUAL_NAMES = ("equilibrium", "limits", "flow")
TOLERANCE = 1e-7
# Past this many times its elongation at yield, rounding a row's flow nears the tolerance.
FARTHEST_FLOW = 1e8


class Balance(NamedTuple):
    """Near a mechanism, a slight imbalance times a long motion is a large error of the stress. So
    the residual of equilibrium is the larger of the imbalance, and its share of the energy.
    """

    applied: Floats
    motion: Floats  # since the last check
    allowed: float = 0.0  # a state that is only passed through may be so far out of balance


def check_residuals(
    method: str, matrix: CSR, rows: Rows, balance: Balance, time: float, worst: Floats
) -> None:
    """Raise if the state is wrong, and keep the largest residuals so far in `worst`."""
    *residuals, farthest = _residuals(matrix, rows, balance.applied, balance.motion)
    residuals[0] -= balance.allowed
    if farthest > FARTHEST_FLOW:
        raise SolverError(
            f"By time {time:.10g} an element has flowed {farthest:.0e} times its elongation at "
            f"yield, and double precision can follow {FARTHEST_FLOW:.0e}. Use a smaller load: "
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
def _residuals(matrix: CSR, rows: Rows, applied: Floats, motion: Floats) -> tuple[float, ...]:
    net, scale = np.zeros(len(applied)), np.zeros(len(applied))
    equilibrium = limits = flow = farthest = work = energy = at_yield = 0.0
    for j in range(len(rows)):
        row = rows[j]
        if not np.isfinite(row.force):
            return np.inf, np.inf, np.inf, 0.0
        size = max(row.scale, abs(row.force))
        for entry in range(matrix.starts[j], matrix.starts[j + 1]):
            net[matrix.columns[entry]] += matrix.values[entry] * row.force
            scale[matrix.columns[entry]] += size
        energy += row.force**2 / row.stiffness / 2 + size * row.accumulated
        at_yield += size**2 / row.stiffness / len(rows)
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
            work += (net[i] - applied[i]) * motion[i]
    return max(equilibrium, abs(work) / max(energy, at_yield)), limits, flow, farthest
