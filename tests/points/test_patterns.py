"""The control patterns, each measured with plain sums and distances."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull, KDTree, Voronoi

import lsmcore
from lsmcore.points import cells
from lsmcore.points.polyhedra import polyhedra
from tests.interruptions import interrupt_after


def spacing(points):
    return (points.box.prod() / points.n_points) ** (1 / points.dim)


def closest(points):
    gaps = points.positions[:, None] - points.positions
    distances = np.linalg.norm(gaps - np.rint(gaps / points.box) * points.box, axis=2)
    return distances[np.triu_indices(points.n_points, 1)].min() / spacing(points)


def waves(points, reach, stretch=1.0):
    """k and S(k) of every wavevector with indices up to `reach`, shortest first."""
    modes = np.indices((2 * reach + 1,) * points.dim).reshape(points.dim, -1).T - reach
    vectors = 2 * np.pi * modes[modes.any(axis=1)] / points.box
    lengths = np.linalg.norm(vectors / [stretch, 1, 1][: points.dim], axis=1)
    order = np.argsort(lengths)
    sums = np.exp(1j * vectors[order] @ points.positions.T).sum(axis=1)
    return lengths[order], np.abs(sums) ** 2 / points.n_points


TARGETS = {"power law": lambda k: k**1.5, "level": 0.2, "own": lambda k: 0.5 * np.sin(3 * k) ** 2}


@pytest.mark.parametrize(("n_points", "dim"), [(200, 2), (120, 3), (2000, 2)])
@pytest.mark.parametrize("name", TARGETS)
def test_the_structure_factor_meets_its_target(name, n_points, dim):
    target = TARGETS[name]
    points = lsmcore.collective_points(n_points, 0.3, target, 1, dim=dim)
    lengths, values = waves(points, {200: 12, 120: 5, 2000: 29}[n_points])
    count = 2 * points.info["n_modes"]
    wanted = target(lengths[:count] / lengths[count - 1]) if callable(target) else target
    assert_allclose(np.sqrt(values[:count]), np.sqrt(wanted), rtol=0, atol=1.1e-8)
    assert values[count : count + 100].std() > 0.3


@pytest.mark.parametrize("dim", [2, 3])
def test_a_stealthy_ellipse_reaches_further_along_x(dim):
    points = lsmcore.stealthy_points(150, 0.2, 1, dim=dim, ellipse_ratio=2)
    count = 2 * points.info["n_modes"]
    assert waves(points, 12, stretch=2)[1][:count].max() <= 1.01e-16
    assert waves(points, 12)[1][:count].max() > 0.1


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("chi", "level"), [(0.1, 0), (0.1, 0.2), (0, 0)])
def test_hard_cores_hold_with_the_structure_factor(dim, chi, level):
    points = lsmcore.collective_points(150, chi, level, 1, dim=dim, hard_core=0.8)
    assert 0.8 <= closest(points) == pytest.approx(points.info["closest_pair"])
    assert_allclose(waves(points, 6)[1][: 2 * points.info["n_modes"]], level, rtol=1e-7, atol=2e-16)


def test_a_search_with_hard_cores_resumes_bit_for_bit(tmp_path, monkeypatch):
    options = {"n_points": 150, "chi": 0.2, "hard_core": 0.8}
    whole = lsmcore.stealthy_points(**options)
    interrupt_after(monkeypatch, 12)
    with pytest.raises(KeyboardInterrupt):
        lsmcore.stealthy_points(**options, checkpoint=tmp_path / "state")
    monkeypatch.undo()
    resumed = lsmcore.stealthy_points(**options, checkpoint=tmp_path / "state")
    assert_array_equal(resumed.positions, whole.positions)


@pytest.mark.parametrize(("dim", "n_points"), [(2, 1200), (3, 300)])
def test_given_points_become_stealthy_and_keep_their_order_and_neighbours(dim, n_points):
    before = lsmcore.rsa_points(n_points, 0.8, 3, dim=dim)
    after = lsmcore.stealthy_from(before, 0.02, hard_core=0.8)
    count = 2 * after.info["n_modes"]
    assert waves(after, 6)[1][:count].max() <= 1.01e-16 < waves(before, 6)[1][:count].min()
    assert closest(after) >= 0.8
    moves = after.positions - before.positions
    moves = np.linalg.norm(moves - np.rint(moves / before.box) * before.box, axis=1)
    assert np.sqrt(np.mean(moves**2)) / spacing(before) == pytest.approx(after.info["shift"])
    assert moves.max() < spacing(before)
    one, other = (
        set(map(frozenset, lsmcore.delaunay_network(each).springs.tolist()))
        for each in (before, after)
    )
    assert len(one & other) > 0.9 * len(one)


def test_a_density_wave_is_undone_by_the_displacement_that_made_it():
    lattice = lsmcore.lattice_points(168)
    wave = 0.1 * spacing(lattice) * np.sin(2 * np.pi * lattice.positions[:, :1] / lattice.box[0])
    waved = lsmcore.PointSet(lattice.positions + wave * [1, 0] - lattice.box, lattice.box)
    assert lsmcore.stealthy_from(waved, 0.05).info["shift"] == pytest.approx(0.1 / 2**0.5, rel=0.01)
    assert_allclose(lsmcore.stealthy_from(waved, 0).positions, waved.positions % waved.box)


def test_points_that_no_descent_can_part_fail_by_name():
    with pytest.raises(lsmcore.SolverError, match="from these points got stuck"):
        lsmcore.stealthy_from(lsmcore.PointSet(np.zeros((30, 2)), [1, 1]), 0.1)


@pytest.mark.parametrize(("dim", "n_points"), [(1, 60), (2, 3), (2, 300), (3, 20), (3, 200)])
def test_sequential_addition_equals_a_plain_loop(dim, n_points):
    points = lsmcore.rsa_points(n_points, 0.7, 4, dim=dim)
    rng, kept, box = np.random.default_rng([4, 0]), np.zeros((0, dim)), points.box
    while len(kept) < n_points:
        gaps = kept - (dart := rng.random(dim) * box)
        distances = np.linalg.norm(gaps - np.rint(gaps / box) * box, axis=1)
        if np.all(distances >= 0.7 * spacing(points)):
            kept = np.vstack([kept, dart])
    assert_allclose(points.positions, kept, rtol=1e-12)
    assert 0.7 <= closest(points) == pytest.approx(points.info["closest_pair"])


@pytest.mark.parametrize("dim", [2, 3])
def test_the_randomized_lattice_has_one_point_in_each_cell_and_its_known_spectrum(dim):
    side = {2: 12, 3: 5}[dim]
    sets = [lsmcore.randomized_lattice_points(side**dim, seed, dim=dim) for seed in range(400)]
    places = np.floor(sets[0].positions / spacing(sets[0]))
    assert len(np.unique(places, axis=0)) == side**dim
    for mode in (1, 2, side):
        phases = np.array([2 * np.pi * mode * p.positions[:, 0] / p.box[0] for p in sets])
        found = np.mean(np.abs(np.exp(1j * phases).sum(axis=1)) ** 2) / side**dim
        assert found == pytest.approx(1 - np.sinc(mode / side) ** 2, rel=0.2)


def voronoi_cells(points):
    """Volumes and centroids by Qhull, from the points among all their images."""
    shifts = np.indices((3,) * points.dim).reshape(points.dim, -1).T
    images = points.positions + ((shifts + 1) % 3 - 1)[:, None] * points.box
    diagram = Voronoi(images.reshape(-1, points.dim))
    for point in range(points.n_points):
        hull = ConvexHull(diagram.vertices[diagram.regions[diagram.point_region[point]]])
        edges = hull.points[hull.simplices] - points.positions[point]
        middles = edges.sum(axis=1) / (points.dim + 1)
        offset = np.average(middles, axis=0, weights=np.abs(np.linalg.det(edges)))
        yield hull.volume, points.positions[point] + offset


@pytest.mark.parametrize("dim", [2, 3])
def test_cells_and_a_step_of_lloyd_equal_qhulls(dim):
    points = lsmcore.poisson_points(60, 2, dim=dim)
    volumes, centroids = map(np.array, zip(*voronoi_cells(points), strict=True))
    assert_allclose(lsmcore.cell_volumes(points), volumes / volumes.mean(), rtol=1e-9)
    stepped = lsmcore.lloyd_points(60, 1, 2, dim=dim)
    assert_allclose(stepped.positions, centroids % points.box, rtol=1e-9)
    settled = lsmcore.lloyd_points(60, 15, 2, dim=dim)
    assert settled.info["centroid_offset"] < stepped.info["centroid_offset"] / 4
    assert KDTree(settled.positions, boxsize=settled.box).query(settled.positions, 2)[0][
        :, 1
    ].min() > 0.6 * spacing(settled)


def shaken_cubes(noise):
    corners = np.indices((4, 4, 4)).reshape(3, -1).T
    return lsmcore.PointSet(corners + np.random.default_rng(0).normal(0, noise, (64, 3)), [4] * 3)


@pytest.mark.parametrize(
    "points",
    [
        lsmcore.poisson_points(1, dim=3),
        lsmcore.poisson_points(5, box=[1, 3, 9]),
        lsmcore.poisson_points(1000, dim=3),  # freud leaves out some of its faces
        lsmcore.poisson_points(40, box=[1e-30] * 3),
        lsmcore.PointSet(lsmcore.poisson_points(40, box=[1] * 3).positions + 1e6, [1] * 3),
        shaken_cubes(0),
        shaken_cubes(1e-7),
    ],
)
def test_cells_from_freuds_neighbours_equal_those_from_a_triangulation(points):
    (volumes, offsets), expected = polyhedra(points), cells._by_triangulation(points)
    assert_allclose(volumes, expected[0], rtol=1e-11)
    assert_allclose(offsets, expected[1], atol=1e-11 * spacing(points))


def test_cells_that_freud_cannot_find():
    pair = lsmcore.PointSet([[0.5, 0.5, 0.5], [0.5, 0.5, 0.5 + 1e-9]], [1, 1, 1])
    assert_allclose(lsmcore.cell_volumes(pair), 1, rtol=1e-6)
    flat = lsmcore.poisson_points(30, box=[1, 1])
    thin = lsmcore.PointSet(np.pad(flat.positions, ((0, 0), (0, 1))), [1, 1, 0.05])
    assert_allclose(lsmcore.cell_volumes(thin), lsmcore.cell_volumes(flat), rtol=1e-9)
    with pytest.raises(lsmcore.InputError, match="Duplicate points"):
        lsmcore.cell_volumes(lsmcore.PointSet([[0.5, 0.5, 0.5]] * 2, [1, 1, 1]))


def test_freud_runs_on_one_thread_and_its_setting_is_put_back(monkeypatch):
    import freud

    compute, threads = freud.locality.Voronoi.compute, []

    def noting(*arguments):
        threads.append(freud.get_num_threads())
        return compute(*arguments)

    monkeypatch.setattr(freud.locality.Voronoi, "compute", noting)
    with freud.NumThreads(2):
        lsmcore.cell_volumes(lsmcore.poisson_points(20, dim=3))
        assert (threads, freud.get_num_threads()) == ([1], 2)


def test_cells_that_do_not_fill_the_box_are_not_trusted(monkeypatch):
    points = lsmcore.poisson_points(20, dim=3)
    monkeypatch.setattr("lsmcore.points.polyhedra._integrate", lambda *_: (np.full(20, 1.1), 0))
    assert lsmcore.cell_volumes(points).mean() == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: lsmcore.rsa_points(50, 0.6, seed),
        lambda seed: lsmcore.lloyd_points(50, 2, seed),
        lambda seed: lsmcore.randomized_lattice_points(49, seed),
        lambda seed: lsmcore.collective_points(50, 0.2, 0.1, seed, hard_core=0.5),
    ],
)
def test_a_seed_decides_the_points(make):
    assert_array_equal(make(1).positions, make(1).positions)
    assert not np.allclose(make(1).positions, make(2).positions)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lsmcore.rsa_points(10**7, 0.84), "saturates in 2D"),
        (lambda: lsmcore.rsa_points(100, 0.91, dim=3), "saturates in 3D"),
        (lambda: lsmcore.stealthy_points(100, 0.1, hard_core=1.1), "densest packing"),
        (lambda: lsmcore.stealthy_points(100, 0.1, hard_core=0.5, protocol="anneal"), "no hard"),
        (lambda: lsmcore.stealthy_points(100, 0.1, ellipse_ratio=0), "must be positive"),
        (lambda: lsmcore.collective_points(100, 0.1, lambda k: k - 1), "target must be 0 or more"),
        (lambda: lsmcore.collective_points(100, 0.1, lambda k: k[:2]), "target has shape"),
        (lambda: lsmcore.stealthy_from(np.zeros((9, 2)), 0.1), "points must be"),
        (lambda: lsmcore.randomized_lattice_points(101), "Use n_points = 100"),
        (lambda: lsmcore.lloyd_points(10, 1.5), "steps must be a whole number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(lsmcore.InputError, match=message):
        call()


def test_a_goal_that_cannot_be_met_fails_by_name():
    with pytest.raises(lsmcore.SolverError, match="met both its S"):
        lsmcore.collective_points(20, 0.3, 5.0, hard_core=1.0)
