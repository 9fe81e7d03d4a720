"""Limit loads by linear programming: the most that any forces within the limits can carry.

No history is followed, so these are independent checks on where a run ends.
"""

from math import inf

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from lsmcore.assembly.standard_form import StandardForm, standard_form
from lsmcore.assembly.system import System
from lsmcore.elements.choice import elements_of
from lsmcore.errors import InputError, SolverError
from lsmcore.loads.builders import Load, path_of
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork, refuse_breaking
from lsmcore.problem.definition import LAST_MOMENT
from lsmcore.utils.arrays import Floats

_OPTIONS = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_INFEASIBLE, _UNBOUNDED = 2, 3


def limit_load(network: SpringNetwork, load: Load | LoadPath | None = None) -> float:
    """The plateau that the load's last leg would reach if it went on for ever.

    Under a strain or grips it is the stress of `Result.curve`. Under moved nodes it is the work
    per unit of the largest imposed displacement: their total along the motion, for nodes that move
    alike. Both are positive in the direction of the leg, and infinite if springs harden enough.
    """
    path = path_of(load, network)
    refuse_breaking(network, "limit_load")
    System(elements_of(network), path)  # refuses constraints that conflict
    form = standard_form(network, path)
    change, strain_change = form.imposed[-1] - form.imposed[-2], path.strain[-1] - path.strain[-2]
    if np.any(form.forces[-1] != form.forces[-2]) or not change.any():
        raise InputError(
            "limit_load needs a last leg that strains or moves the network under constant forces. "
            "For rising forces, use collapse_time."
        )
    if strain_change.any():
        travel = network.volume * np.abs(np.linalg.eigvalsh(strain_change)).sum()
    else:
        # The mean, where constraints repeat one another.
        repeats = np.maximum((path.constraints != 0).sum(axis=0), 1)
        moves = path.constraints.T @ (path.imposed[-1] - path.imposed[-2]) / repeats
        shifts, turns = np.split(moves, [network.positions.size])
        largest = shifts if shifts.any() else turns
        travel = np.linalg.norm(largest.reshape(network.n_nodes, -1), axis=1).max()
        travel *= path.cross_section if path.is_gripped else 1.0
    return _maximize(form, form.forces[-1], 0 * form.forces[-1], change) / travel


def collapse_time(network: SpringNetwork, load: Load | LoadPath) -> float:
    """When the forces first break the safe load condition; infinite if they never do."""
    path = path_of(load, network)
    refuse_breaking(network, "collapse_time")
    System(elements_of(network), path).check_start()
    form = standard_form(network, path)
    for leg, (start, end) in enumerate(zip(path.times[:-1], path.times[1:], strict=True)):
        rise = form.forces[leg + 1] - form.forces[leg]
        share = _maximize(form, form.forces[leg], rise, None) if rise.any() else inf
        if share < 1 - LAST_MOMENT:
            return float(start + share * (end - start))
    return inf


def _maximize(form: StandardForm, forces: Floats, rise: Floats, motion: Floats | None) -> float:
    """With Dᵀσ = forces + λ·rise + Rᵀρ, maximize ρ·motion, or else λ."""
    laws = form.laws
    scale, unit = laws.force_scale, float(np.median(laws.force_scale))
    row_sizes = abs(form.constraints).max(axis=1).toarray() if form.imposed.size else np.ones(0)
    rise_size = np.abs(rise).max() or 1.0
    balance = sparse.hstack(
        [
            form.compatibility.T * (scale / unit),
            -form.constraints.T / row_sizes,
            sparse.csr_array(-rise[:, None] / rise_size),
        ]
    )
    gain = np.zeros(balance.shape[1])
    if motion is None:
        gain[-1] = unit / rise_size
    else:
        gain[len(scale) : -1] = unit * motion / row_sizes
    bounds = np.tile([-inf, inf], (balance.shape[1], 1))
    perfect = np.flatnonzero(laws.kinematic_hardening + laws.isotropic_hardening == 0)
    limits = np.column_stack([-laws.compression_limit, laws.tension_limit])
    bounds[perfect] = (limits / scale[:, None])[perfect]

    size = np.abs(gain).max()
    problem = {"A_eq": balance, "b_eq": forces / unit, "bounds": bounds, "options": _OPTIONS}
    # The interior-point method is far faster, but only the simplex is trusted to find no optimum.
    solution = linprog(-gain / size, method="highs-ipm", **problem)
    if not solution.success:
        solution = linprog(-gain / size, method="highs-ds", **problem)
    if solution.status == _INFEASIBLE:
        raise InputError("No forces within the springs' limits balance the nodal forces.")
    if solution.success or solution.status == _UNBOUNDED:
        return 0.0 - float(solution.fun * size) if solution.success else inf
    raise SolverError(f"HiGHS could not find the limit load: {solution.message}")
