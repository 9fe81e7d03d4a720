"""A closed surface of triangles, and its separate shells."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lsmcore.utils.arrays import Bools, Floats, Ints

# Single precision holds whole numbers of one more bit exactly, which leaves room to step aside.
_BITS = 23


class Surface(NamedTuple):
    vertices: Floats
    triangles: Ints  # anticlockwise from outside

    def shells(self) -> tuple[Ints, Floats]:
        """The shell of each triangle, and each shell's volume, which is negative for a cavity."""
        sides = self.triangles[:, :2].ravel(), self.triangles[:, 1:].ravel()
        links = sparse.coo_array((np.ones(len(sides[0]), bool), sides), (len(self.vertices),) * 2)
        shells = connected_components(links, directed=False)[1][self.triangles[:, 0]]
        a, b, c = (self.vertices - self.vertices.mean(axis=0))[self.triangles.T]
        return shells, np.bincount(shells, np.vecdot(a, np.cross(b, c))) / 6

    def centres(self, shells: Ints) -> Floats:
        """Of each shell's vertices, roughly."""
        sums = [np.bincount(shells, along) for along in self.vertices[self.triangles[:, 0]].T]
        return np.column_stack(sums) / np.bincount(shells)[:, None]

    def only(self, triangles: Bools) -> Surface:
        used, numbers = np.unique(self.triangles[triangles], return_inverse=True)
        return Surface(self.vertices[used], numbers.reshape(-1, 3))

    def rounded(self) -> Surface:
        """To single precision, with no two vertices in one place.

        An STL file knows a vertex only by its place, so two that met would open the surface.
        """
        step = 2.0 ** (np.ceil(np.log2(np.abs(self.vertices).max())) - _BITS)
        grid = np.rint(self.vertices / step).astype(np.int64)
        inwards = np.where(grid > np.median(grid, axis=0), -1, 1)
        while True:
            order = np.lexsort(grid.T)
            repeats = order[1:][~np.diff(grid[order], axis=0).any(axis=1)]
            if not len(repeats):
                return Surface(grid * step, self.triangles)
            axes = repeats % 2  # so that the faces of an extruded part stay flat
            grid[repeats, axes] += inwards[repeats, axes]
