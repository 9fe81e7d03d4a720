"""Beams: against OpenSees's fibre beams at equal accuracy, at large sizes, and their cost."""

from collections.abc import Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

import lsmcore
from benchmarks.harness import Measured, agree, best_of, compared, isolated
from benchmarks.opensees_analysis import ALGORITHMS, MOST_SECONDS, SYSTEMS, Settings, silence
from benchmarks.opensees_struts import DEFAULT, opensees_curve
from lsmcore.results.result import Curve
from lsmcore.solvers.cost import catchup_cost, leapfrog_cost

_STRAIN, _HARDENING = 0.04, 0.01
_GRIP = lsmcore.grip(_STRAIN)
# Of the stress at each of a side's own steps, relative to the largest.
_ACCURACIES = (1e-4, 1e-6)
_TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6)
_STEPS, _CORRECTIONS = (4, 6, 9, 13, 20, 30, 45, 70, 100, 150, 250), (1e-2, 1e-1, 1.0)
_FINE_CORRECTION = 1e-3
# By dimension, points enough to run the kernels of any larger network.
_WARM_UP = {"leapfrog": {2: 150, 3: 15}, "catchup": {2: 400, 3: 110}}

Trial = tuple[Settings, float]  # with the correction at which OpenSees stops iterating


def beams(
    n_points: int, dim: int = 2, hardening: float = _HARDENING, gripped: bool = False
) -> lsmcore.StrutNetwork:
    """On Poisson points' Delaunay network, at relative density 0.15 and a yield strain of 0.01."""
    network = lsmcore.delaunay_network(lsmcore.poisson_points(n_points, seed=1, dim=dim))
    network = lsmcore.cut_specimen(network) if gripped else network
    network = lsmcore.with_hardening(network, hardening, 0.0)
    return lsmcore.as_beams(network, 1_000, 10, relative_density=0.15)


def against_opensees(quick: bool) -> Iterator[str]:
    """OpenSeesPy's forceBeamColumn with the same fibres, between grips, each side at its fastest"""
    if not find_spec("openseespy"):
        yield "not run: install the benchmark extra (make benchmark does)"
        return
    for n_points in (20,) if quick else (150, 1_000):
        model = beams(n_points, gripped=True)
        exact = isolated(_run, model, _GRIP, "leapfrog")
        for accuracy in _ACCURACIES[:1] if quick else _ACCURACIES:
            label = f"N = {n_points}, to {accuracy:g}"
            found = _fastest_opensees(model, exact.answer, accuracy, quick)
            if found is None:
                yield f"{label}: leapfrog {exact}; no setting of OpenSees is that accurate"
                continue
            (settings, correction), theirs = found
            check = agree("curves", _gap(theirs.answer, exact.answer), accuracy)
            check += f" ({settings}, corrections to {correction:g})"
            yield compared(f"{label}, leapfrog", exact, theirs, check)
            for tolerance in (accuracy,) if quick else _TOLERANCES:
                ours = isolated(_run, model, _GRIP, "catchup", tolerance)
                if (gap := _gap(ours.answer, exact.answer)) <= accuracy or tolerance <= accuracy:
                    break
            check = f"{agree('curves', gap, accuracy)} (tolerance {tolerance:g})"
            yield compared(f"{label}, catch-up", ours, theirs, check)


def huge(quick: bool) -> Iterator[str]:
    """the catch-up on one thread, with 1% of hardening and with none"""
    for n_points, dim in ((100, 2), (20, 3)) if quick else ((100_000, 2), (10_000, 3)):
        for hardening in (_HARDENING,) if quick else (_HARDENING, 0.0):
            measured = isolated(_run_huge, n_points, dim, hardening)
            label = f"N = {n_points} in {dim}D, hardening {hardening:g}"
            yield f"{label}: {measured}; {measured.answer}"


