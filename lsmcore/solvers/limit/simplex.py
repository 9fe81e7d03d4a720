"""A limit load by HiGHS, which also tells when there is none."""

import numpy as np
from scipy import sparse

from lsmcore.errors import InputError, SolverError
from lsmcore.linalg.csr import to_scipy
from lsmcore.problem.definition import Problem
from lsmcore.solvers.limit.programme import Programme, force_bounds

_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_INFEASIBLE, _UNBOUNDED = 2, 3


def by_highs(problem: Problem, programme: Programme) -> float:
    from scipy.optimize import linprog  # slow to import

    scale, unit = problem.laws.force_scale, float(np.median(problem.laws.force_scale))
    rise_size = np.abs(programme.rise).max(initial=0.0)
    balance = sparse.hstack(
        [
            to_scipy(problem.compatibility, problem.n_dofs).T * (scale / unit),
            sparse.csr_array(-programme.rise[:, None] / (rise_size or 1.0)),
        ]
    )
    gain = np.append(programme.imposed * scale, unit / rise_size if rise_size else 0.0)
    bounds = np.vstack([(np.array(force_bounds(problem.laws)) / scale).T, [-np.inf, np.inf]])
    size = np.abs(gain).max() or 1.0
    given = {"A_eq": balance, "b_eq": programme.forces / unit, "bounds": bounds}
    # The interior-point method is far faster, but only the simplex is trusted to find no optimum.
    solution = linprog(-gain / size, method="highs-ipm", options=_OPTIONS, **given)
    if not solution.success:
        solution = linprog(-gain / size, method="highs-ds", options=_OPTIONS, **given)
    if solution.status == _INFEASIBLE:
        raise InputError("No forces within the springs' limits balance the nodal forces.")
    if solution.success or solution.status == _UNBOUNDED:
        return 0.0 - float(solution.fun * size) if solution.success else np.inf
    raise SolverError(f"HiGHS could not find the limit load: {solution.message}")
