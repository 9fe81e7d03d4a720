"""A frame's stiffness matrix in sliced ELLPACK form, from a dense matrix for each beam.

Each slice of nodes is followed by one for their rotations, which the conjugate gradients treat as
more nodes. The coarse grid leaves those alone: it is enough that each relaxes by itself.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.jit.simd import load
from lsmcore.linalg.iterative.grid import Grid
from lsmcore.linalg.iterative.sliced_ell import NODE_SHIFT, SlicedEll, entry_slots, invert_blocks
from lsmcore.linalg.iterative.slices import SLICE, first_entries, sliced
from lsmcore.utils.arrays import Floats, Ints


class Beams(NamedTuple):
    """What the entries are made from."""

    ends: Ints  # (entries, 8) 2 × the beam + its near end, or −1
    places: Ints  # (2 × beams, size) of each end's coordinates in the beam's matrix, or −1
    shifts: Floats  # for each slot


def with_rotations(grid: Grid) -> Grid:
    return grid._replace(
        slots=grid.slots + grid.slots // SLICE * SLICE, cell_starts=2 * grid.cell_starts
    )


def frame_ell(
    grid: Grid, beams: Ints, unknowns: Ints, columns: Ints, elastic: Floats
) -> tuple[SlicedEll, Beams]:
    """The matrix is ready once `set_matrices` has been called. A node's first entry is its own.

    Args:
        grid: without rotations.
        unknowns: (n, size) the number of each node's displacements and rotations; −1 if held.
        columns: (beams, k) the unknowns of each beam's matrix, and `elastic` has those matrices.
    """
    (n_nodes, dim), size, n_slices = grid.places.shape, unknowns.shape[1], grid.cell_starts[-1]
    starts, slots = entry_slots(np.append(grid.slots, grid.slots[beams]), n_slices)
    firsts = first_entries(with_rotations(grid).slots, dim)
    places = _places_in(columns, unknowns[beams])
    free = np.zeros((n_nodes, 2 * dim), dtype=bool)
    free[:, :size] = unknowns >= 0
    matrix = SlicedEll(
        axes=tuple(range(dim)),
        starts=starts,
        others=sliced(np.append(firsts, firsts[beams[:, ::-1]]), slots, starts[-1], np.uint32),
        levers=np.empty(0, dtype=np.float32),
        blocks=np.zeros(starts[-1] * size * size * SLICE),
        inverses=np.empty(2 * n_slices * dim * dim * SLICE, dtype=np.float32),
        free=sliced(free, grid.slots, n_slices, np.float32),
    )
    ends = sliced(np.arange(beams.size) + 1, slots[n_nodes:], starts[-1], np.int64) - 1
    diagonals = np.take_along_axis(np.einsum("jii->ji", elastic).repeat(2, axis=0), places, axis=1)
    parts = np.split(diagonals * (places >= 0), [dim], axis=1)
    carried = np.column_stack([np.bincount(beams.ravel(), p.sum(axis=1), n_nodes) for p in parts])
    shifts = sliced(NODE_SHIFT * carried, grid.slots, n_slices, np.float64)
    return matrix, Beams(ends.reshape(-1, SLICE), places, np.where(shifts > 0, shifts, 1.0))


@kernel
def _places_in(columns: Ints, unknowns: Ints) -> Ints:
    """A beam from a node to its own image has all its matrix at its first end."""
    places = np.full((2 * len(columns), unknowns.shape[2]), -1)
    for j in range(len(columns)):
        for k in range(columns.shape[1]):
            for a in range(unknowns.shape[2] if columns[j, k] >= 0 else 0):
                if unknowns[j, 0, a] == columns[j, k]:
                    places[2 * j, a] = k
                elif unknowns[j, 1, a] == columns[j, k]:
                    places[2 * j + 1, a] = k
    return places


@kernel
def set_matrices(matrix: SlicedEll, beams: Beams, matrices: Floats, scale: float) -> None:
    """From `scale` times the beams' matrices."""
    dim = len(matrix.axes)
    size = dim * (dim + 1) // 2
    blocks = matrix.blocks.reshape(-1, size, size, SLICE)
    own = np.zeros((2 * dim, 2 * dim, SLICE))
    half = np.zeros((9, SLICE))
    for part in range(len(matrix.starts) - 1):
        own[:] = 0.0
        for entry in range(matrix.starts[part] + 1, matrix.starts[part + 1]):
            for lane in range(SLICE):
                end = beams.ends[entry, lane]
                if end < 0:
                    continue
                near, far, source = beams.places[end], beams.places[end ^ 1], matrices[end >> 1]
                for b in range(size):
                    for a in range(size if near[b] >= 0 else 0):
                        if near[a] >= 0:
                            own[b, a, lane] += scale * source[near[b], near[a]]
                        if far[a] >= 0:
                            blocks[entry, a, b, lane] = scale * source[near[b], far[a]]
        for b in range(size):
            for a in range(size):
                for lane in range(SLICE):
                    blocks[matrix.starts[part], b, a, lane] = own[b, a, lane]
        for kind in range(2):  # displacements, then rotations
            for b in range(dim):
                for a in range(dim):
                    for lane in range(SLICE):
                        half[3 * b + a, lane] = own[kind * dim + b, kind * dim + a, lane]
            shift = load(beams.shifts, (2 * part + kind) * SLICE, SLICE)
            xx, yy, zz = load(half, 0, SLICE), load(half, 4, SLICE), load(half, 8, SLICE)
            shears = load(half, 1, SLICE), load(half, 2, SLICE), load(half, 5, SLICE)
            invert_blocks(matrix, 2 * part + kind, (shift + xx, shift + yy, shift + zz), shears)
