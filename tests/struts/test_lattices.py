"""Lattices of beams against the closed forms of slender struts."""

from math import pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore

E, YIELD, LENGTH = 1000.0, 2.0, 1.7
METHODS = ["leapfrog", "catchup"]
# Each is a factor and a power: the density of t/ℓ, and the others of the density. They are Young's
# modulus, the shear modulus and the collapse under σ_xx, over the solid's modulus or yield stress.
LAWS = {
    "square": ((2, 1), (1 / 2, 1), (1 / 16, 3), (1 / 2, 1)),
    "triangular": ((2 * sqrt(3), 1), (1 / 3, 1), (1 / 8, 1), (1 / 3, 1)),
    "kagome": ((sqrt(3), 1), (1 / 3, 1), (1 / 8, 1), (1 / 3, 1)),
    "hexagonal": ((2 / sqrt(3), 1), (3 / 2, 3), (3 / 8, 3), (1 / 2, 2)),
    "octet": ((3 * pi / sqrt(2), 2), (1 / 9, 1), (1 / 12, 1), (1 / 3, 1)),
}
SLENDERNESS = 0.03, 0.003


def lattice(name, slenderness, counts=1, **solid):
    network = lsmcore.lattice_network(name, counts, length=LENGTH)
    return lsmcore.as_beams(network, E, YIELD, thickness=slenderness * LENGTH, **solid)


def closed_forms(name, slenderness):
    """The density, Young's modulus, the shear modulus and the collapse stress."""
    (factor, power), *laws = LAWS[name]
    density = factor * slenderness**power
    scales = zip((E, E, YIELD), laws, strict=True)
    return density, *(scale * factor * density**power for scale, (factor, power) in scales)


def moduli_from_tensor(network):
    tensor = lsmcore.elastic_tensor(network)
    return 1 / np.linalg.inv(np.einsum("iijj->ij", tensor))[0, 0], tensor[0, 1, 0, 1]


def moduli_from_runs(network, method):
    loads = lsmcore.strain(1e-4, free_sides=True), lsmcore.strain(1e-4, "xy")
    return [
        lsmcore.simulate(network, load, method=method).curve.stress[-1] / 1e-4 for load in loads
    ]


def moduli(network, method):
    return moduli_from_runs(network, method) if method in METHODS else moduli_from_tensor(network)


@pytest.mark.parametrize("name", LAWS)
def test_the_density(name):
    assert lattice(name, 0.1).relative_density == pytest.approx(closed_forms(name, 0.1)[0], 1e-13)


@pytest.mark.parametrize("method", ["elastic_tensor", *METHODS])
@pytest.mark.parametrize("name", LAWS)
def test_the_moduli_are_approached_as_the_square_of_the_slenderness(name, method):
    for slenderness in SLENDERNESS:
        measured = moduli(lattice(name, slenderness), method)
        assert_allclose(measured, closed_forms(name, slenderness)[1:3], rtol=7 * slenderness**2)


@pytest.mark.parametrize("method", ["limit_load", *METHODS])
@pytest.mark.parametrize("name", LAWS)
def test_the_collapse_stress_is_approached_as_the_slenderness(name, method):
    for slenderness in SLENDERNESS:
        network, (_, modulus, _, collapse) = (
            lattice(name, slenderness),
            closed_forms(name, slenderness),
        )
        load = lsmcore.strain(100 * collapse / modulus, free_sides=True)
        if method in METHODS:
            plateau = lsmcore.simulate(network, load, method=method).curve.stress[-1]
        else:
            plateau = lsmcore.limit_load(network, load)
        assert plateau == pytest.approx(collapse, rel=0.6 * slenderness)


@pytest.mark.parametrize("method", ["elastic_tensor", *METHODS])
@pytest.mark.parametrize(("slenderness", "ratio"), [(0.01, 0.3), (0.2, 0.5), (0.5, 0), (1.5, -0.5)])
def test_a_honeycombs_modulus_at_any_thickness(slenderness, ratio, method):
    network = lattice("hexagonal", slenderness, (2, 3), solid_poisson_ratio=ratio)
    stretch_and_shear = (3 + 2 * (1 + ratio) / (5 / 6)) * slenderness**2
    expected = E * 4 / sqrt(3) * slenderness**3 / (1 + stretch_and_shear)
    assert moduli(network, method)[0] == pytest.approx(expected, rel=1e-11)
