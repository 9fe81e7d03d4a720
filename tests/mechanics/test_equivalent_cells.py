"""A periodic network is the same in every cell that describes it."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import lsmcore
from lsmcore.linalg.iterative.grid import grid_over
from lsmcore.plots.views import view_of
from tests.catchup.test_iteration import solve
from tests.cells import in_cell, rotation, shears, skewed_vectors, vectors_of


def skewed_network(rng, dim, n_points=14):
    """A Delaunay network, distorted until its lattice has no rectangular cell."""
    points = lsmcore.poisson_points(n_points, int(rng.integers(1000)), box=np.ones(dim))
    network = in_cell(lsmcore.delaunay_network(points), np.eye(dim), skewed_vectors(rng, dim))
    return lsmcore.with_strength_disorder(network, 0.2)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_a_sheared_and_turned_cell_gives_the_same_run(dim, seed):
    rng = np.random.default_rng(seed)
    network, turn = skewed_network(rng, dim), rotation(rng, dim)
    other = in_cell(network, shears(rng, dim), turn)
    direction = (half := rng.standard_normal((dim, dim))) + half.T
    direction /= np.linalg.norm(direction)
    first = lsmcore.simulate(network, lsmcore.strain(0.02, direction))
    second = lsmcore.simulate(other, lsmcore.strain(0.02, turn.T @ direction @ turn))
    lsmcore.verify(second)
    assert len(first.events.time) > 5
    assert second.events.time == pytest.approx(first.events.time, rel=1e-9)
    assert second.final.forces == pytest.approx(first.final.forces, abs=1e-12)
    scale = np.abs(first.stress).max()
    assert second.stress == pytest.approx(turn.T @ first.stress @ turn, abs=1e-9 * scale)


@pytest.mark.parametrize("beams", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_cell_that_is_joined_anew_and_tiled_gives_the_same_curve(seed, beams):
    rng = np.random.default_rng(seed)
    dim, kinds = 2 + seed % 2, (lsmcore.delaunay_network, lsmcore.gabriel_network)
    join, vectors, turn = kinds[seed // 2 % 2], skewed_vectors(rng, dim), rotation(rng, dim)
    positions = rng.random((rng.integers(1, 5 if beams else 9), dim)) @ vectors
    other = join(lsmcore.PointSet(positions @ turn, shears(rng, dim) @ vectors @ turn))
    other = lsmcore.tiled(other, rng.permutation([2, 1, 3 - beams][-dim:]))
    direction = (half := rng.standard_normal((dim, dim))) + half.T
    direction /= np.linalg.norm(direction)

    def stress(network, turn):
        if beams:
            network = lsmcore.as_beams(network, 1000.0, 5.0, thickness=0.05)
        # Two points have a centre of symmetry, so neighbours tie and the axes set the fibres.
        strain = 1e-5 if beams and positions.shape == (2, 3) else 0.02
        result = lsmcore.simulate(network, lsmcore.strain(strain, turn.T @ direction @ turn))
        return turn @ result.stress[-1] @ turn.T

    expected = stress(join(lsmcore.PointSet(positions, vectors)), np.eye(dim))
    assert stress(other, turn) == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("dim", [2, 3])
def test_the_catch_up_and_its_grid_do_not_depend_on_the_cell(dim):
    rng = np.random.default_rng(dim)
    network = lsmcore.with_hardening(skewed_network(rng, dim, 40), 0.02, 0)
    other = in_cell(network, shears(rng, dim), np.eye(dim))
    first, second = (lsmcore.simulate(each, method="catchup") for each in (network, other))
    assert second.stress[-1] == pytest.approx(first.stress[-1], rel=1e-9)

    vectors = skewed_vectors(rng, dim)
    fractions = rng.random((3000, dim))
    grid = grid_over((fractions + 2) @ vectors, vectors, np.ones(3000, int))
    counts = np.diag(vectors @ grid.unskew / grid.sides)
    assert counts.min() > 1
    assert grid.places == pytest.approx(fractions * counts % 1)


def test_the_coarse_grid_serves_a_sheared_cell_as_well():
    rng = np.random.default_rng(0)
    network = lsmcore.delaunay_network(lsmcore.rsa_points(3000, 0.6))
    other = in_cell(network, shears(rng, 2, 5), rotation(rng, 2))
    (_, plain), (left, count) = (solve(each, lsmcore.strain()) for each in (network, other))
    assert left < 2e-6
    assert count <= 1.2 * plain


def test_a_crack_is_as_wide_in_a_sheared_cell():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(60, 1, box=[1, 0.7]), ductility=0)
    other = in_cell(network, np.array([[1, 2], [1, 3]]), np.eye(2))
    first, second = (lsmcore.properties(lsmcore.simulate(each)) for each in (network, other))
    assert second.damage_width == pytest.approx(first.damage_width, rel=1e-9)


def test_one_node_makes_the_triangular_lattice():
    box = [[1, 0], [0.5, 0.75**0.5]]
    network = lsmcore.SpringNetwork([[0, 0]], [[0, 0]] * 3, box, [[1, 0], [0, 1], [-1, 1]])
    for method in ("leapfrog", "catchup"):
        result = lsmcore.simulate(network, method=method)
        assert lsmcore.properties(result).stiffness == pytest.approx(3 * 3**0.5 / 4)
        assert result.curve.stress[-1] == pytest.approx(3**0.5 * 0.001)
    assert lsmcore.elastic_tensor(network)[0, 1, 0, 1] == pytest.approx(3**0.5 / 4)


def test_springs_end_on_the_nearest_image_by_default():
    network = lsmcore.SpringNetwork([[0, 0], [0.1, 0.9]], [[0, 1]], [[1, 0], [7.3, 1]])
    assert network.vectors[0] == pytest.approx([-0.2, -0.1])


@pytest.mark.parametrize("dim", [2, 3])
def test_a_skewed_run_is_stored_exported_and_drawn(dim, tmp_path):
    network = skewed_network(np.random.default_rng(0), dim)
    result = lsmcore.simulate(network)
    lsmcore.save_result(result, tmp_path / "run.nc")
    graph = lsmcore.to_networkx(network)
    for copy in (lsmcore.load_result(tmp_path / "run.nc").network, lsmcore.from_networkx(graph)):
        assert np.array_equal(copy.box, network.box)
        assert np.array_equal(copy.vectors, network.vectors)

    view = view_of(network, np.array([3]))
    spans = np.diff(view.segments, axis=1)[:, 0]
    assert spans == pytest.approx(network.vectors[view.springs] @ view.projection)
    assert 3 in view.springs
    if dim == 2:
        assert set(view.springs) == set(range(network.n_springs))
        assert view.outline[[1, 3]] - view.outline[0] == pytest.approx(
            vectors_of(network.box)[::-1]
        )
    plt.close(result.plot().figure)
