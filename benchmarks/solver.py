"""The leapfrog against the paper's own, and against one sparse back-solve for each event."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

import lsmcore
from benchmarks.harness import (
    agree,
    best_of,
    compared,
    isolated,
    isolated_once,
    network,
    repeated,
    warm_up,
)


def against_printed(quick: bool) -> Iterator[str]:
    """the printed reduced leapfrog, set-up included"""
    ratios = []
    for seed in (1,) if quick else range(1, 9):
        model = network(40 if quick else 150, seed=seed)
        ours, printed = (isolated(run, model, m) for m in ("leapfrog", "leapfrog-reduced"))
        gap = np.abs(ours.answer.final.forces - printed.answer.final.forces).max() / 0.001
        events = f"{ours.answer.n_events} and {printed.answer.n_events} events"
        check = f"{agree('forces', gap, 1e-7)}, {events}"
        yield compared(f"N = {model.n_nodes}, seed {seed}", ours, printed, check)
        ratios.append(printed.seconds / ours.seconds)
    yield f"median: {np.median(ratios):.0f}x"


def against_back_solves(quick: bool) -> Iterator[str]:
    """events x one back-solve with SciPy's splu factor of the elastic matrix"""
    for n_points, dim in ((300, 2),) if quick else ((1_000, 2), (10_000, 2), (2_000, 3)):
        yield from _against_back_solves(n_points, dim)


def two_threads(quick: bool) -> Iterator[str]:
    """two threads against one"""
    model = network(300 if quick else 20_000)
    two, one = (isolated(run, model, "leapfrog", threads) for threads in (2, 1))
    check = agree("stresses", np.abs(two.answer.stress - one.answer.stress).max(), 0.0)
    yield compared(f"N = {model.n_nodes}", two, one, check)


def huge(quick: bool) -> Iterator[str]:
    """events x one back-solve, at N = 100,000"""
    yield from _against_back_solves(400 if quick else 100_000, 2)


def run(
    model: lsmcore.SpringNetwork, method: str = "leapfrog", threads: int = 1, load: Any = None
) -> tuple[float, lsmcore.Result]:
    warm_up()
    # A copy has nothing cached, so that the set-up is timed too.
    return best_of(lambda: lsmcore.simulate(model.replace(), load, method=method, threads=threads))


def _against_back_solves(n_points: int, dim: int) -> Iterator[str]:
    model = network(n_points, dim)
    ours = isolated_once(run, model)
    solve = isolated(_back_solve, model, min(ours.seconds, 30))
    result, (stiffness, quickest) = ours.answer, solve.answer
    gap = abs(lsmcore.properties(result).stiffness / stiffness - 1)
    check = (
        f"{agree('stiffnesses', gap, 1e-9)}, verified to {max(lsmcore.verify(result).values()):.0e}"
    )
    label = f"N = {n_points} in {dim}D, {result.n_events} events"
    yield compared(label, ours, solve._replace(seconds=solve.seconds * result.n_events), check)
    yield f"  at the pace of its quickest solve: {quickest * result.n_events / ours.seconds:.1f}x"


def _back_solve(model: lsmcore.SpringNetwork, budget: float) -> tuple[float, tuple[float, float]]:
    """The mean time of a solve. The answer is the network's stiffness, and the shortest time.

    On a shared machine the best of many short solves is a pace that no long run keeps up.
    Every spring's own stiffness is 1.
    """
    matrix = model.compatibility[:, model.dim :]
    symmetric = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
    factor = splu((matrix.T @ matrix).tocsc(), permc_spec="MMD_AT_PLUS_A", **symmetric)
    driven = model.vectors[:, 0] * model.directions[:, 0]
    forces = matrix.T @ driven
    factor.solve(forces)  # the first is slow, and would count against it
    times, motion = repeated(lambda: factor.solve(forces), budget)
    stiffness = driven @ (driven - matrix @ motion) / model.volume
    return sum(times) / len(times), (stiffness, min(times))
