"""The named lattices, tiling and perturbation."""

import numpy as np
import pytest

import lsmcore
from lsmcore import lattice_network, tiled, with_perturbed_nodes
from lsmcore.points.crystals import LATTICES, crystal_points, crystal_size
from lsmcore.study.settings.functions import PATTERN, find_function

# Coordination, length of springs per volume, and whether some lie along x and along y.
KNOWN = {
    "square": (4, 2, True, True),
    "triangular": (6, 2 * 3**0.5, True, False),
    "kagome": (4, 3**0.5, True, False),
    "hexagonal": (3, 2 / 3**0.5, False, True),
    "cubic": (6, 3, True, True),
    "bcc": (8, 3 * 3**0.5, False, False),
    "octet": (12, 6 * 2**0.5, False, False),
    "kelvin": (4, 3 / 8**0.5, False, False),
}


@pytest.mark.parametrize("name", KNOWN)
def test_each_lattice_has_its_known_geometry(name):
    network, (coordination, density, *along) = lattice_network(name, 2, length=0.3), KNOWN[name]
    assert network.lengths == pytest.approx(0.3)
    assert np.all(np.bincount(network.springs.ravel()) == coordination)
    assert network.n_springs * 0.3**network.dim / network.volume == pytest.approx(density)
    assert np.any(np.abs(network.directions[:, :2]) > 1 - 1e-12, axis=0).tolist() == along

    points, (count, length) = (
        crystal_points(name, 90, network.dim, 7.0),
        crystal_size(name, 90, 7.0),
    )
    joined = lattice_network(name, count, length=length)
    assert joined.n_nodes / joined.volume == pytest.approx(7)
    assert points.positions == pytest.approx(joined.positions)
    assert points.box == pytest.approx(joined.box)


def test_a_study_offers_every_lattice():
    assert find_function(PATTERN, "crystal").keys["unit_cell"]["enum"] == [*LATTICES] == [*KNOWN]


def test_kelvins_lattice_is_the_voronoi_network_of_bcc():
    cells = lsmcore.voronoi_network(lsmcore.PointSet([[0, 0, 0], [2**0.5] * 3], [8**0.5] * 3))
    first, second = (
        lsmcore.elastic_tensor(lsmcore.as_beams(each, 1.0, relative_density=0.05))
        for each in (cells, lattice_network("Kelvin"))
    )
    assert second == pytest.approx(first, abs=1e-12)


def test_tiling_carries_every_property_of_struts():
    cell = lsmcore.as_beams(lattice_network("hexagonal"), 100.0, 1.0, thickness=[0.1, 0.2, 0.3])
    whole = tiled(cell, [2, 3])
    assert whole.thickness.tolist() == [0.1, 0.2, 0.3] * 6
    assert whole.vectors == pytest.approx(np.tile(cell.vectors, (6, 1)))
    assert lsmcore.elastic_tensor(whole) == pytest.approx(lsmcore.elastic_tensor(cell), abs=1e-9)
    for changed in (with_perturbed_nodes(whole, 0.1), lsmcore.cut_specimen(whole)):
        assert changed.solid_modulus == pytest.approx(100)


def test_perturbation_moves_nodes_by_its_share_of_the_spacing():
    network = lattice_network("kagome", 30)
    slight, strong, other = (
        with_perturbed_nodes(network, *how) for how in ((0.05, 1), (0.1, 1), (0.1, 2))
    )
    moves = strong.positions - network.positions
    assert moves.std() == pytest.approx(0.1 * (2 / 3**0.5) ** 0.5, rel=0.03)
    assert slight.positions - network.positions == pytest.approx(moves / 2)
    assert strong.vectors - network.vectors == pytest.approx(
        np.diff(moves[network.springs], axis=1)[:, 0]
    )
    assert not np.allclose(other.positions, strong.positions)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lattice_network("diamond"), "no lattice 'diamond'. Use one of: square"),
        (lambda: lattice_network("square", 0), "counts must be positive"),
        (lambda: lattice_network("square", 1.5), "whole numbers"),
        (lambda: lattice_network("square", [2, 2, 2]), "shape"),
        (lambda: lattice_network("square", length=0), "length must be positive"),
        (lambda: lattice_network("cubic", 10**5), "A tiling of"),
        (lambda: tiled(lsmcore.SpringNetwork([[0], [1]], [[0, 1]]), 2), "periodic box"),
        (lambda: with_perturbed_nodes(lattice_network("square"), -1), "0 or more"),
        (lambda: lsmcore.cut_specimen(lattice_network("triangular")), "tile a small cell"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(lsmcore.LsmError, match=cause):
        call()
