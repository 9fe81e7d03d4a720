"""Static condensation: eliminate each element's inner unknowns from Bᵀ diag(k) B, on its own.

What is left is a small dense matrix for each element, on the *outer* unknowns that it shares.
"""

from collections.abc import Callable

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import load, store
from lsmcore.linalg.element_blocks import LANES, Blocks, clear, gather_columns, gather_rows
from lsmcore.utils.arrays import Bools, Floats

# The share of its diagonal that keeps an inner pivot clear of rounding.
_SHIFT = 1e-14


class Condensation:
    """Attributes:
    outer: the unknowns that are left.
    columns: (elements, k) each element's, as places in `outer`, and then −1 for none.
    matrices: (elements, k, k) on those, since the last `condense`.
    """

    def __init__(self, blocks: Blocks, is_inner: Bools) -> None:
        self.blocks, self.outer = blocks, np.flatnonzero(~is_inner)
        n_batches, width, _ = blocks.columns.shape
        n_outer, places = width - blocks.n_inner, np.append((~is_inner).cumsum() - 1, -1)
        columns = blocks.columns[:, blocks.n_inner :].swapaxes(1, 2).reshape(-1, n_outer)
        self.columns = np.ascontiguousarray(places[columns[: blocks.n_elements]])
        self.matrices = np.empty((blocks.n_elements, n_outer, n_outer))
        # A pivot's row holds its inverse, and after it the multipliers of Gaussian elimination.
        self._pivot_rows = np.empty((n_batches, blocks.n_inner * width, LANES))

    def condense(self, stiffness: Floats) -> Floats:
        """Returns `matrices`."""
        _condense(self.blocks, stiffness, self._pivot_rows, self.matrices)
        return self.matrices

    def solve(self, forces: Floats, solve_outer: Callable[[Floats], Floats]) -> Floats:
        vector, own = np.append(forces, 0.0), np.empty(self.blocks.columns.shape[1:])
        _pass_forces_out(self.blocks, self._pivot_rows, vector, own)
        vector[self.outer], vector[-1] = solve_outer(vector[self.outer]), 0.0
        _move_inner(self.blocks, self._pivot_rows, vector, own)
        return vector[:-1]


@kernel
def _condense(blocks: Blocks, stiffness: Floats, pivot_rows: Floats, matrices: Floats) -> None:
    n_rows, width = len(blocks.starts) - 1, blocks.columns.shape[1]
    weights, upper = np.ones((n_rows, LANES)), np.empty((width * width, LANES))
    for batch in range(len(pivot_rows)):
        gather_rows(batch, stiffness, weights)
        clear(upper)
        _add_rows(blocks, batch, weights, upper)
        _eliminate(upper, blocks.n_inner, width)
        _keep(upper, batch, pivot_rows, matrices)


@subroutine
def _add_rows(blocks: Blocks, batch: int, weights: Floats, upper: Floats) -> None:
    width, places, values = blocks.columns.shape[1], blocks.places, blocks.values[batch]
    for row in range(len(weights)):
        last = blocks.starts[row + 1]
        for one in range(blocks.starts[row], last):
            pull = load(weights, row, LANES) * load(values, one, LANES)
            line = places[np.uint64(one)] * width
            for other in range(one, last):
                at = line + places[np.uint64(other)]
                store(upper, at, load(upper, at, LANES) + pull * load(values, other, LANES))


@subroutine
def _eliminate(upper: Floats, n_inner: int, width: int) -> None:
    for k in range(n_inner):
        store(upper, k * width + k, (1 + _SHIFT) * load(upper, k * width + k, LANES))
    for k in range(n_inner):
        inverse = 1.0 / load(upper, k * width + k, LANES)
        store(upper, k * width + k, inverse)
        for i in range(k + 1, width):
            multiplier = inverse * load(upper, k * width + i, LANES)
            for j in range(i, width):
                taken = multiplier * load(upper, k * width + j, LANES)
                store(upper, i * width + j, load(upper, i * width + j, LANES) - taken)
            store(upper, k * width + i, multiplier)


@subroutine
def _keep(upper: Floats, batch: int, pivot_rows: Floats, matrices: Floats) -> None:
    pivots, own, size = pivot_rows[batch], matrices[batch * LANES :], matrices.shape[1]
    for at in range(len(pivots)):
        store(pivots, at, load(upper, at, LANES))
    width = round(np.sqrt(len(upper)))
    corner = upper[(width - size) * (width + 1) :]
    for i in range(size):
        for j in range(i + 1):
            for lane in range(min(LANES, len(own))):
                own[lane, i, j] = own[lane, j, i] = corner[np.uint64(j * width + i), lane]


@kernel
def _pass_forces_out(blocks: Blocks, pivot_rows: Floats, vector: Floats, own: Floats) -> None:
    for batch in range(len(pivot_rows)):
        _substitute_forward(blocks, batch, pivot_rows, vector, own)


@subroutine
def _substitute_forward(
    blocks: Blocks, batch: int, pivot_rows: Floats, vector: Floats, own: Floats
) -> None:
    width, pivots = len(own), pivot_rows[batch]
    clear(own)
    gather_columns(blocks, batch, vector, own[: blocks.n_inner])
    for k in range(blocks.n_inner):
        force = load(own, k, LANES)
        for j in range(k + 1, width):
            store(own, j, load(own, j, LANES) - load(pivots, k * width + j, LANES) * force)
    for k in range(width):
        for lane in range(LANES):
            column = blocks.columns[batch, k, lane]
            vector[column] = own[k, lane] + (vector[column] if k >= blocks.n_inner else 0.0)


@kernel
def _move_inner(blocks: Blocks, pivot_rows: Floats, vector: Floats, own: Floats) -> None:
    for batch in range(len(pivot_rows)):
        _substitute_back(blocks, batch, pivot_rows, vector, own)


@subroutine
def _substitute_back(
    blocks: Blocks, batch: int, pivot_rows: Floats, vector: Floats, own: Floats
) -> None:
    width, pivots = len(own), pivot_rows[batch]
    gather_columns(blocks, batch, vector, own)
    for k in range(blocks.n_inner - 1, -1, -1):
        motion = load(pivots, k * width + k, LANES) * load(own, k, LANES)
        for j in range(k + 1, width):
            motion = motion - load(pivots, k * width + j, LANES) * load(own, j, LANES)
        store(own, k, motion)
        for lane in range(min(LANES, blocks.n_elements - batch * LANES)):
            vector[blocks.columns[batch, k, lane]] = own[k, lane]
