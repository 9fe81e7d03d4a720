"""Our measures of structure against freud's, on Poisson points at unit density."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

import lsmcore
from benchmarks.harness import best_of, isolated

_REACH, _BINS = 2.5, 10  # within half of the smallest box


def against_freud(quick: bool) -> Iterator[str]:
    yield f"importing freud: {isolated(_time_import)}"
    for n_points, dim in [(150, 2), (150, 3)] + [(10_000, 2), (10_000, 3)] * (not quick):
        yield f"N = {n_points} in {dim}D, ours and freud's alone:"
        yield from isolated(_time_measures, n_points, dim, 0.01 if quick else 1.0).answer


def _time_import() -> tuple[float, None]:
    lsmcore.bond_order(lsmcore.poisson_points(150))
    start = time.perf_counter()
    import_module("freud")
    return time.perf_counter() - start, None


def _time_measures(n_points: int, dim: int, budget: float) -> tuple[float, list[str]]:
    import freud

    freud.set_num_threads(1)
    points = lsmcore.poisson_points(n_points, dim=dim, density=1)
    centred = np.pad(points.positions - points.box / 2, ((0, 0), (0, 3 - dim)))
    system = freud.Box(*points.box), centred

    def bond_order() -> Any:
        if dim == 2:
            return np.abs(freud.order.Hexatic(6).compute(system).particle_order).mean()
        return (
            freud.order.Steinhardt(6).compute(system, {"num_neighbors": 12}).particle_order.mean()
        )

    pairs: dict[str, tuple[Callable[[], Any], Callable[[], Any]]] = {
        "bond order": (lambda: lsmcore.bond_order(points).local, bond_order),
        "g(r)": (
            lambda: lsmcore.pair_correlation(points, _REACH, _BINS).values,
            lambda: freud.density.RDF(_BINS, _REACH).compute(system).rdf,
        ),
        "cell volumes": (
            partial(lsmcore.cell_volumes, points),
            lambda: freud.locality.Voronoi().compute(system).volumes,
        ),
    }
    lines = []
    for name, sides in pairs.items():
        sides[0]()  # to compile or load the kernels
        (ours, answer), (theirs, other) = (best_of(side, budget) for side in sides)
        gap = np.max(np.abs(answer - other))
        lines.append(f"  {name}: {ours * 1e3:.3g} and {theirs * 1e3:.3g} ms, {gap:.0e} apart")
    return 0.0, lines
