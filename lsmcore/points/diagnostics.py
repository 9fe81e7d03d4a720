"""Evidence of what a point set is like. Distances are in mean spacings, (V/N)^(1/d).

freud works in float32, which is ample for histograms and averages but not for S(k).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from lsmcore.arrays import Floats
from lsmcore.points.box import mean_spacing, wrap
from lsmcore.points.collective import structure_factor_at
from lsmcore.points.pointset import PointSet
from lsmcore.points.shells import modes_within, wavenumbers

WAVENUMBER_EDGES = np.linspace(0.0, 15.0, 31)
DISTANCE_EDGES = np.linspace(0.0, 4.0, 41)
WINDOW_RADII = np.linspace(0.25, 4.0, 16)
_N_WINDOWS = 256


class BondOrder(NamedTuple):
    """ψ6 in 2D, from each point's six nearest neighbours; Steinhardt's q6 in 3D, from twelve."""

    local: float  # the mean of the points' magnitudes
    overall: float  # the magnitude of their mean


def structure_factor(points: PointSet) -> Floats:
    """The mean S(k) between each two `WAVENUMBER_EDGES`; NaN where the box has no wavevector."""
    positions, box = _in_spacings(points)
    modes = modes_within(box, WAVENUMBER_EDGES[-1])
    lengths, values = wavenumbers(modes, box), structure_factor_at(positions, box, modes)
    counts = np.histogram(lengths, WAVENUMBER_EDGES)[0]
    # Summed bin by bin: differences of a running sum would lose the stealthy zeros.
    bins = np.searchsorted(WAVENUMBER_EDGES[1:-1], lengths, side="right")
    return np.bincount(bins, values, len(counts)) / np.where(counts, counts, np.nan)


def number_variance(points: PointSet) -> Floats:
    """The variance of the count in random balls of `WINDOW_RADII`; NaN past half the box."""
    positions, box = _in_spacings(points)
    radii = WINDOW_RADII[box.min() / 2 > WINDOW_RADII]
    variance = np.full(len(WINDOW_RADII), np.nan)
    if len(radii):
        n_windows = max(_N_WINDOWS, min(points.n_points, 20_000))
        # A stream of its own: with a pattern's, the centres would fall on its points.
        rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1,)))
        centres = wrap(rng.random((n_windows, points.dim)) * box, box)
        pairs = KDTree(centres, boxsize=box).sparse_distance_matrix(
            KDTree(positions, boxsize=box), radii[-1], output_type="ndarray"
        )
        cells = pairs["i"] * len(radii) + np.searchsorted(radii[:-1], pairs["v"])
        counts = np.bincount(cells, minlength=n_windows * len(radii)).reshape(n_windows, -1)
        expected = {1: 2.0, 2: np.pi, 3: 4 * np.pi / 3}[points.dim] * radii**points.dim
        variance[: len(radii)] = np.mean((counts.cumsum(axis=1) - expected) ** 2, axis=0)
    return variance


def pair_correlation(points: PointSet) -> Floats:
    """g(r) between each two `DISTANCE_EDGES`; NaN past half the box."""
    import freud

    n_bins = int(np.sum(DISTANCE_EDGES[1:] < 0.499 * _in_spacings(points)[1].min()))
    correlation = np.full(len(DISTANCE_EDGES) - 1, np.nan)
    if n_bins:
        with freud.parallel.NumThreads(1):
            histogram = freud.density.RDF(n_bins, DISTANCE_EDGES[n_bins])
            correlation[:n_bins] = histogram.compute(_freud_system(points)).rdf
    return correlation


def bond_order(points: PointSet) -> BondOrder:
    """NaN where the box is too small for each point to have its neighbours within half of it."""
    import freud

    count = 6 if points.dim == 2 else 12
    query: dict[str, float] = {"num_neighbors": count, "exclude_ii": True}
    query["r_max"] = 0.499 * _in_spacings(points)[1].min()
    query["r_guess"] = min(1.6, 0.9 * query["r_max"])
    box, positions = system = _freud_system(points)
    with freud.parallel.NumThreads(1):  # sums in a fixed order
        neighbours = freud.AABBQuery(box, positions).query(positions, query).toNeighborList()
        if len(neighbours) < count * points.n_points:
            return BondOrder(np.nan, np.nan)
        if points.dim == 3:
            q6 = freud.order.Steinhardt(6).compute(system, neighbours)
            return BondOrder(float(q6.particle_order.mean(dtype=float)), float(q6.order))
        psi6 = freud.order.Hexatic(6).compute(system, neighbours).particle_order.astype(complex)
    return BondOrder(float(np.abs(psi6).mean()), float(abs(psi6.mean())))


def closest_pair(points: PointSet) -> float:
    positions, box = _in_spacings(points)
    nearest = KDTree(positions, boxsize=box).query(positions, k=2)[0][:, 1]
    return float(min(nearest.min(), box.min()))


def _in_spacings(points: PointSet) -> tuple[Floats, Floats]:
    spacing = mean_spacing(points.n_points, points.box)
    return wrap(points.positions / spacing, points.box / spacing), points.box / spacing


def _freud_system(points: PointSet) -> tuple[Any, Floats]:
    import freud

    positions, box = _in_spacings(points)
    centred = np.zeros((points.n_points, 3))
    centred[:, : points.dim] = positions - box / 2
    return freud.Box(*box), centred
