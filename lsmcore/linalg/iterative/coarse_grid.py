"""The elastic body on a grid, which stands in for a network's long waves."""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.csr import from_blocks
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.symbolic import Pattern, analyse
from lsmcore.linalg.direct.triangular import solve_in_place
from lsmcore.linalg.iterative.grid import Grid
from lsmcore.linalg.iterative.slices import Singles, sliced
from lsmcore.utils.arrays import Bools, Floats, Ints

# The share of its stiffness that keeps a cell from being singular.
_CELL_SHIFT = 1e-9


class CoarseGrid(NamedTuple):
    """The grid, its factor, and room for the forces on it and its motion."""

    cell_starts: Ints
    chunk_starts: Ints
    weights: Singles  # in slices: of the 2ᵈ corners of each node's cell
    unknowns: Ints  # (cells, 2ᵈ · d)
    pattern: Pattern
    factor: Floats
    by_cell: Floats  # (cells, 2ᵈ · d)
    motion: Floats


def coarsen(grid: Grid, bars: Ints, vectors: Floats, free: Bools, stiffness: Floats) -> CoarseGrid:
    levers = vectors * np.sqrt(stiffness / np.einsum("ja,ja->j", vectors, vectors))[:, None]
    axes, spans = tuple(range(free.shape[1])), vectors @ grid.unskew / grid.sides
    matrices, weights = _cell_matrices(axes, grid, bars, spans, levers, free)
    factor, unknowns = _factor_grid(matrices, grid.corners, float(stiffness.min()))
    return CoarseGrid(
        cell_starts=grid.cell_starts,
        chunk_starts=grid.chunk_starts,
        weights=sliced(weights, grid.slots, grid.cell_starts[-1], np.float32),
        unknowns=unknowns,
        pattern=factor.analysis.pattern,
        factor=factor.values,
        by_cell=np.zeros(unknowns.shape),
        motion=np.zeros(len(factor.scale)),
    )


@subroutine
def _weight(corner: int, place: Floats, dim: int) -> float:
    weight = 1.0
    for a in range(dim):
        weight *= place[a] if corner >> a & 1 else 1 - place[a]
    return weight


@kernel
def _cell_matrices(
    axes: tuple[int, ...], grid: Grid, bars: Ints, spans: Floats, levers: Floats, free: Bools
) -> tuple[Floats, Floats]:
    """Each cell's stiffness under multilinear motions, and each node's weights of its corners.

    Half of a bar belongs to each end's cell, and sees that cell's motion continued. So cells
    share only corners, which keeps the grid's factor small.
    """
    dim = len(axes)
    n_corners, size = 1 << dim, dim << dim
    weights = np.empty((len(free), n_corners))
    for node in range(len(free)):
        for corner in range(n_corners):
            weights[node, corner] = _weight(corner, grid.places[node], dim)
    matrices, row, far = np.zeros((len(grid.corners), size, size)), np.empty(size), np.empty(dim)
    for j in range(len(bars)):
        for end in range(2):
            node, other = bars[j, end], bars[j, 1 - end]
            for a in range(dim):
                far[a] = grid.places[node, a] + (1 - 2 * end) * spans[j, a]
            for corner in range(n_corners):
                here, there = weights[node, corner], _weight(corner, far, dim)
                for a in range(dim):
                    moved = there * free[other, a] - here * free[node, a]
                    row[corner * dim + a] = moved * levers[j, a]
            matrix = matrices[grid.cells[node]]
            for i in range(size):
                half = row[i] / 2
                for k in range(size):
                    matrix[i, k] += half * row[k]
    return matrices, weights


def _factor_grid(matrices: Floats, corners: Ints, least: float) -> tuple[Cholesky, Ints]:
    """A cell's matrix is L Lᵀ, so each column of L acts as a bar among the cell's corners."""
    size = matrices.shape[1]
    dim = size // corners.shape[1]
    shifts = _CELL_SHIFT * np.maximum(np.einsum("cii->c", matrices) / size, least)
    roots = np.linalg.cholesky(matrices + shifts[:, None, None] * np.eye(size), upper=True)
    unknowns = (corners[:, :, None] * dim + np.arange(dim)).reshape(-1, size)
    rows = from_blocks(roots.reshape(-1, size), np.repeat(unknowns, size, axis=0))
    analysis = analyse(rows, np.arange(unknowns.max() + 1) // dim)
    diagonal = np.bincount(analysis.matrix.columns, analysis.matrix.values**2)
    factor = Cholesky(analysis, diagonal.astype(np.float64))
    factor.factor(np.ones(unknowns.size))
    return factor, analysis.column_order.argsort()[unknowns]


@kernel
def solve_grid(coarse: CoarseGrid) -> float:
    motion, unknowns, forces = coarse.motion, coarse.unknowns.ravel(), coarse.by_cell.ravel()
    motion[:] = 0.0
    for i in range(len(unknowns)):
        motion[np.uint64(unknowns[i])] += forces[i]
    solve_in_place(coarse.pattern, coarse.factor, motion)
    work = 0.0
    for i in range(len(unknowns)):
        work += forces[i] * motion[np.uint64(unknowns[i])]
        forces[i] = motion[np.uint64(unknowns[i])]
    return work
