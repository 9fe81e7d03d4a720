"""A grid of cells over the nodes, on which the long waves of a network are solved directly."""

from itertools import product
from typing import NamedTuple

import numpy as np

from lsmcore.linalg.iterative.slices import SLICE
from lsmcore.utils.arrays import Floats, Ints

# The cells of one task for a thread.
_CELLS_PER_CHUNK = 8


class Grid(NamedTuple):
    """Only the cells that hold nodes. Each has slices of its own, so that neighbours are near.

    Attributes:
        slots: (n,) of the nodes.
        cells: (n,) of the nodes.
        places: (n, d) where each is in its cell, from 0 to 1.
        sides: (d,) of a cell.
        unskew: (d, d) turns a vector into its lengths along a cell's edges.
        cell_starts: each cell's first slice, and then their number.
        chunk_starts: each chunk's first cell, and then their number.
        corners: (cells, 2ᵈ) vertices. Bit a of a corner's number is its place along axis a.
    """

    slots: Ints
    cells: Ints
    places: Floats
    sides: Floats
    unskew: Floats
    cell_starts: Ints
    chunk_starts: Ints
    corners: Ints


def grid_over(positions: Floats, box: Floats | None, degrees: Ints) -> Grid:
    """Within a cell nodes go by their `degrees`, so that few entries of a slice are empty."""
    n_nodes, dim = positions.shape
    unskew = np.eye(dim)
    if box is not None and box.ndim == 2:
        lengths = np.linalg.norm(box, axis=1)
        unskew = np.ascontiguousarray(np.linalg.inv(box / lengths[:, None]))
        positions, box = positions @ unskew, lengths
    inside = positions - positions.min(axis=0) if box is None else positions % box
    extent = inside.max(axis=0) if box is None else box
    extent = np.maximum(extent, 1e-9 * extent.max() or 1.0)
    counts = _cell_counts(extent, n_nodes / _nodes_per_cell(n_nodes, dim))
    scaled = inside * (counts / extent)
    cells = np.minimum(scaled.astype(np.int64), counts - 1)

    numbers = np.ravel_multi_index(tuple(cells.T), counts)
    _, members, occupied, sizes = np.unique(
        numbers, return_index=True, return_inverse=True, return_counts=True
    )
    n_slices = -(-sizes // SLICE)
    empty = n_slices * SLICE - sizes
    slots = np.lexsort([degrees, numbers]).argsort() + (empty.cumsum() - empty)[occupied]
    steps = np.array(list(product((0, 1), repeat=dim)))[:, ::-1]
    vertices = np.moveaxis(cells[members, None] + steps, -1, 0)
    corners = np.ravel_multi_index(tuple(vertices), counts + (box is None), mode="wrap")
    return Grid(
        slots=slots,
        cells=occupied,
        places=scaled - cells,
        sides=extent / counts,
        unskew=unskew,
        cell_starts=np.append(0, n_slices.cumsum()),
        chunk_starts=np.append(np.arange(0, len(sizes), _CELLS_PER_CHUNK), len(sizes)),
        corners=np.unique(corners, return_inverse=True)[1].reshape(corners.shape),
    )


def _nodes_per_cell(n_nodes: int, dim: int) -> float:
    """So that solving on the grid costs about a quarter of an iteration."""
    return 64.0 if dim == 2 else max(100.0, 2 * n_nodes**0.4)


def _cell_counts(extent: Floats, n_cells: float) -> Ints:
    """Cells as near to cubes as may be. A thin side gets one, and leaves the rest to the others."""
    counts, left = np.ones(len(extent), dtype=np.int64), n_cells
    thinnest_first = np.argsort(extent)
    for done, axis in enumerate(thinnest_first):
        others = extent[thinnest_first[done:]] / extent[axis]
        counts[axis] = max(1, round((left / others.prod()) ** (1 / len(others))))
        left /= counts[axis]
    return counts
