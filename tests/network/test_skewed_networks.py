"""Tessellations, cuts and composites in skewed boxes."""

import numpy as np
import pytest
from scipy.spatial import Delaunay, Voronoi

import lsmcore
from lsmcore import InputError, PointSet
from tests.cells import in_cell, rotation, shears, skewed_vectors, steps


def lengths_in_the_plane(points, vectors):
    """From SciPy's tessellations of many images: the springs with a middle in the cell."""
    dim = points.shape[1]
    images = (points + (steps(dim, 4 if dim == 2 else 3) @ vectors)[:, None]).reshape(-1, dim)

    def central(pairs):
        middles = np.linalg.solve(vectors.T, pairs.mean(axis=1).T).T + 0.0123
        return pairs[np.all((middles >= 0) & (middles < 1), axis=1)]

    mesh = Delaunay(images)
    starts, ends = mesh.vertex_neighbor_vertices
    edges = np.column_stack([np.repeat(np.arange(len(images)), np.diff(starts)), ends])
    delaunay = central(images[edges[edges[:, 0] < edges[:, 1]]])
    radii = np.linalg.norm(delaunay[:, 0] - delaunay[:, 1], axis=1) / 2
    distances = np.linalg.norm(delaunay.mean(axis=1)[:, None] - images, axis=2)
    faces = np.array([(k, m) for k, around in enumerate(mesh.neighbors) for m in around if m > k])
    springs = {
        "delaunay": delaunay,
        "gabriel": delaunay[np.sum(distances < radii[:, None] * (1 + 1e-9), axis=1) == 2],
        "delaunay_centroidal": central(images[mesh.simplices].mean(axis=1)[faces]),
    }
    if dim == 2:
        ridges = np.array((cells := Voronoi(images)).ridge_vertices)
        springs["voronoi"] = central(cells.vertices[ridges[ridges.min(axis=1) >= 0]])
    return {k: np.sort(np.linalg.norm(x[:, 0] - x[:, 1], axis=1)) for k, x in springs.items()}


@pytest.mark.parametrize(
    ("dim", "n_points"), [(2, 1), (2, 2), (2, 5), (2, 40), (3, 1), (3, 2), (3, 6)]
)
def test_tessellations_are_those_of_the_endless_pattern(dim, n_points):
    rng = np.random.default_rng(n_points)
    vectors = skewed_vectors(rng, dim) @ rotation(rng, dim)
    inside = rng.random((n_points, dim)) @ vectors
    scattered = inside + rng.integers(-2, 3, inside.shape) @ vectors
    points = PointSet(scattered, shears(rng, dim) @ vectors)
    for kind, expected in lengths_in_the_plane(inside, vectors).items():
        network = getattr(lsmcore, f"{kind}_network")(points)
        assert np.array_equal(network.box, points.box)
        assert np.sort(network.lengths) == pytest.approx(expected, rel=1e-8), kind


@pytest.mark.parametrize("count", [1, 3])
def test_ties_are_broken_in_a_skewed_cell(count):
    fcc = (1 - np.eye(3)) / 2**0.5
    points = PointSet(np.indices((count,) * 3).reshape(3, -1).T @ fcc, count * fcc)
    # Each octahedron gets one diagonal, and each cell is a rhombic dodecahedron.
    assert lsmcore.delaunay_network(points).n_springs == 7 * count**3
    assert lsmcore.gabriel_network(points).lengths == pytest.approx([1] * 6 * count**3)
    assert lsmcore.voronoi_network(points).lengths == pytest.approx([0.375**0.5] * 8 * count**3)


def test_duplicates_are_found_across_a_skewed_boundary():
    with pytest.raises(InputError, match=r"Duplicate points .* 0 and 2"):
        lsmcore.delaunay_network(
            PointSet([[0.1, 0.2], [0.6, 0.3], [0.4, 1.1]], [[1, 0], [0.3, 0.9]])
        )


@pytest.mark.parametrize("dim", [2, 3])
def test_cuts_in_a_sheared_cell_are_those_in_the_rectangle(dim):
    network = lsmcore.delaunay_network(lsmcore.poisson_points(80, 1, box=[1.0, 1.2, 1.4][:dim]))
    mix = np.eye(dim, dtype=int)
    mix[1, 0] = 2  # which moves the centre by a whole period
    sheared = in_cell(network, mix, np.eye(dim))
    for cut in (
        lambda each: lsmcore.cut_specimen(each, 0.9),
        lambda each: lsmcore.with_hole(each, 0.4, centre=0.1),
        lambda each: lsmcore.with_hole(each, 0.4, through=True),
        lambda each: lsmcore.with_notch(each, 0.4, width=0.1),
        lambda each: lsmcore.with_notch(each, 0.3, across="y", place="both"),
    ):
        assert cut(network).n_springs < network.n_springs
        assert cut(sheared).vectors == pytest.approx(cut(network).vectors)


def test_a_rhombus_gives_a_rectangular_specimen():
    specimen = lsmcore.cut_specimen(lsmcore.lattice_network("triangular", 6))
    assert np.ptp(specimen.positions, axis=0) == pytest.approx([5.5, 5 * 0.75**0.5])
    assert specimen.lengths == pytest.approx([1] * (6 * 5 + 5 * 11))


def test_a_cut_that_would_miss_its_images_is_refused():
    network = in_cell(
        lsmcore.lattice_network("cubic", 3), np.eye(3), np.eye(3) + np.eye(3, k=-2) / 7
    )
    with pytest.raises(InputError, match="A cut along z through this skewed box"):
        lsmcore.with_notch(network, 0.3)


@pytest.mark.filterwarnings("ignore:The lattice is stretched")
@pytest.mark.parametrize(("dim", "resolution", "bulk"), [(2, 12, 3**0.5 / 2), (3, 3, 8**0.5 / 3)])
def test_a_composite_fills_a_skewed_box(dim, resolution, bulk):
    points = lsmcore.poisson_points(5, box=skewed_vectors(np.random.default_rng(1), dim))
    solid = lsmcore.composite_network(points, 0.3, stiffness_ratio=1, resolution=resolution)
    assert np.array_equal(solid.box, points.box)
    assert np.all(np.bincount(solid.springs.ravel()) == 6 * (dim - 1))
    assert lsmcore.elastic_moduli(solid).bulk_modulus == pytest.approx(bulk, rel=0.01)


def test_a_picture_refuses_a_skewed_box():
    with pytest.raises(InputError, match="picture of phases needs a rectangular box"):
        lsmcore.labelled_network([[0, 1]], 1.0, box=[[1, 0], [0.5, 1]])
