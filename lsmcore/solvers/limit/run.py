"""Limit loads of one problem, with one analysis of its matrix."""

import numpy as np

from lsmcore.linalg.direct.null_space import factor_stiffness
from lsmcore.problem.definition import Problem
from lsmcore.solvers.limit.interior_point import Bounds, maximize
from lsmcore.solvers.limit.programme import Programme, force_bounds
from lsmcore.solvers.limit.simplex import by_highs
from lsmcore.solvers.shared.zero_modes import analyse_problem

# A row with no limit gets one of so many times its scale. The answer stands if it needs under half.
_NO_LIMIT = 100.0
# The first takes the fewest iterations. Slender struts can need the second, which rounds less.
_COMPLIANCES = 1e-7, 1e-5


class LimitAnalysis:
    def __init__(self, problem: Problem) -> None:
        self._problem, scale, analysis = problem, problem.laws.force_scale, analyse_problem(problem)
        self._factor = factor_stiffness(analysis, scale, problem.block)
        self._factor.ground = 1e-15 * self._factor.scale  # for zero modes
        lower, upper, scale = np.array([*force_bounds(problem.laws), scale])[:, analysis.row_order]
        self._is_unlimited = np.isinf(lower), np.isinf(upper)
        lower, upper = np.where(
            self._is_unlimited, np.outer([-1, 1], _NO_LIMIT * scale), [lower, upper]
        )
        self._bounds = Bounds(lower, upper, scale.copy())

    def maximize(self, programme: Programme) -> float:
        """Infinite if nothing bounds it."""
        analysis, bounds = self._factor.analysis, self._bounds
        if self._problem.n_dofs and not np.all(self._is_unlimited):
            rows, dofs = analysis.row_order, analysis.column_order
            ordered = Programme(
                programme.imposed[rows], programme.forces[dofs], programme.rise[dofs]
            )
            attempts = (maximize(self._factor, bounds, ordered, each) for each in _COMPLIANCES)
            if found := next(filter(None, attempts), None):
                optimum, forces = found
                is_far = np.array([forces < bounds.lower / 2, forces > bounds.upper / 2])
                if not np.any(is_far & self._is_unlimited):
                    return optimum
        return by_highs(self._problem, programme)
