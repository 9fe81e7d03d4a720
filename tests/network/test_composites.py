import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import lsmcore
from lsmcore import InputError, PointSet
from lsmcore.analysis.moduli import elastic_moduli
from lsmcore.errors import InputWarning
from lsmcore.network.composites.lattice import fitted_lattice
from lsmcore.network.composites.phases import composite_network, labelled_network

# C_xxxx, C_xxyy and C_xyxy of the triangular and the fcc lattice of unit springs, and their cells.
CONSTANTS = {2: 3**0.5 / 4 * np.array([3, 1, 1]), 3: 2**0.5 / 2 * np.array([2, 1, 1])}
CELLS = {2: np.array([1, 3**0.5]), 3: np.full(3, 2**0.5)}


def middles(network):
    return (network.positions[network.springs[:, 0]] + network.vectors / 2) % network.box


def layers(dim, stiffness, limit=0.001):
    """Along y, one cell of phase 0 below three of phase 1, on a lattice of spacing 1/2."""
    labels = np.reshape([1, 1, 1, 0], (1,) * (dim - 2) + (4, 1))
    box = CELLS[dim] * [2, 4, 2][:dim] / 2
    return labelled_network(labels, stiffness, limit, box=box, resolution=CELLS[dim][1])


@pytest.mark.parametrize("counts", [(1, 1), (7, 4), (1, 1, 1), (3, 2, 4)])
def test_the_lattice_is_perfect_in_a_box_that_fits(counts):
    dim = len(counts)
    lattice = fitted_lattice(CELLS[dim] * counts, 1.04)
    assert lattice.n_nodes == np.prod(counts) * 2 ** (dim - 1)
    assert_allclose(lattice.lengths, 1)
    assert set(np.bincount(lattice.springs.ravel())) == {6 * (dim - 1)}


def test_the_lattice_is_nearly_perfect_in_a_square():
    for count in range(30, 100, 7):
        lengths = fitted_lattice(np.ones(2), 1 / count).lengths
        assert np.ptp(lengths) < 0.006 * lengths.mean()
        assert abs(1 / lengths.mean() / count - 1) < 0.13
    with pytest.warns(InputWarning, match="stretched by 15"):
        fitted_lattice(np.ones(2), 1 / 2)


@pytest.mark.parametrize("dim", [2, 3])
def test_layers_match_their_closed_forms(dim):
    along, coupling, shear = CONSTANTS[dim]
    shares, stiffness = np.array([0.25, 0.75]), np.array([7.0, 2.0])
    parallel, series = shares @ stiffness, 1 / (shares @ (1 / stiffness))
    network = layers(dim, stiffness, limit=[0.001, 0.003])
    tensor = lsmcore.elastic_tensor(network)
    assert_allclose(tensor[1, 1, 1, 1], along * series)
    assert_allclose(tensor[0, 0, 1, 1], coupling * series)
    assert_allclose(tensor[0, 1, 0, 1], shear * series)
    assert_allclose(
        tensor[0, 0, 0, 0], along * parallel - coupling**2 / along * (parallel - series)
    )
    # Across the layers, the weakest sets the strength: √3 c, or 2√2 c in 3D.
    result = lsmcore.simulate(network, lsmcore.strain(0.04, "y"))
    assert_allclose(lsmcore.properties(result).tensile_strength, 0.001 * {2: 3, 3: 8}[dim] ** 0.5)


def test_a_void_layer_carries_nothing_across():
    network = layers(2, {0: 0, 1: 2, 5: 9})
    assert network.n_nodes == 14  # seven of the eight rows
    assert lsmcore.properties(lsmcore.simulate(network, lsmcore.strain(0.04, "y"))).stiffness == 0


def test_labels_lie_as_in_a_picture():
    labels = np.zeros((2, 3, 4), dtype=bool)
    labels[1, 0, 3] = True
    network = labelled_network(labels, [1, 5], resolution=3)
    marked = middles(network)[network.stiffness > 2 * network.stiffness.min()]
    assert network.box.tolist() == [4, 3, 2]
    assert_allclose(marked.mean(axis=0), [3.5, 2.5, 1.5], atol=0.12)


