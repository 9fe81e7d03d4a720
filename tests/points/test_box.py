"""The arithmetic of boxes, against searches over many images."""

import numpy as np
import pytest

from lsmcore import InputError
from lsmcore.points.box import Box
from tests.cells import rotation, shears, skewed_vectors, steps

CASES = [(dim, seed) for dim in (2, 3) for seed in range(8)]


def cells(dim, seed):
    """A compact cell's vectors, and a much sheared box with the same images."""
    rng = np.random.default_rng(seed)
    vectors = skewed_vectors(rng, dim) @ rotation(rng, dim)
    return rng, vectors, Box(shears(rng, dim, 5) @ vectors)


@pytest.mark.parametrize(("dim", "seed"), CASES)
def test_nearest_images_and_shortest_vectors_are_those_of_a_search(dim, seed):
    rng, vectors, box = cells(dim, seed)
    separations, shifts = rng.uniform(-2, 2, (200, dim)) @ vectors, steps(dim, 4) @ vectors
    least = np.linalg.norm(separations[:, None] + shifts, axis=2).min(axis=1)
    assert np.linalg.norm(box.nearest(separations), axis=1) == pytest.approx(least, abs=1e-12)

    minima = np.zeros((0, dim))
    for shift in shifts[np.argsort(np.linalg.norm(shifts, axis=1))]:
        if np.linalg.matrix_rank(wider := np.vstack([minima, shift]), 1e-9) > len(minima):
            minima = wider
    assert np.sort(box.reduced.lengths) == pytest.approx(np.linalg.norm(minima, axis=1))
    volume = abs(np.linalg.det(vectors))
    assert [box.volume, box.reduced.volume, box.sides.prod()] == pytest.approx([volume] * 3)


@pytest.mark.parametrize(("dim", "seed"), CASES)
def test_a_block_holds_the_images_that_a_search_finds(dim, seed):
    rng, vectors, box = cells(dim, seed)
    positions, low, high = rng.random((7, dim)) @ vectors, -rng.random(dim), 2 * rng.random(dim)
    every = positions[:, None] + steps(dim, 7) @ vectors
    expected = every[np.all((every >= low) & (every < high), axis=2)]
    points, offsets = box.images_between(positions, low, high)
    found = positions[points] + offsets @ box.vectors
    assert np.sort(found, axis=0) == pytest.approx(np.sort(expected, axis=0))
    shares = np.linalg.solve(box.vectors.T, box.wrap(found).T)
    assert np.all((shares > -1e-12) & (shares < 1))


def test_a_hexagonal_cell_has_three_families_of_widest_planes():
    box = Box([[1, 0], [2.5, 0.75**0.5]])
    normals, spacings = box.planes()
    assert spacings == pytest.approx([0.75**0.5] * 6)
    assert np.sort(np.abs(normals[:, 1])) == pytest.approx([0.5] * 4 + [1] * 2)
    assert box.widths == pytest.approx([0.75**0.5 / 7**0.5, 0.75**0.5])


def test_vectors_along_the_axes_are_kept_as_sides():
    assert Box([[2, 1e-16], [0, 3]]).array.tolist() == [2, 3]
    assert Box([[0, 2], [3, 0]]).is_skewed


@pytest.mark.parametrize(
    ("box", "cause"),
    [
        ([[1, 2], [2, 4]], "no volume"),
        ([[1, 0], [0, 0]], "positive"),
        ([[1, 0], [1]], "d vectors of d numbers"),
        ([[1, 0, 0], [1, 1, 0]], "shape"),
        ([[1, 0], [np.nan, 1]], "finite"),
    ],
)
def test_bad_vectors_are_refused(box, cause):
    with pytest.raises(InputError, match=cause):
        Box(box)
