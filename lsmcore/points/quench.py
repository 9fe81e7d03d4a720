"""Descend to a ground state by L-BFGS, with backtracking to Armijo's condition.

SciPy's L-BFGS-B spends several times longer between two evaluations than one evaluation takes at
N = 150 (see benchmarks/), and cannot be resumed.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from lsmcore.jit.compiler import kernel
from lsmcore.linalg.direct.triangular import add_multiple, dot
from lsmcore.points.objective import Objective
from lsmcore.utils.arrays import Floats

_MEMORY = 12
# The descent is stuck if the energy falls by less than this share in this many iterations.
_LEAST_PROGRESS, _PATIENCE = 0.01, 1000
_MOST_HALVINGS = 30


def start_quench(phases: Floats, precision: DTypeLike = np.float64) -> dict[str, Any]:
    """The state of a descent that has yet to begin: plain arrays, so that it can be stored.

    Past steps, which only steer the descent, are remembered with `precision`.
    """
    return {
        "phases": phases,
        "steps": np.zeros((_MEMORY, phases.size), precision),
        "changes": np.zeros((_MEMORY, phases.size), precision),
        "curvatures": np.zeros(_MEMORY),
        "n_pairs": 0,
        "iteration": 0,
        "earlier_energy": np.inf,
    }


def quench(state: dict[str, Any], objective: Objective) -> Iterator[tuple[float, float]]:
    """Advance `state` until it is stuck.

    Yields the energy for each mode, and its largest term, before each iteration.
    """
    # Broadcasting is slow on short arrays.
    metric = np.repeat(objective.metric, state["phases"].shape[1], axis=1)
    memory = state["steps"], state["changes"], state["curvatures"]
    energy, largest = objective.evaluate(state["phases"])
    gradient = objective.gradient() * metric
    while True:
        yield energy / max(len(objective.weights), 1), largest
        if state["iteration"] % _PATIENCE == 0:
            if energy > (1 - _LEAST_PROGRESS) * state["earlier_energy"]:
                return
            state["earlier_energy"] = energy
        state["iteration"] += 1

        step, slope = _direction(gradient, energy, *memory, int(state["n_pairs"]))
        for _ in range(_MOST_HALVINGS):
            phases = state["phases"] + step * metric
            new_energy, largest = objective.evaluate(phases)
            if new_energy <= energy + 1e-4 * slope:
                break
            step, slope = step / 2, slope / 2
        else:
            return
        new_gradient = objective.gradient() * metric
        state["n_pairs"] = _store_pair(
            step, new_gradient - gradient, *memory, int(state["n_pairs"])
        )
        state["phases"], energy, gradient = phases, new_energy, new_gradient


@kernel
def _direction(
    gradient: Floats, energy: float, steps: Floats, changes: Floats, curvatures: Floats, count: int
) -> tuple[Floats, float]:
    """Nocedal's two-loop recursion. Returns the step and the energy's slope along it."""
    flat = gradient.reshape(-1)
    step, alphas = np.zeros(len(flat)), np.empty(_MEMORY)
    add_multiple(step, -1.0, flat)
    oldest, newest = max(count - _MEMORY, 0), (count - 1) % _MEMORY
    for pair in range(count - 1, oldest - 1, -1):
        i = pair % _MEMORY
        alphas[i] = dot(steps[i], step) / curvatures[i]
        add_multiple(step, -alphas[i], changes[i])
    if count:
        scale = curvatures[newest] / dot(changes[newest], changes[newest])
    else:
        scale = 0.5 * energy / dot(flat, flat)
    for j in range(len(step)):
        step[j] *= scale
    for pair in range(oldest, count):
        i = pair % _MEMORY
        add_multiple(step, alphas[i] - dot(changes[i], step) / curvatures[i], steps[i])
    return step.reshape(gradient.shape), dot(step, flat)


@kernel
def _store_pair(
    step: Floats, change: Floats, steps: Floats, changes: Floats, curvatures: Floats, count: int
) -> int:
    """Store a correction pair: the step s, and the change y in the gradient."""
    s, y = step.reshape(-1), change.reshape(-1)
    curvature = dot(s, y)
    if not curvature > 0:
        return 0  # the quadratic model has failed, so start afresh
    i = count % _MEMORY
    for j in range(len(s)):
        steps[i, j], changes[i, j] = s[j], y[j]
    curvatures[i] = curvature
    return count + 1