@pytest.mark.parametrize(("dim", "fraction"), [(2, 0.1), (2, 0.7), (3, 0.4)])
def test_overlapping_inclusions_fill_the_fraction_within_the_bounds(dim, fraction):
    points = lsmcore.poisson_points(6 if dim == 3 else 20, dim=dim)
    network = composite_network(points, fraction, stiffness_ratio=10, resolution=16 - 4 * dim)
    inside = network.stiffness > 2 * network.stiffness.min()
    assert abs(inside.sum() - fraction * network.n_springs) <= 0.5
    tree = KDTree(points.positions, boxsize=points.box)
    distances = tree.query(middles(network))[0]
    radius = distances[inside].max()
    assert radius <= distances[~inside].min()
    darts = np.random.default_rng(0).random((40_000, dim)) * points.box
    assert_allclose(np.mean(tree.query(darts)[0] < radius), fraction, atol=0.01)

    matrix = elastic_moduli(
        composite_network(points, 0, stiffness_ratio=10, resolution=16 - 4 * dim)
    )
    reuss, voigt = 1 / (1 - fraction + fraction / 10), 1 - fraction + 10 * fraction
    mixed = elastic_moduli(network)
    assert reuss < mixed.bulk_modulus / matrix.bulk_modulus < voigt
    assert reuss < mixed.shear_modulus / matrix.shear_modulus < voigt


def test_a_few_small_pores_soften_as_in_a_continuum():
    """In a plate of Poisson's ratio 1/3, K / K₀ = (1 − φ) / (1 + 2φ) for well-parted holes."""
    points = PointSet([[0.13, 0.2], [0.63, 0.2 + 0.75**0.5]], CELLS[2])
    network = composite_network(points, 0.2, stiffness_ratio=0, resolution=50)
    assert_allclose(elastic_moduli(network).bulk_modulus, 0.75**0.5 * 0.8 / 1.4, rtol=0.03)
    assert np.bincount(network.springs.ravel(), minlength=network.n_nodes).all()


@pytest.mark.parametrize("resolution", [2, 4])
@pytest.mark.parametrize("dim", [2, 3])
def test_the_matrix_does_not_depend_on_the_resolution(dim, resolution):
    points = PointSet(np.zeros((1, dim)), 0.3 * CELLS[dim])
    network = composite_network(
        points, 0, stiffness_ratio=2, resolution=resolution * 1.3, stiffness=5, limit=0.01
    )
    measured = lsmcore.properties(lsmcore.simulate(network))
    assert_allclose(measured.stiffness, 5 * CONSTANTS[dim][0])
    assert_allclose(measured.first_yield_strain, 0.002 * (dim - 1))


def test_what_the_lattice_cannot_resolve_gets_a_warning():
    with pytest.warns(InputWarning, match="radius is less"):
        composite_network(lsmcore.poisson_points(30), 0.01, stiffness_ratio=2)
    with pytest.warns(InputWarning, match="of the pixels"):
        labelled_network(np.indices((40, 40))[1] % 2, [1, 2], resolution=1 / 8, box=40 * CELLS[2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda points: composite_network(points, 30, stiffness_ratio=2), "from 0 to 1"),
        (lambda points: composite_network(points, 1, stiffness_ratio=0), "in a void"),
        (lambda points: composite_network(points, 0.3, stiffness_ratio=-1), "0 or more"),
        (lambda points: composite_network(points.box, 0.3, stiffness_ratio=2), "a PointSet"),
        (lambda points: composite_network(points, 0.3, stiffness_ratio=2, resolution=1e6), "GB"),
        (lambda _: labelled_network("phases.png", 1), "read_labels"),
        (lambda _: labelled_network([[0, 0.5]], 1), "whole numbers"),
        (lambda _: labelled_network([[0, 255]], {0: 1, 1: 2}), "labels 255"),
        (lambda _: labelled_network([[0, 128, 255]], [1, 2]), "3 labels: 0, 128, 255"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call(lsmcore.poisson_points(10))
