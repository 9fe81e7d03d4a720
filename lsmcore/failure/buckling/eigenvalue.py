"""The first time at which a stiffness matrix Bᵀ diag(k(t)) B is no longer positive definite.

It is a nonlinear eigenvalue problem, but the energy of any one motion is concave in t. So a
Cholesky factor that exists proves that the time is later, and a motion without stiffness that it is
no later. Lanczos's method on that factor finds the motion, and a few factors close the gap.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from lsmcore.linalg.csr import CSR, rmatvec, take_rows
from lsmcore.linalg.direct.null_space import analyse_stiffness, factor_stiffness
from lsmcore.utils.arrays import Floats, Ints

TOLERANCE = 1e-8
# This share of its stiffness ties each unknown to the ground, so that loose parts are stable.
_GROUND = 1e-13
# Lanczos's method needs room for its vectors.
_DENSE_BELOW = 40


class Loading(NamedTuple):
    stiffness_at: Callable[[float], Floats]
    pole: float  # the stiffnesses are finite before this time
    negligible: float  # a time before which only the ground resists


class Stability:
    """Arguments and results are in the matrix's own order."""

    def __init__(self, matrix: CSR, nodes: Ints, loading: Loading) -> None:
        self._loading, analysis = loading, analyse_stiffness(matrix, nodes)
        self._factor = factor_stiffness(analysis, loading.stiffness_at(0.0).clip(0), nodes)
        self._factor.ground = _GROUND * self._factor.scale
        self._rows, self._places = analysis.row_order, analysis.column_order.argsort()
        self._mode = np.zeros(len(nodes))

    def set_values(self, matrix: CSR) -> None:
        """Go on with a matrix of the same pattern."""
        analysis = self._factor.analysis
        ordered = analysis.matrix._replace(values=take_rows(matrix, self._rows).values)
        self._factor.analysis = analysis._replace(matrix=ordered)

    def is_stable(self, time: float) -> bool:
        return self._factor.try_factor(self._stiffness(time))

    def relax(self, time: float, imposed: Floats) -> Floats:
        """The motion that balances imposed elongations, at the time last found stable."""
        forces = np.zeros(len(self._places))
        return self._factor.balance(self._stiffness(time), imposed[self._rows], forces)[0][
            self._places
        ]

    def critical(self, unstable: float) -> tuple[float, Floats]:
        """The time, from one that is known to be later, and the mode."""
        # The next wave mostly buckles much as the last did.
        stable, trial = 0.0, 0.999 * unstable if self._mode.any() else 0.0
        mode = self._mode + 1e-3 * np.random.default_rng(0).standard_normal(len(self._mode))
        while unstable - stable > TOLERANCE * unstable and unstable > self._loading.negligible:
            if not self.is_stable(trial):
                unstable, trial = trial, (stable + trial) / 2
                continue
            stable, mode = trial, self._softest(trial, mode)
            unstable = self._when_spent(mode, stable, unstable)
            gap = 1 - stable / (unstable or 1.0)
            trial = unstable * (1 - max(gap * min(gap, 0.05), TOLERANCE / 2))
        self._mode = mode / (np.abs(mode).max() or 1.0)
        return unstable if unstable > self._loading.negligible else 0.0, mode[self._places]

    def _stiffness(self, time: float) -> Floats:
        return self._loading.stiffness_at(time)[self._rows]

    def _softest(self, time: float, guess: Floats) -> Floats:
        """The motion that is losing the largest share of its stiffness, with the present factor."""
        factor, size, stiffness = self._factor, len(guess), self._stiffness(time)
        loss = stiffness - self._stiffness(time + 1e-3 * (self._loading.pole - time))

        def forces(weights: Floats, motion: Floats) -> Floats:
            return rmatvec(factor.analysis.matrix, weights * factor.stretch(motion.copy()), size)

        if size < _DENSE_BELOW:
            shares, modes = np.linalg.eig(
                np.column_stack([factor.solve(forces(loss, unit)) for unit in np.eye(size)])
            )
            return np.ascontiguousarray(modes[:, shares.real.argmax()].real)
        losing, whole, inverse = (
            LinearOperator((size, size), apply, dtype=float)
            for apply in (
                lambda motion: forces(loss, motion),
                lambda motion: forces(stiffness, motion) + factor.ground * motion,
                factor.solve,
            )
        )
        try:
            found = eigsh(
                losing, 1, whole, Minv=inverse, which="LA", v0=guess, tol=1e-3, maxiter=20
            )
        except ArpackError:  # bisection goes on, and a nearer factor parts the modes
            return factor.solve(forces(loss, guess / np.abs(guess).max()))
        return np.ascontiguousarray(found[1][:, 0])

    def _when_spent(self, mode: Floats, stable: float, unstable: float) -> float:
        """When a motion's energy reaches zero, if that is before `unstable`."""
        squares, held = self._factor.stretch(mode) ** 2, self._factor.ground @ mode**2

        def energy(time: float) -> float:
            return float(self._stiffness(time) @ squares + held)

        if not energy(stable) > 0 > energy(unstable):
            return unstable
        return float(brentq(energy, stable, unstable, xtol=1e-300, rtol=TOLERANCE / 10))
