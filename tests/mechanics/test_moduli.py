import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore
from lsmcore import PointSet, SpringNetwork
from lsmcore.analysis.moduli import elastic_moduli
from lsmcore.network.composites.lattice import fitted_lattice
from lsmcore.network.gabriel import gabriel_network


def test_the_triangular_lattice_is_isotropic():
    moduli = elastic_moduli(lsmcore.delaunay_network(lsmcore.lattice_points(24)))
    assert_allclose([moduli.bulk_modulus, moduli.shear_modulus], [3**0.5 / 2, 3**0.5 / 4])
    assert moduli.anisotropy < 1e-14
    assert pickle.loads(pickle.dumps(moduli)) == moduli


def test_fcc_has_a_zener_ratio_of_two():
    moduli = elastic_moduli(fitted_lattice(np.full(3, 8**0.5), 1))
    c11, c12, c44 = 2**0.5, 0.5**0.5, 0.5**0.5
    assert_allclose(moduli.bulk_modulus, (c11 + 2 * c12) / 3)
    assert_allclose(moduli.shear_modulus, (c11 - c12 + 3 * c44) / 5)
    assert_allclose(moduli.anisotropy, 6 / 5 * (2**0.5 - 2**-0.5) ** 2)


def test_a_random_network_against_simulated_tests():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(12))

    def slope(direction):
        result = lsmcore.simulate(network, lsmcore.strain(1e-5, direction))
        return lsmcore.properties(result).stiffness

    moduli = elastic_moduli(network)
    assert_allclose(moduli.bulk_modulus, slope("biaxial") / 2)
    assert_allclose(moduli.shear_modulus, (slope("xy") + slope([[0.5, 0], [0, -0.5]])) / 2)


def test_undefined_values_have_their_reasons():
    square = elastic_moduli(gabriel_network(PointSet([[0, 0]], [1, 1])))
    assert repr(square) == "Moduli(bulk_modulus=0.5, shear_modulus=0.25, anisotropy=undefined)"
    assert square.undefined == {"anisotropy": "the network has no stiffness under some strain"}
    loose = elastic_moduli(SpringNetwork([[0.1, 0.1], [0.3, 0.2]], [[0, 1]], [1, 1]))
    assert (loose.bulk_modulus, loose.shear_modulus) == (0, 0)
    assert loose.undefined == {"anisotropy": "the network has no stiffness"}
    chain = elastic_moduli(lsmcore.delaunay_network(PointSet([[0], [1]], [4])))
    assert_allclose(chain.bulk_modulus, 2)
    assert list(chain.undefined) == ["shear_modulus", "anisotropy"]
    with pytest.raises(lsmcore.InputError, match="periodic box"):
        elastic_moduli(SpringNetwork([[0], [1]], [[0, 1]]))


def test_poisson_ratio_needs_sides_that_the_springs_hold():
    load = lsmcore.strain(free_sides=True)
    square = gabriel_network(PointSet([[0, 0], [1, 0], [0, 1], [1, 1]], [2, 2]))
    assert abs(lsmcore.poisson_ratio(lsmcore.simulate(square, load))) < 1e-12
    fibres = lsmcore.simulate(SpringNetwork([[0, 0]], [[0, 0]], [1, 1], [[1, 0]]), load)
    assert np.isnan(lsmcore.poisson_ratio(fibres))
    assert "sides can move" in lsmcore.properties(fibres).undefined["poisson_ratio"]
