"""The elastic body on a grid, which stands in for a network's long waves."""

from typing import NamedTuple

import numpy as np

from lsmcore.arrays import Floats, Ints
from lsmcore.compiled import kernel
from lsmcore.linalg.cholesky import Cholesky
from lsmcore.linalg.rows import from_blocks
from lsmcore.linalg.solves import solve_in_place
from lsmcore.linalg.symbolic import Pattern, analyse

# The share of its stiffness that keeps a cell from being singular.
_CELL_SHIFT = 1e-9


class Coarse(NamedTuple):
    """The grid, its factor, and room for the forces on it and its motion."""

    cell_starts: Ints
    chunk_starts: Ints
    unknowns: Ints  # (cells, 2ᵈ · d)
    pattern: Pattern
    factor: Floats
    by_cell: Floats  # (cells, 2ᵈ · d)
    motion: Floats


def factor_grid(matrices: Floats, corners: Ints, least: float) -> tuple[Cholesky, Ints]:
    """A cell's matrix is L Lᵀ, so each column of L acts as a spring among the cell's corners."""
    size = matrices.shape[1]
    dim = size // corners.shape[1]
    shifts = _CELL_SHIFT * np.maximum(np.einsum("cii->c", matrices) / size, least)
    roots = np.linalg.cholesky(matrices + shifts[:, None, None] * np.eye(size), upper=True)
    unknowns = (corners[:, :, None] * dim + np.arange(dim)).reshape(-1, size)
    rows = from_blocks(roots.reshape(-1, size), np.repeat(unknowns, size, axis=0))
    analysis = analyse(rows, np.arange(unknowns.max() + 1) // dim)
    diagonal = np.bincount(analysis.rows.columns, analysis.rows.values**2)
    factor = Cholesky(analysis, diagonal.astype(np.float64))
    factor.factor(np.ones(unknowns.size))
    return factor, analysis.column_order.argsort()[unknowns]


@kernel
def solve_grid(coarse: Coarse) -> float:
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