def estimates_against_measurements(quick: bool) -> Iterator[str]:
    """each method's time and memory on periodic beams, beside what solvers/cost.py expects"""
    for method, ductility, sizes in (
        ("catchup", np.inf, {2: (150, 1_000, 10_000), 3: (50, 250, 1_000)}),
        ("leapfrog", np.inf, {2: (150, 500, 2_000), 3: (20, 50, 150)}),
        ("leapfrog", 2.0, {2: (50, 150, 500), 3: (10, 20, 50)}),
        ("leapfrog", 0.0, {2: (150, 1_000, 10_000), 3: (50, 250, 1_000)}),
    ):
        for n_points, dim in [(15, 2)] if quick else [(n, d) for d in sizes for n in sizes[d]]:
            model = beams(n_points, dim).replace(ductility=ductility)
            measured = isolated(_run, model, lsmcore.strain(_STRAIN), method)
            seconds, n_bytes = (
                catchup_cost(n_points, dim, beams=True)
                if method == "catchup"
                else leapfrog_cost(
                    n_points, dim, 1, model.can_break, beams=True, brittle=not ductility
                )
            )
            yield (
                f"{method}, ductility {ductility:g}, N = {n_points} in {dim}D: {measured}; "
                f"expected {seconds:.2g} s, {n_bytes / 1e6:.0f} MB and libraries"
            )


def _fastest_opensees(
    model: lsmcore.StrutNetwork, exact: Curve, accuracy: float, quick: bool
) -> tuple[Trial, Measured] | None:
    """Each algorithm with the fewest steps that will do, then each other setting in turn."""
    accurate: dict[Trial, Measured] = {}

    def attempt(trials: Iterable[Trial], until_accurate: bool = False) -> Trial | None:
        for trial in trials:
            # What takes twice as long as the best so far cannot win.
            patience = min([MOST_SECONDS, *(2 * each.seconds for each in accurate.values())])
            with suppress(BrokenProcessPool):  # it can crash on a singular matrix
                measured = isolated(_opensees, model, trial, patience)
                if _gap(measured.answer, exact) <= accuracy:
                    accurate[trial] = measured
            if until_accurate and trial in accurate:
                break
        return min(accurate, key=lambda trial: accurate[trial].seconds, default=None)

    best: Trial | None = None
    for algorithm in ALGORITHMS[:1] if quick else ALGORITHMS:
        counts = [n for n in (_STEPS[-3:] if quick else _STEPS) if not best or n <= best[0].steps]
        menu = (DEFAULT._replace(algorithm=algorithm, steps=n) for n in counts)
        best = attempt(((settings, _FINE_CORRECTION) for settings in menu), until_accurate=True)
    if best and not quick:
        best = attempt([(best[0]._replace(system=each), best[1]) for each in SYSTEMS[1:]]) or best
        best = attempt([(best[0], correction) for correction in _CORRECTIONS])
    return (best, accurate[best]) if best else None


def _gap(curve: Curve, exact: Curve) -> float:
    if not np.isclose(curve.strain[-1], _STRAIN):
        return np.inf
    gaps = curve.stress - np.interp(curve.strain, *exact)
    return float(np.abs(gaps).max() / exact.stress.max())


def _opensees(model: lsmcore.StrutNetwork, trial: Trial, patience: float) -> tuple[float, Curve]:
    silence()
    import openseespy.opensees  # noqa: F401  (so that loading it is not timed)

    settings, correction = trial
    return best_of(
        lambda: opensees_curve(model, _GRIP, settings, tolerance=correction, most_seconds=patience),
        budget=1.0,
    )


def _timed(
    model: lsmcore.StrutNetwork, load: Any, method: str, tolerance: float | None = None
) -> tuple[float, lsmcore.Result]:
    def simulate(network: lsmcore.StrutNetwork) -> lsmcore.Result:
        return lsmcore.simulate(network, load, method=method, tolerance=tolerance, progress=False)

    # To compile or load the kernels.
    small = beams(min(model.n_nodes, _WARM_UP[method][model.dim]), model.dim, 0.01, not model.cell)
    simulate(small.replace(ductility=model.ductility[0]))
    # A copy has nothing cached, so that the set-up is timed too.
    return best_of(lambda: simulate(model.replace()), budget=1.0)


def _run(*arguments: Any) -> tuple[float, Curve]:
    seconds, result = _timed(*arguments)
    return seconds, result.curve


def _run_huge(n_points: int, dim: int, hardening: float) -> tuple[float, str]:
    """The memory includes that of the triangulation and of `verify`, and the time does not."""
    seconds, result = _timed(beams(n_points, dim, hardening), lsmcore.strain(_STRAIN), "catchup")
    residuals = lsmcore.verify(result)
    del residuals["energy balance"]
    check = agree("the snapshots and the equations", max(residuals.values()), 1e-7)
    estimate = result.residuals["error_estimate"]
    return seconds, f"{len(result.time) - 1} steps, estimated error {estimate:.0e}, {check}"
