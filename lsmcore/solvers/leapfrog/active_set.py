"""Plan the next events among the candidate rows.

At each event the flowing set is found by a dual active-set method. The row pushed hardest past
its limit is relieved gradually; any flow that this would reverse stops first (the ratio test), and
then the row flows. Every such move lowers a convex energy, so no set repeats, and a row that
would complete a mechanism enters only after another has left, so the tangent stays regular.
"""

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.direct.triangular import BLOCK, dot
from lsmcore.solvers.leapfrog.tableau import (
    GROWTH,
    Limits,
    Plan,
    Tableau,
    apply_updates,
    change_stiffness,
    find_vector,
)
from lsmcore.solvers.leapfrog.trial_state import (
    TrialState,
    first_reversed,
    leap,
    most_pushed,
    present_stiffness,
    span,
    trial_state,
)
from lsmcore.solvers.shared.rows import NOISE, Rows
from lsmcore.utils.arrays import Floats

# Pivots that together take the rates this far from the factor's own spend the factor.
_RATE_GROWTH = 1e3
# In a mechanism, a rate below this share of the largest is rounding.
_MECHANISM_NOISE = 1e-8
# Among many ties a step takes more pivots than this, and a plan seldom holds beyond its first few.
_PIVOTS_PER_STEP = 3


@kernel
def make_plan(
    tableau: Tableau,
    rows: Rows,
    n_updates: int,
    n_known: int,
    limits: Limits,
    plan: Plan,
) -> int:
    """Fill `plan` from the first `n_updates` updates, which are known for `n_known` candidates.

    Returns the number of steps. The last is not `settled` if its flowing set is unfinished, or
    needs a fresh factor.
    """
    count = plan.pseudo_forces.shape[1]
    rates = tableau.base_rates[: -(-count // BLOCK) * BLOCK].copy()
    trial = trial_state(rows, tableau.members[:count], len(rates))
    return _plan_steps(tableau, trial, rates, n_updates, n_known, limits, plan)


@subroutine
def _plan_steps(
    tableau: Tableau,
    trial: TrialState,
    rates: Floats,
    n_updates: int,
    n_known: int,
    limits: Limits,
    plan: Plan,
) -> int:
    count, (most_updates, time_left, least_floor) = plan.pseudo_forces.shape[1], limits
    largest_at_first = _largest(rates)
    apply_updates(tableau, n_updates, n_known, count, rates)
    spent, elapsed, n_steps, n_adopted = False, 0.0, 0, n_updates
    while True:
        largest = _largest(rates)
        floor = max(least_floor, NOISE / 100 * largest)
        spent |= n_updates > 0 and not 1 / _RATE_GROWTH < largest / largest_at_first < _RATE_GROWTH
        entering = most_pushed(trial, rates, floor)
        if entering >= 0 and not spent and n_updates < most_updates:
            n_updates, spent = _enter(tableau, trial, count, rates, floor, entering, n_updates)
            continue

        step = plan.steps[n_steps]
        for i in range(count):
            plan.flowing[n_steps, i] = trial.flowing[i] > 0
        for i in range(count):
            change = tableau.base_stiffness[i] - present_stiffness(trial, i)
            plan.pseudo_forces[n_steps, i] = change * rates[i]
        n_steps += 1
        step.n_updates, step.floor, step.horizon = n_updates, floor, elapsed
        step.settled = entering < 0 and not spent
        if not step.settled:
            return n_steps
        duration = leap(trial, rates, floor, time_left - elapsed)
        finished = duration >= time_left - elapsed
        step.horizon = elapsed = time_left if finished else elapsed + duration
        is_degenerate = n_updates - n_adopted > _PIVOTS_PER_STEP * (n_steps + 4)
        if finished or is_degenerate or n_steps == len(plan.steps):
            return n_steps


@subroutine
def _largest(values: Floats) -> float:
    lowest, highest = span(values)
    return max(-lowest, highest, 0.0)


@subroutine
def _enter(
    tableau: Tableau,
    trial: TrialState,
    count: int,
    rates: Floats,
    floor: float,
    entering: int,
    n_updates: int,
) -> tuple[int, bool]:
    """Let a row flow, after stopping the flows that it would reverse.

    Returns the new number of updates, and whether one of them cost too many digits to go on.
    """
    side, spent = trial.side[entering], False
    softening = trial.stiffness[entering] - trial.tangent[entering]
    while True:
        find_vector(tableau, entering, n_updates, 0, count)
        response = tableau.vectors[n_updates, : len(rates)]
        # The share of the row's stiffness that the rest of the network can take over.
        redundancy = 1 - softening * response[entering]
        noise = NOISE * (1 + softening**2 * dot(response, response))
        singular = redundancy < noise
        pseudo_force = side * np.inf if singular else softening * rates[entering] / redundancy
        negligible = _MECHANISM_NOISE * _largest(response) if singular else 0.0
        leaving = first_reversed(trial, rates, floor, response, pseudo_force, negligible)
        toggled = entering if leaving < 0 else leaving
        if leaving >= 0:
            find_vector(tableau, leaving, n_updates, 0, count)
        pivot = _toggle(tableau, trial, rates, toggled, n_updates)
        n_updates += 1
        spent |= not 1 / GROWTH < pivot < GROWTH
        if leaving < 0 or side * rates[entering] <= 0:
            return n_updates, spent


@subroutine
def _toggle(tableau: Tableau, trial: TrialState, rates: Floats, index: int, slot: int) -> float:
    """Start or stop a flow, whose vector is already in `slot`. Returns the pivot."""
    change = -present_stiffness(trial, index)
    trial.flowing[index] = 1 - trial.flowing[index]
    change += present_stiffness(trial, index)
    return change_stiffness(tableau, index, change, slot, rates)
