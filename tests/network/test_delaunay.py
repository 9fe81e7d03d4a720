from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import Delaunay

import lsmcore
from lsmcore import PointSet, delaunay_network
from lsmcore.points import triangulation


def edge_set(springs, offsets):
    edges = zip(springs.tolist(), offsets.tolist(), strict=True)
    return {min((i, j, *o), (j, i, *(-np.array(o)))) for (i, j), o in edges}


def by_brute_force(points):
    """Triangulate five boxes a side, and keep the edges that start in the middle one."""
    shifts = np.array(list(product(range(-2, 3), repeat=points.dim)))
    tiled = (points.positions + shifts[:, None] * points.box).reshape(-1, points.dim)
    simplices = Delaunay(tiled).simplices
    pairs = np.concatenate([simplices[:, pair] for pair in combinations(range(points.dim + 1), 2)])
    images, nodes = np.divmod(np.concatenate([pairs, pairs[:, ::-1]]), points.n_points)
    own = ~shifts[images[:, 0]].any(axis=1)
    return edge_set(nodes[own], shifts[images[own, 1]])


def assert_sound(points):
    """The invariants of a triangulated torus, and a network that can be loaded."""
    network = delaunay_network(points)
    assert len(edge_set(network.springs, network.offsets)) == network.n_springs
    if points.dim == 2:
        assert network.n_springs == 3 * points.n_points
        assert_no_crossings(network)
    lsmcore.verify(lsmcore.simulate(network, lsmcore.strain(0.001)))
    return network


def assert_no_crossings(network):
    def side(a, b):
        cross = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
        return np.sign(cross) * (np.abs(cross) > 1e-9 * network.box.prod())

    starts, along = network.positions[network.springs[:, 0]] % network.box, network.vectors
    for shift in product((-1, 0, 1), repeat=2):
        gap, one, other = starts + shift * network.box - starts[:, None], along[:, None], along
        straddles = side(one, gap) * side(one, gap + other) < 0
        assert not np.any(straddles & (side(other, -gap) * side(other, one - gap) < 0))


@pytest.mark.parametrize(
    ("n_points", "box", "filled"),
    [
        (200, [1, 1], 1),
        (60, [30, 1], 1),
        (150, [1, 1], 0.3),
        (7, [1, 2], 1),
        (60, [1, 1.3, 0.8], 1),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_against_brute_force(n_points, box, filled, seed):
    points = PointSet(np.random.default_rng(seed).random((n_points, len(box))) * box * filled, box)
    network = assert_sound(points)
    assert edge_set(network.springs, network.offsets) == by_brute_force(points)


@pytest.mark.parametrize("jitter", [0, 1e-15, 1e-12, 1e-10, 1e-8])
@pytest.mark.parametrize("shape", [(1, 1), (2, 1), (2, 2), (7, 5), (1, 1, 1), (3, 3, 3)])
def test_square_and_cubic_lattices(shape, jitter):
    sites = np.indices(shape).reshape(len(shape), -1).T
    noise = jitter * np.random.default_rng(0).normal(size=sites.shape)
    lengths = assert_sound(PointSet(sites + noise, shape)).lengths
    assert np.sum(np.abs(lengths - 1) < 1e-6) == sites.size
    assert lengths.max() < len(shape) ** 0.5 + 1e-6


def test_tiny_sets_have_double_springs_and_springs_to_own_images():
    assert not np.ptp(assert_sound(PointSet([[0.2, 0.9]], [1, 2])).springs)
    springs = assert_sound(PointSet([[0.1, 0.1], [0.6, 0.55]], [1, 1])).springs
    assert np.sum(springs[:, 0] != springs[:, 1]) == 4


@pytest.mark.parametrize("gap", [1e-5, 1e-7, 1e-10, 1e-14])
@pytest.mark.parametrize(("dim", "count"), [(2, 1), (2, 4), (3, 2)])
def test_near_coincident_points(dim, count, gap):
    rng = np.random.default_rng(1)
    positions = rng.random((40, dim))
    twins = positions[0] + gap * rng.normal(size=(count, dim))
    network = assert_sound(PointSet(np.vstack([positions, twins]), [1] * dim))
    assert network.lengths.min() < 5 * gap


@pytest.mark.parametrize(
    ("positions", "box"),
    [
        (np.random.default_rng(0).random((12, 2)) * [1000, 1], [1000, 1]),
        (np.random.default_rng(0).random((12, 3)) * [1, 300, 1], [1, 300, 1]),
        (np.random.default_rng(0).random((100, 2)) * 1e-3, [1, 1]),
        (np.column_stack([np.arange(9) / 9, np.zeros(9)]), [1, 1]),
        (
            0.4
            * np.column_stack(
                [np.cos(np.arange(20) * np.pi / 10), np.sin(np.arange(20) * np.pi / 10)]
            ),
            [1, 1],
        ),
        ([[0.1], [0.15], [0.2], [0.22], [0.3]], [9]),
    ],
)
def test_awkward_sets(positions, box):
    assert_sound(PointSet(positions, box))


def test_points_on_and_outside_the_edge():
    rng = np.random.default_rng(2)
    positions = np.vstack([rng.random((30, 2)), [[0, 0.3], [1, 0.6], [0.5, -1e-20], [1, 1]]])
    inside = assert_sound(PointSet(positions, [1, 1]))
    outside = assert_sound(PointSet(positions + rng.integers(-200, 200, positions.shape), [1, 1]))
    assert_allclose(np.sort(outside.lengths), np.sort(inside.lengths), atol=1e-12)


@pytest.mark.parametrize("twin", [[0.1, 0.7], [1.1, -0.3]])
def test_duplicates_are_named(twin):
    with pytest.raises(lsmcore.InputError, match=r"Duplicate points .*: 1 and 3\."):
        delaunay_network(PointSet([[0.5, 0.5], [0.1, 0.7], [0.8, 0.2], twin], [1, 1]))


def test_spring_laws():
    network = delaunay_network(lsmcore.poisson_points(4000))
    bars = lsmcore.as_bars(network)
    assert_allclose(bars.stiffness * bars.lengths, 150**-0.5)
    limits = lsmcore.with_strength_disorder(network, 0.3, seed=1).compression_limit / 0.001
    assert_allclose([limits.mean(), limits.std()], [1, 0.3], atol=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_gift_wrapping_gives_qhulls_springs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    points = lsmcore.poisson_points(int(rng.integers(60, 900)), seed, box=rng.uniform(1, 2, 2))
    points = lsmcore.PointSet(
        points.positions + rng.integers(-2, 3, (1, 2)) * points.box, points.box
    )
    with monkeypatch.context() as patch:
        patch.setattr(triangulation, "_triangulate", None)
        by_wrapping = lsmcore.delaunay_network(points)
    monkeypatch.setattr(triangulation, "_by_gift_wrapping", lambda *arguments: None)
    by_qhull = lsmcore.delaunay_network(points)
    assert np.array_equal(by_wrapping.springs, by_qhull.springs)
    assert np.array_equal(by_wrapping.offsets, by_qhull.offsets)


def test_replace_sets_both_limits_or_one():
    network = lsmcore.SpringNetwork([[0], [1], [3]], [[0, 1], [1, 2]], tension_limit=2)
    both, one = network.replace(limit=[3, 4]), network.replace(tension_limit=5)
    assert both.tension_limit.tolist() == both.compression_limit.tolist() == [3, 4]
    assert (one.tension_limit[0], one.compression_limit[0]) == (5, 2)
    with pytest.raises(lsmcore.InputError, match="it or compression_limit, not both"):
        network.replace(limit=1, compression_limit=2)
