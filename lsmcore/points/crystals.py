"""The nodes of the usual reference lattices."""

from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from lsmcore.errors import InputError
from lsmcore.points.box import Box, box_for
from lsmcore.points.pointset import PointSet
from lsmcore.utils.arrays import Floats

_RHOMBUS, _CUBE = np.array([[1, 0], [0.5, 0.75**0.5]]), np.eye(3)
# Each cell's vectors, for nearest neighbours 1 apart, and its nodes as fractions of them.
LATTICES: dict[str, tuple[Floats, ArrayLike]] = {
    "square": (np.eye(2), [(0, 0)]),
    "triangular": (_RHOMBUS, [(0, 0)]),
    "kagome": (2 * _RHOMBUS, [(0, 0), (0.5, 0), (0, 0.5)]),
    "hexagonal": (3**0.5 * _RHOMBUS, [(1 / 3, 1 / 3), (2 / 3, 2 / 3)]),
    "cubic": (_CUBE, [(0, 0, 0)]),
    "bcc": (2 / 3**0.5 * _CUBE, [(0, 0, 0), (0.5, 0.5, 0.5)]),
    "octet": (2**0.5 * _CUBE, [(0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0)]),
    "kelvin": (8**0.5 * _CUBE, [*permutations((0, 0.25, 0.5)), *permutations((0, 0.75, 0.5))]),
}


def unit_cell(name: str, dim: int | None = None) -> tuple[Box, Floats]:
    """Its box and its nodes' positions."""
    if not isinstance(name, str) or name.lower() not in LATTICES:
        raise InputError(f"There is no lattice {name!r}. Use one of: {', '.join(LATTICES)}.")
    vectors, fractions = LATTICES[name.lower()]
    if dim not in (None, len(vectors)):
        raise InputError(f"The {name} lattice is {len(vectors)}D, but dim is {dim}.")
    return Box(vectors), np.asarray(fractions) @ vectors


def crystal_size(name: str, n_points: int, density: float) -> tuple[int, float]:
    """How many cells along each vector hold about `n_points`, and their scale at `density`."""
    box, nodes = unit_cell(name)
    spacing = box_for(n_points, box.dim, None, density).spacing(n_points)
    count = max(round((n_points / len(nodes)) ** (1 / box.dim)), 1)
    return count, spacing / box.spacing(len(nodes))


def crystal_points(name: str, n_points: int, dim: int, density: float) -> PointSet:
    (box, nodes), (count, scale) = unit_cell(name, dim), crystal_size(name, n_points, density)
    corners = box.cartesian(np.indices((count,) * dim).reshape(dim, -1).T)
    positions = scale * (corners[:, None] + nodes).reshape(-1, dim)
    return PointSet(positions, scale * count * box.array, {"pattern": "crystal"})
