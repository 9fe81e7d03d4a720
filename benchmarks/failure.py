"""Limit loads against the history that reaches the plateau, and buckling at a large size."""

from collections.abc import Iterator

import lsmcore
from benchmarks.harness import agree, best_of, compared, isolated, network
from benchmarks.solver import run

_FAR = 1e3


def limit_against_history(quick: bool) -> Iterator[str]:
    """limit_load, against the leapfrog to a strain at which it is on its plateau"""
    for n_points, dim in [(60, 2)] if quick else [(150, 2), (1_000, 2), (3_000, 2), (500, 3)]:
        model = network(n_points, dim)
        ours, history = (
            isolated(_limit, model),
            isolated(run, model, "leapfrog", 1, lsmcore.strain(_FAR)),
        )
        check = agree("plateaus", abs(ours.answer / history.answer.curve.stress[-1] - 1), 1e-7)
        yield compared(f"N = {n_points} in {dim}D", ours, history, check)


def large_buckling(quick: bool) -> Iterator[str]:
    """the least Bloch wave of beams at relative density 0.1, beside one elastic solution"""
    for n_points in (40,) if quick else (150, 1_000, 10_000):
        model = lsmcore.as_beams(network(n_points), 1_000, relative_density=0.1)
        ours, elastic = isolated(_buckle, model), isolated(run, model)
        cost = f"{ours.seconds / elastic.seconds:.0f} times the elastic solution's {elastic}"
        yield f"N = {n_points}: {ours}, {cost}; at strain {ours.answer:.4g}"


def _limit(model: lsmcore.SpringNetwork) -> tuple[float, float]:
    lsmcore.limit_load(network(30))
    return best_of(lambda: lsmcore.limit_load(model.replace()))


def _buckle(model: lsmcore.StrutNetwork) -> tuple[float, float]:
    load = lsmcore.strain(-0.04)
    lsmcore.buckling(lsmcore.as_beams(network(30), 1_000, relative_density=0.1), load)
    return best_of(lambda: lsmcore.buckling(model.replace(), load).strain)
