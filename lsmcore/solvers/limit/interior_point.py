"""Mehrotra's predictor–corrector method, whose normal matrix is a stiffness matrix Bᵀ diag(k) B.

Its dual unknowns are a motion, whose dissipation is an upper bound, while its forces give a lower
one. It answers only once the two meet. Rows and dofs are in the factor's order.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.csr import CSR, matvec, rmatvec
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.symbolic import Pattern
from lsmcore.linalg.direct.triangular import dot, solve_in_place
from lsmcore.solvers.limit.programme import Programme
from lsmcore.utils.arrays import Floats

# The bounds must meet to this share, or to the second share of what the limits could carry.
_GAP, _LEAST_GAP = 1e-10, 1e-13
_BALANCED = 1e-10
_TO_BOUNDARY = 0.995


class Bounds(NamedTuple):
    """Finite bounds on the forces, and their typical size."""

    lower: Floats
    upper: Floats
    scale: Floats


class _Point(NamedTuple):
    """Or a step from one."""

    forces: Floats
    below: Floats  # the gaps to the bounds, which a difference would round away
    above: Floats
    shortening: Floats  # the flows at the lower bound and at the upper
    lengthening: Floats
    motion: Floats
    factor: Floats  # (1,) λ


def maximize(
    factor: Cholesky, bounds: Bounds, programme: Programme, compliance: float
) -> tuple[float, Floats] | None:
    """The optimum and its forces, or None if they cannot be proved.

    A row that does not flow would grow infinitely stiff. It keeps this share of its `compliance`.
    """
    factor.factor(bounds.scale)
    matrix, pattern = factor.analysis.matrix, factor.analysis.pattern
    motion, rates = factor.balance(bounds.scale, programme.imposed, programme.rise)
    if programme.rise.any():
        power = programme.rise @ motion
        motion, rates = motion / power, rates / power
    most = float(bounds.scale @ np.abs(rates if programme.rise.any() else programme.imposed))
    typical = max(float(bounds.scale @ np.abs(rates)), _GAP * most) / bounds.scale.sum()
    if not typical:
        return None
    margin = np.minimum((bounds.upper - bounds.lower) / 2, bounds.scale)
    forces = np.clip(0.0, bounds.lower + margin, bounds.upper - margin)
    below, above = forces - bounds.lower, bounds.upper - forces
    shortening = (-rates).clip(0) + typical * margin / below
    lengthening = rates.clip(0) + typical * margin / above
    point = _Point(forces, below, above, shortening, lengthening, motion, np.zeros(1))

    unit = compliance * typical
    for _ in range(40 + isqrt(len(forces))):
        lower, upper, imbalance, weights = _appraise(matrix, bounds, programme, point, unit)
        if imbalance <= _BALANCED and abs(upper - lower) <= _GAP * abs(upper) + _LEAST_GAP * most:
            return upper if abs(upper) > 10 * _LEAST_GAP * most else 0.0, point.forces
        if not np.isfinite(upper - lower):
            break
        factor.factor(weights)
        _advance(matrix, pattern, factor.values, programme, point, (weights, unit))
    return None


@kernel
def _appraise(
    matrix: CSR, bounds: Bounds, programme: Programme, point: _Point, unit: float
) -> tuple[float, float, float, Floats]:
    """Both bounds, the imbalance, and each row's stiffness for the next step."""
    imposed, forces, rise = programme
    motion = point.motion / dot(rise, point.motion) if rise.any() else point.motion
    rates, weights = imposed + matvec(matrix, motion), np.empty(len(imposed))
    upper, carried = -dot(forces, motion), np.zeros(len(forces))
    for j in range(len(rates)):
        upper += rates[j] * (bounds.upper[j] if rates[j] > 0 else bounds.lower[j])
        flowing = point.shortening[j] / point.below[j] + point.lengthening[j] / point.above[j]
        weights[j] = 1 / (flowing / unit + 1 / bounds.scale[j])
        for entry in range(matrix.starts[j], matrix.starts[j + 1]):
            carried[matrix.columns[entry]] += bounds.scale[j]
    left = forces + point.factor[0] * rise - rmatvec(matrix, point.forces, len(forces))
    imbalance = 0.0
    for i in range(len(left)):
        imbalance = max(imbalance, abs(left[i]) / carried[i] if left[i] else 0.0)
    lower = dot(imposed, point.forces) + point.factor[0]
    return lower - abs(dot(left, motion)), upper, imbalance, weights


