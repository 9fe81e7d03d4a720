"""How far beam theory's modulus is from that of the solid which the struts make up."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

import lsmcore
from benchmarks.harness import agree
from lsmcore.network.cutting.specimens import TESSELLATIONS
from lsmcore.results.validity import short_share
from lsmcore.utils.arrays import Floats

_POISSON_RATIO, _N_POINTS, _SEEDS = 0.3, 36, (1, 2, 3)
_DENSITIES = 0.05, 0.1, 0.15, 0.2, 0.3
# The mesh is halved until that changes the modulus by less than this.
_LEVELS, _SETTLED = (1, 2, 4, 8), 0.01


class _Comparison(NamedTuple):
    true_density: float
    short_share: float
    error: float  # of the beams' modulus, over the solid's
    last_change: float


def against_solid(quick: bool) -> Iterator[str]:
    """Young's modulus of beams against the union of the struts in plane stress, by scikit-fem"""
    if not all(map(find_spec, ("meshpy", "shapely", "skfem"))):
        yield "not run: install the benchmark extra (make benchmark does)"
        return
    yield from _against_closed_forms()
    n_points, seeds = (9, _SEEDS[:1]) if quick else (_N_POINTS, _SEEDS)
    points = [lsmcore.poisson_points(n_points, seed) for seed in seeds]
    families = {"honeycomb": [lsmcore.lattice_network("hexagonal")]}
    for name in ("delaunay", "gabriel", "voronoi"):
        families[name] = [TESSELLATIONS[name](each) for each in points]
    for name, networks in families.items():
        for density in _DENSITIES[-1:] if quick else _DENSITIES:
            true, short, errors, changes = np.transpose([_compare(n, density) for n in networks])
            yield (
                f"{name}, density {density:g}: truly {true.mean():.4f}, {short.mean():.0%} short; "
                f"beams err by {errors.mean():+.1%} ({errors.min():+.1%} to {errors.max():+.1%})"
                f"; halving the mesh last changed it by {changes.max():.2%} at most"
            )


def _compare(network: lsmcore.SpringNetwork, density: float) -> _Comparison:
    from benchmarks.solid_model import stiffness_of, union_of

    beams = _beams(network, density)
    (solid, vectors), moduli = union_of(beams), []
    for level in _LEVELS:
        stiffness = stiffness_of(solid, vectors, _POISSON_RATIO, beams.thickness[0], level)
        moduli.append(_youngs_modulus(stiffness))
        if level > 1 and (change := abs(moduli[-2] / moduli[-1] - 1)) < _SETTLED:
            break
    agree("the last two meshes' moduli", change, _SETTLED)
    first, second = [0, 1, 0], [0, 1, 1]
    ours = _youngs_modulus(lsmcore.elastic_tensor(beams)[first, second][:, first, second])
    return _Comparison(solid.area / beams.volume, short_share(beams), ours / moduli[-1] - 1, change)


def _against_closed_forms() -> Iterator[str]:
    """The solid model itself, in stretching, around a hole and in bending."""
    from benchmarks.solid_model import cell_of, stiffness_of, union_of

    strip = _beams(lsmcore.SpringNetwork([[0, 0]], [[0, 0]], [1, 0.6], [[1, 1]]), 0.2)
    x, y = strip.directions[0]
    stiffness = stiffness_of(*union_of(strip), _POISSON_RATIO, strip.thickness[0], 1)
    gap = np.abs(stiffness / 0.2 - np.outer([x * x, y * y, x * y], [x * x, y * y, x * y])).max()
    yield agree("oblique strips: the stiffness and its closed form", gap, 1e-10)

    # Small holes in a triangular array all but reach Hashin and Shtrikman's bound.
    vectors = np.array([[1, 0], [0.5, 0.75**0.5]])
    cell = cell_of(vectors)
    hole = cell.centroid.buffer(0.2, quad_segs=32)
    share, (bulk, shear) = hole.area / cell.area, 0.5 / (1 + _POISSON_RATIO * np.array([-1, 1]))
    bound = (1 - share) / (1 / bulk + share / shear)
    measured = stiffness_of(cell - hole, vectors, _POISSON_RATIO, 0.1, 2)[:2, :2].mean()
    yield agree("round holes: the bulk modulus and its bound", abs(measured / bound - 1), 1e-4)

    # The joints stiffen a honeycomb in proportion to its density, so take that term out.
    def over_slender(density: float) -> float:
        beams = _beams(lsmcore.lattice_network("hexagonal"), density)
        stiffness = stiffness_of(*union_of(beams), _POISSON_RATIO, beams.thickness[0], 2)
        return _youngs_modulus(stiffness) / (1.5 * density**3)

    gap = abs(2 * over_slender(0.005) - over_slender(0.01) - 1)
    yield agree("a slender honeycomb: Young's modulus and 3ρ³/2", gap, 1e-3)


def _beams(network: lsmcore.SpringNetwork, density: float) -> lsmcore.StrutNetwork:
    return lsmcore.as_beams(
        network, 1, solid_poisson_ratio=_POISSON_RATIO, relative_density=density
    )


def _youngs_modulus(stiffness: Floats) -> float:
    """The mean of those along x and y, with free sides."""
    return float(np.mean(1 / np.linalg.inv(stiffness).diagonal()[:2]))
