"""Small runs of struts, which the tests of files and drawings share."""

from functools import cache

import numpy as np

import lsmcore

UNITS = {"length_unit": "mm", "stress_unit": "MPa"}


def cantilever(dim=2, yield_stress=50.0):
    """One strut, 10 long, along (0.6, 0.8)."""
    ends = np.array([[1.0, 2.0, 3.0], [7.0, 10.0, 3.0]])[:, :dim]
    line = lsmcore.SpringNetwork(ends, [[0, 1]])
    return lsmcore.as_beams(line, 3500, yield_stress, thickness=0.8, **UNITS)


def foam(count=8, **solid):
    network = lsmcore.voronoi_network(lsmcore.poisson_points(count, seed=2))
    return lsmcore.as_beams(network, 3500, 50, **({"relative_density": 0.15} | UNITS | solid))


def _cycled():
    hardening = lsmcore.with_hardening(foam(), 0.01, 0.01)
    return lsmcore.simulate(hardening, lsmcore.strain([0.15, -0.05], free_sides=True))


def _twisted():
    rod = lsmcore.with_hardening(cantilever(3), 0.02, 0)
    loads = lsmcore.force(1, [0.2, -0.1, 0.45]) + lsmcore.moment(1, [0.3, 0.5, 0.2])
    return lsmcore.simulate(rod, lsmcore.clamp(0) + loads)


def _bent():
    load = lsmcore.clamp(0) + lsmcore.moment(1, 2.0)
    return lsmcore.simulate(cantilever(yield_stress=np.inf), load)


def _bars():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(10, seed=1))
    solid = {"solid_modulus": 3500, "solid_yield_stress": 50, "relative_density": 0.15}
    return lsmcore.simulate(lsmcore.as_bars(network, **solid, **UNITS))


_RUNS = {
    "cycled": _cycled,
    "brittle": lambda: lsmcore.simulate(foam().replace(ductility=0), lsmcore.strain(0.2)),
    "twisted": _twisted,
    "bent": _bent,
    "bars": _bars,
}
NAMES = tuple(_RUNS)


@cache
def run(name):
    return _RUNS[name]()