@kernel
def _advance(
    matrix: CSR,
    pattern: Pattern,
    values: Floats,
    programme: Programme,
    point: _Point,
    stiffness: tuple[Floats, float],
) -> None:
    """One step, in place. The rows' stiffnesses are the first of `stiffness` over the second."""
    pushed, count = programme.rise.copy(), len(point.forces)
    if pushed.any():
        solve_in_place(pattern, values, pushed)
    rates = programme.imposed + matvec(matrix, point.motion)
    system, aims = (matrix, pattern, values, pushed, rates), np.zeros((2, count))
    for is_corrector in (False, True):
        step = _newton(system, programme, point, stiffness, aims)
        primal = 1 / max(1.0, _fastest(point.below, step.below), _fastest(point.above, step.above))
        dual = 1 / max(
            1.0,
            _fastest(point.shortening, step.shortening),
            _fastest(point.lengthening, step.lengthening),
        )
        if not is_corrector:
            now = _gap(point, step, 0.0, 0.0)
            target = (_gap(point, step, primal, dual) / now) ** 3 * now / (2 * count)
            for j in range(count):
                aims[0, j] = target - step.below[j] * step.shortening[j]
                aims[1, j] = target - step.above[j] * step.lengthening[j]
    for part in range(len(point)):
        length, moved, by = primal if part in (0, 1, 2, 6) else dual, point[part], step[part]
        for i in range(len(moved)):
            moved[i] += _TO_BOUNDARY * length * by[i]


@kernel
def _newton(
    system: tuple[CSR, Pattern, Floats, Floats, Floats],
    programme: Programme,
    point: _Point,
    stiffness: tuple[Floats, float],
    aims: Floats,
) -> _Point:
    """The step that aims at these products of each gap and its flow."""
    (matrix, pattern, values, pushed, rates), (weights, unit) = system, stiffness
    count, rise = len(rates), programme.rise
    change, reached = np.empty(count), np.empty(count)
    for j in range(count):
        wanted = aims[1, j] / point.above[j] - aims[0, j] / point.below[j]
        change[j] = weights[j] / unit * (rates[j] - wanted)
        reached[j] = point.forces[j] + change[j]
    motion, factor = rmatvec(matrix, reached, len(rise)), np.zeros(1)
    for i in range(len(motion)):
        motion[i] = unit * (programme.forces[i] + point.factor[0] * rise[i] - motion[i])
    solve_in_place(pattern, values, motion)
    if rise.any():
        more = (1 - dot(rise, point.motion) - dot(rise, motion)) / dot(rise, pushed)
        factor[0] = more / unit
        for i in range(len(motion)):
            motion[i] += more * pushed[i]
    stretch, table = matvec(matrix, motion), np.empty((3, count))
    for j in range(count):
        change[j] += weights[j] / unit * stretch[j]
        shortening, lengthening = point.shortening[j], point.lengthening[j]
        table[0, j] = -change[j]
        table[1, j] = (aims[0, j] - shortening * change[j]) / point.below[j] - shortening
        table[2, j] = (aims[1, j] + lengthening * change[j]) / point.above[j] - lengthening
    return _Point(change, change, table[0], table[1], table[2], motion, factor)


@subroutine
def _fastest(values: Floats, changes: Floats) -> float:
    """The largest share of itself that a value would lose."""
    fastest = 0.0
    for j in range(len(values)):
        fastest = max(fastest, -changes[j] / values[j])
    return fastest


@subroutine
def _gap(point: _Point, step: _Point, primal: float, dual: float) -> float:
    total = 0.0
    for j in range(len(point.forces)):
        below, above = (
            point.below[j] + primal * step.below[j],
            point.above[j] + primal * step.above[j],
        )
        total += below * (point.shortening[j] + dual * step.shortening[j])
        total += above * (point.lengthening[j] + dual * step.lengthening[j])
    return total
