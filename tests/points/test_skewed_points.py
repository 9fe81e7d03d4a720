"""Patterns and their measures in skewed boxes."""

import numpy as np
import pytest

import lsmcore
from lsmcore import PointSet
from tests.cells import rotation, shears, skewed_vectors, steps


def closest_pair(points, vectors):
    """In mean spacings, by a search over the images of a compact cell."""
    inside = np.linalg.solve(vectors.T, points.positions.T).T % 1 @ vectors
    images = (inside[:, None] + steps(points.dim, 1) @ vectors).reshape(-1, points.dim)
    distances = np.sort(np.linalg.norm(inside[:, None] - images, axis=2), axis=1)[:, 1]
    return distances.min() / (abs(np.linalg.det(vectors)) / points.n_points) ** (1 / points.dim)


def shortest_waves(vectors, count, stretch=1.0):
    """The `count` shortest wavevectors, with each of ±k."""
    waves = (
        2 * np.pi * steps(len(vectors), 45 if len(vectors) == 2 else 8) @ np.linalg.inv(vectors).T
    )
    lengths = np.linalg.norm(waves / np.append(stretch, np.ones(len(vectors) - 1)), axis=1)
    return waves[np.argsort(lengths)[1 : count + 1]]


@pytest.mark.parametrize(
    ("dim", "n_points", "options"),
    [
        (2, 150, {}),
        (2, 1200, {}),  # on a grid
        (3, 80, {}),
        (2, 60, {"ellipse_ratio": 1.5}),
        (2, 40, {"protocol": "anneal", "schedule": lsmcore.Schedule(40)}),
        (2, 80, {"hard_core": 0.6}),
        (3, 60, {"hard_core": 0.6}),
    ],
)
def test_stealthy_points_meet_their_goal_by_a_direct_sum(dim, n_points, options):
    rng = np.random.default_rng(n_points)
    vectors = skewed_vectors(rng, dim)
    box = shears(rng, dim) @ vectors
    points = lsmcore.stealthy_points(n_points, 0.3, seed=1, box=box, **options)
    assert np.array_equal(points.box, box)
    assert points.info["chi_actual"] == pytest.approx(0.3, abs=0.02)
    waves = shortest_waves(vectors, 2 * points.info["n_modes"], options.get("ellipse_ratio", 1))
    sums = np.exp(1j * points.positions @ waves.T).sum(axis=0)
    assert np.max(np.abs(sums) ** 2) / n_points <= 1e-16
    if "hard_core" in options:
        assert closest_pair(points, vectors) >= 0.6
        assert points.info["closest_pair"] == pytest.approx(closest_pair(points, vectors))


@pytest.mark.parametrize("dim", [2, 3])
def test_other_patterns_in_a_turned_rectangle_are_the_rectangles_turned(dim):
    sides, turn = np.array([1.0, 1.2, 1.4])[:dim], rotation(np.random.default_rng(0), dim)
    for make in (
        lambda box: lsmcore.poisson_points(50, 1, box=box),
        lambda box: lsmcore.rsa_points(50, 0.75, 1, box=box),
        lambda box: lsmcore.randomized_lattice_points(64, 1, box=box),
        lambda box: lsmcore.lloyd_points(30, 2, 1, box=box),
    ):
        turned = make(sides[:, None] * turn)
        assert turned.positions == pytest.approx(make(sides).positions @ turn, abs=1e-10)


@pytest.mark.parametrize("dim", [2, 3])
def test_hard_cores_keep_apart_across_a_skewed_boundary(dim):
    vectors = skewed_vectors(np.random.default_rng(3), dim)
    added = lsmcore.rsa_points(60, 0.7, box=vectors)
    moved = lsmcore.stealthy_from(added, 0.05, hard_core=0.7)
    assert min(closest_pair(added, vectors), closest_pair(moved, vectors)) >= 0.7
    assert moved.info["shift"] < 0.5


def measures(points):
    return [
        lsmcore.structure_factor(points).values,
        lsmcore.pair_correlation(points).values,
        lsmcore.bond_order(points),
        lsmcore.cell_volumes(points),
    ]


@pytest.mark.parametrize("dim", [2, 3])
def test_measures_do_not_depend_on_the_cell(dim):
    rng = np.random.default_rng(dim)
    points = lsmcore.poisson_points(200, 1, box=[1.0, 1.21, 1.43][:dim])
    turn = rotation(rng, dim)
    other = PointSet(points.positions @ turn, shears(rng, dim) @ np.diag(points.box) @ turn)
    for found, expected in zip(measures(other), measures(points), strict=True):
        assert found == pytest.approx(expected, rel=1e-8, nan_ok=True)


def test_the_order_metric_does_not_depend_on_the_cell_where_no_wavenumbers_tie():
    rng = np.random.default_rng(0)
    points = lsmcore.poisson_points(200, box=skewed_vectors(rng, 2))
    other = PointSet(points.positions, shears(rng, 2) @ points.box)
    assert lsmcore.order_metric(other) == pytest.approx(lsmcore.order_metric(points), rel=1e-9)


def test_the_triangular_lattice_in_a_rhombus_has_its_known_measures():
    network = lsmcore.lattice_network("triangular", 12)
    points = PointSet(network.positions, network.box)
    assert lsmcore.bond_order(points) == pytest.approx((1, 1))
    at, correlation = lsmcore.pair_correlation(points)
    counts = correlation * 2 * np.pi * at * 0.1
    assert counts[counts > 0][:4] == pytest.approx([6, 6, 6, 12])
    # A small ball holds one point or none.
    radius, variance = (each[0] for each in lsmcore.number_variance(points))
    assert variance == pytest.approx(np.pi * radius**2 * (1 - np.pi * radius**2), rel=0.2)
