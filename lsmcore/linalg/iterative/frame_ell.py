"""A frame's stiffness matrix in sliced ELLPACK form, from a dense matrix for each beam.

Each slice of nodes is followed by one for their rotations, which the conjugate gradients treat as
more nodes. The coarse grid leaves those alone: it is enough that each relaxes by itself.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import broadcast, load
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
    size = len(matrix.axes) * (len(matrix.axes) + 1) // 2
    blocks = matrix.blocks.reshape(-1, size * size, SLICE)
    for part in range(len(matrix.starts) - 1):
        _fill(matrix, beams, matrices, scale, blocks, part)
        _invert(matrix, beams, blocks, part)


@subroutine
def _fill(
    matrix: SlicedEll, beams: Beams, matrices: Floats, scale: float, blocks: Floats, part: int
) -> None:
    size, own = len(matrix.axes) * (len(matrix.axes) + 1) // 2, blocks[matrix.starts[part]]
    own[:] = 0.0
    for entry in range(matrix.starts[part] + 1, matrix.starts[part + 1]):
        block = blocks[entry]
        for lane in range(SLICE):
            end = beams.ends[entry, lane]
            if end < 0:
                continue
            near, far, source = beams.places[end], beams.places[end ^ 1], matrices[end >> 1]
            for a in range(size):
                if near[a] < 0:
                    continue
                row = source[np.uint64(near[a])]
                for b in range(size):
                    if near[b] >= 0:
                        own[b * size + a, lane] += scale * row[np.uint64(near[b])]
                    if far[b] >= 0:
                        block[b * size + a, lane] = scale * row[np.uint64(far[b])]


@subroutine
def _invert(matrix: SlicedEll, beams: Beams, blocks: Floats, part: int) -> None:
    """The displacements' block, and then the rotations', which in a plane is one number."""
    dim, own, zero = len(matrix.axes), blocks[matrix.starts[part]], broadcast(0.0, SLICE)
    size = dim * (dim + 1) // 2
    for kind in range(2):
        at, count = kind * dim * (size + 1), min(size - kind * dim, dim)
        shift = load(beams.shifts, (2 * part + kind) * SLICE, SLICE)
        xx, yy, zz, xy, xz, yz = shift + load(own, at, SLICE), shift, shift, zero, zero, zero
        if count > 1:
            xy, yy = load(own, at + 1, SLICE), shift + load(own, at + size + 1, SLICE)
        if count > 2:
            xz, yz = load(own, at + 2, SLICE), load(own, at + size + 2, SLICE)
            zz = shift + load(own, at + 2 * size + 2, SLICE)
        invert_blocks(matrix, 2 * part + kind, (xx, yy, zz), (xy, xz, yz))
