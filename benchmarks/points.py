"""The stealthy generator against SciPy's L-BFGS-B on the unweighted objective."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import finufft
import numpy as np
from scipy.optimize import minimize

import lsmcore
from benchmarks.catchup import run_catchup
from benchmarks.harness import agree, best_of, compared, isolated, warm_up
from benchmarks.measures import against_freud
from lsmcore.points.box import box_for
from lsmcore.points.collective import structure_factor_at
from lsmcore.points.shells import constrained_modes
from lsmcore.utils.arrays import Floats, Ints

_TARGET = 1e-16
# At chi = 0.3, few enough to be quick and enough to load the code for large sets.
_WARM_UP_POINTS = 1_700
# For phases (2, N): the collective coordinates, and a function from them to the gradient.
_Sums = Callable[[Floats], tuple[Any, Callable[[Any], Floats]]]


def against_scipy(quick: bool) -> Iterator[str]:
    """stealthy points to max S(k) <= 1e-16, mean over seeds"""
    cases = [(150, 0.4, 20), (150, 0.49, 20), (10_000, 0.4, 1), (10_000, 0.49, 5)]
    for n_points, chi, n_seeds in [(60, 0.3, 2), (1_700, 0.3, 1)] if quick else cases:
        ours, theirs = (
            isolated(_mean_time, f, n_points, chi, n_seeds) for f in (_ours, scipy_points)
        )
        check = agree("max S(k) and 0", max(ours.answer, theirs.answer), _TARGET)
        yield compared(f"N = {n_points}, chi = {chi}, mean of {n_seeds}", ours, theirs, check)


def million(quick: bool) -> Iterator[str]:
    """points and Delaunay at chi = 0.4"""
    n_points = 3_000 if quick else 1_000_000
    both = isolated(_points_and_network, n_points)
    yield f"N = {n_points}: {both}; {both.answer}"


def scipy_points(n_points: int, chi: float, seed: int) -> lsmcore.PointSet:
    """Stops as soon as the target is met, and starts again where it is not."""
    box = box_for(n_points)
    modes, rng = constrained_modes(n_points, chi, box), np.random.default_rng(seed)
    sums = _by_products(modes) if n_points <= 1_000 else _by_finufft(modes)
    largest = np.inf

    def objective(flat: Floats) -> tuple[float, Floats]:
        nonlocal largest
        density, gradient = sums(flat.reshape(2, -1))
        structure = (density.real**2 + density.imag**2) / n_points
        largest = structure.max()
        return structure.sum(), gradient(density).ravel() * (2 / n_points)

    def stop(intermediate_result: Any) -> None:
        if largest <= 0.9 * _TARGET:
            raise StopIteration

    options = {"ftol": 0.0, "gtol": 0.0, "maxiter": 100_000, "maxfun": 200_000}
    while largest > _TARGET:
        start = rng.random(2 * n_points) * 2 * np.pi
        found = minimize(
            objective, start, jac=True, method="L-BFGS-B", callback=stop, options=options
        )
    return lsmcore.PointSet(found.x.reshape(2, -1).T / (2 * np.pi) % 1 * box.array, box.array)


def _by_products(modes: Ints) -> _Sums:
    across, along = (np.arange(column.min(), column.max() + 1)[:, None] for column in modes.T)
    places = tuple((modes - modes.min(axis=0)).T)

    def sums(phases: Floats) -> tuple[Any, Callable[[Any], Floats]]:
        first, second = np.exp(1j * across * phases[0]), np.exp(1j * along * phases[1])

        def gradient(density: Any) -> Any:
            grid = np.zeros((len(across), len(along)), complex)
            grid[places] = density.conj()
            parts: Any = across * first * (grid @ second), along * second * (grid.T @ first)
            return np.array([-part.sum(axis=0).imag for part in parts], dtype=np.float64)

        return (first @ second.T)[places], gradient

    return sums


def _by_finufft(modes: Ints) -> _Sums:
    reach = np.abs(modes).max(axis=0)
    shape, places = tuple((2 * reach + 1).tolist()), tuple((modes + reach).T)
    forward = finufft.Plan(1, shape, eps=1e-10, isign=1, nthreads=1)
    backward = finufft.Plan(2, shape, n_trans=2, eps=1e-10, isign=1, nthreads=1)

    def sums(phases: Floats) -> tuple[Any, Callable[[Any], Floats]]:
        forward.setpts(*phases)
        backward.setpts(*phases)

        def gradient(density: Any) -> Any:
            grids = np.zeros((2, *shape), complex)
            grids[:, *places] = modes.T * density.conj()
            return -backward.execute(grids).imag

        return forward.execute(np.ones(phases.shape[1], complex))[places], gradient

    return sums


def _ours(n_points: int, chi: float, seed: int) -> lsmcore.PointSet:
    return lsmcore.stealthy_points(n_points, chi, seed)


def _mean_time(generate: Any, n_points: int, chi: float, n_seeds: int) -> tuple[float, float]:
    generate(min(n_points, _WARM_UP_POINTS), 0.3, 0)
    start = time.perf_counter()
    sets = [generate(n_points, chi, seed) for seed in range(n_seeds)]
    seconds, modes = time.perf_counter() - start, constrained_modes(n_points, chi, sets[0].cell)
    return seconds / n_seeds, max(
        structure_factor_at(p.positions, p.cell, modes).max() for p in sets
    )


def _points_and_network(n_points: int) -> tuple[float, str]:
    warm_up()
    _ours(_WARM_UP_POINTS, 0.3, 0)
    start = time.perf_counter()
    points = lsmcore.stealthy_points(n_points, 0.4, seed=1)
    middle = time.perf_counter()
    springs = lsmcore.delaunay_network(points).n_springs
    end, largest = time.perf_counter(), points.info["max_structure_factor"]
    parts = f"points {middle - start:.0f} s, Delaunay {end - middle:.0f} s"
    return end - start, f"{parts}, max S(k) = {largest:.0e}, {springs} springs"


def patterns(quick: bool) -> Iterator[str]:
    """each control pattern at N = 10,000, against the catch-up; measures against freud's"""
    for dim in (2, 3):
        n_points = {2: 100, 3: 64}[dim] if quick else {2: 10_000, 3: 10_648}[dim]
        baseline = isolated(_time_simulation, n_points, dim)
        yield f"N = {n_points} in {dim}D, the catch-up: {baseline}"
        for name, ours in zip(
            _PATTERNS, isolated(_time_patterns, n_points, dim).answer, strict=True
        ):
            yield f"  {name}: {ours:.2g} s, {ours / baseline.seconds:.2g} times that"
    yield from against_freud(quick)


def _stealthy_rsa(n_points: int, dim: int) -> lsmcore.PointSet:
    return lsmcore.stealthy_from(lsmcore.rsa_points(n_points, 0.8, dim=dim), 0.02, hard_core=0.8)


_PATTERNS: dict[str, Callable[..., Any]] = {
    "stealthy ellipse, chi 0.3": partial(lsmcore.stealthy_points, chi=0.3, ellipse_ratio=2),
    "power law, chi 0.3": partial(lsmcore.collective_points, chi=0.3, target=np.square),
    "constant level, chi 0.3": partial(lsmcore.collective_points, chi=0.3, target=0.1),
    "hard core 0.8, chi 0.1": partial(lsmcore.stealthy_points, chi=0.1, hard_core=0.8),
    "rsa 0.8": partial(lsmcore.rsa_points, exclusion=0.8),
    "rsa 0.8, then chi 0.02": _stealthy_rsa,
    "randomized lattice": lsmcore.randomized_lattice_points,
    "lloyd, 10 steps": partial(lsmcore.lloyd_points, steps=10),
}


def _time_patterns(n_points: int, dim: int) -> tuple[float, list[float]]:
    lsmcore.stealthy_points(2_000, 0.3, hard_core=0.5)  # to compile or load the kernels
    for make in _PATTERNS.values():
        make(64, dim=dim)
    times = [best_of(partial(make, n_points, dim=dim), 0.2)[0] for make in _PATTERNS.values()]
    return sum(times), times


def _time_simulation(n_points: int, dim: int) -> tuple[float, None]:
    return run_catchup(lsmcore.delaunay_network(lsmcore.poisson_points(n_points, dim=dim)))[0], None
