"""Conjugate gradients on a truss or a frame, with a two-level additive preconditioner.

Block Jacobi moves each node with its neighbours held, and takes the short waves. An elastic body on
a coarse grid takes the long ones, so the count of iterations hardly grows with the size.

Sums are made chunk by chunk, and the grid fixes the chunks, so threads change no bit.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.barrier import Thread, barrier
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import (
    broadcast,
    inner,
    load,
)
from lsmcore.linalg.direct.triangular import add_multiple, dot
from lsmcore.linalg.iterative.coarse_grid import CoarseGrid, solve_grid
from lsmcore.linalg.iterative.sliced_ell import SlicedEll, block_jacobi, multiply
from lsmcore.linalg.iterative.slices import (
    SLICE,
    load_slice,
    masked,
    plus,
    products,
    repeated,
    store_slice,
    zeros,
)
from lsmcore.utils.arrays import Floats


class Border(NamedTuple):
    """The q global degrees of freedom, which touch every bar: a box's free strains."""

    coupling: Floats  # (q, the nodes' entries)
    block: Floats  # (q, q)
    inverse: Floats  # (q, q)


class Vectors(NamedTuple):
    """Each has the nodes' entries, in slices, and then the border's."""

    solution: Floats
    residual: Floats
    direction: Floats
    scratch: Floats  # the matrix times the direction, and then block Jacobi's part of M⁻¹ r
    sums: Floats  # (chunks + 1, 2 + q): r · M⁻¹ r, the direction's energy, border forces


@kernel
def conjugate_gradients(
    matrix: SlicedEll,
    coarse: CoarseGrid,
    border: Border,
    vectors: Vectors,
    goal: tuple[float, int],
    thread: Thread,
) -> int:
    """Shrink the residual by the goal's factor, within its count of iterations. Returns how many.

    All vectors but the residual must be zero at first.
    """
    (accuracy, most), sums = goal, vectors.sums
    n_chunks, leads = len(sums) - 1, thread.rank == 0
    first = n_chunks * thread.rank // thread.n_threads
    last = n_chunks * (thread.rank + 1) // thread.n_threads
    step, size, enough = 0.0, np.inf, 0.0
    for count in range(most + 1):
        for chunk in range(first, last):
            sums[chunk, 0] = _update_solution(matrix, coarse, vectors, chunk, step)
        barrier(thread)
        if leads:
            sums[-1, 0] = solve_grid(coarse) + _update_border(border, vectors, step)
        if not barrier(thread):
            break
        previous, size = size, _total(sums, 0)
        enough = enough if count else accuracy**2 * size
        if not size > enough or count == most:
            break

        for chunk in range(first, last):
            _update_direction(matrix, coarse, vectors, chunk, size / previous)
        if leads:
            for i in range(border.coupling.shape[1], len(vectors.direction)):
                vectors.direction[i] = vectors.scratch[i] + size / previous * vectors.direction[i]
        barrier(thread)
        for chunk in range(first, last):
            sums[chunk, 1] = _multiply(matrix, coarse, border, vectors, chunk)
        if leads:
            sums[-1, 1] = _multiply_border(border, vectors)
        barrier(thread)
        energy = _total(sums, 1)
        if not energy > 0:
            break
        step = size / energy
    return count


@subroutine
def _total(sums: Floats, column: int) -> float:
    total = 0.0
    for chunk in range(len(sums)):
        total += sums[chunk, column]
    return total


@subroutine
def _update_solution(
    matrix: SlicedEll, coarse: CoarseGrid, vectors: Vectors, chunk: int, step: float
) -> float:
    """Take the step, apply block Jacobi to the residual, and restrict it to the coarse grid."""
    dim, (solution, residual, direction, scratch, _) = len(matrix.axes), vectors
    ones, work = broadcast(1.0, SLICE), broadcast(0.0, SLICE)
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        first, last = coarse.cell_starts[cell], coarse.cell_starts[cell + 1]
        for part in range(first, last):
            moved = plus(load_slice(solution, part, dim), step, load_slice(direction, part, dim))
            forces = plus(load_slice(residual, part, dim), -step, load_slice(scratch, part, dim))
            preconditioned = block_jacobi(matrix, forces, part)
            store_slice(solution, part, dim, moved)
            store_slice(residual, part, dim, forces)
            store_slice(scratch, part, dim, preconditioned)
            work = work + products(forces, preconditioned, dim)
        for corner in range(1 << dim):
            forces = zeros()
            for part in range(first, last):
                weights = load(coarse.weights, ((part << dim) + corner) * SLICE, SLICE)
                forces = plus(forces, weights, load_slice(residual, part, dim))
            for a in range(dim):
                coarse.by_cell[cell, corner * dim + a] = inner(forces[a], ones)
    return inner(work, ones)


@subroutine
def _update_direction(
    matrix: SlicedEll, coarse: CoarseGrid, vectors: Vectors, chunk: int, kept: float
) -> None:
    """The new direction: both levels of the preconditioner, and a share of the old one."""
    dim, direction, preconditioned = len(matrix.axes), vectors.direction, vectors.scratch
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        for part in range(coarse.cell_starts[cell], coarse.cell_starts[cell + 1]):
            new = plus(
                load_slice(preconditioned, part, dim),
                kept,
                load_slice(direction, part, dim),
            )
            for corner in range(1 << dim):
                motion = repeated(coarse.by_cell[cell], corner, dim)
                new = plus(
                    new, load(coarse.weights, ((part << dim) + corner) * SLICE, SLICE), motion
                )
            store_slice(direction, part, dim, masked(new, load_slice(matrix.free, part, dim)))


@subroutine
def _multiply(
    matrix: SlicedEll, coarse: CoarseGrid, border: Border, vectors: Vectors, chunk: int
) -> float:
    """Put the matrix times the direction in `scratch`, and return this chunk's share of energy."""
    dim, direction, scratch = len(matrix.axes), vectors.direction, vectors.scratch
    first = coarse.cell_starts[coarse.chunk_starts[chunk]]
    last = coarse.cell_starts[coarse.chunk_starts[chunk + 1]]
    multiply(matrix, direction, scratch, first, last)
    own, (n_border, n_nodal) = slice(first * dim * SLICE, last * dim * SLICE), border.coupling.shape
    energy = 0.0
    for k in range(n_border):
        add_multiple(scratch[own], direction[n_nodal + k], border.coupling[k][own])
        vectors.sums[chunk, 2 + k] = dot(border.coupling[k][own], direction[own])
        energy += vectors.sums[chunk, 2 + k] * direction[n_nodal + k]
    return energy + dot(direction[own], scratch[own])


@subroutine
def _multiply_border(border: Border, vectors: Vectors) -> float:
    direction, forces = vectors.direction[border.coupling.shape[1] :], vectors.sums[-1][2:]
    for k in range(len(forces)):
        forces[k] = dot(border.block[k], direction)
    return dot(forces, direction)


@subroutine
def _update_border(border: Border, vectors: Vectors, step: float) -> float:
    n_border, n_nodal = border.coupling.shape
    residual, preconditioned = vectors.residual[n_nodal:], vectors.scratch[n_nodal:]
    add_multiple(vectors.solution[n_nodal:], step, vectors.direction[n_nodal:])
    for k in range(n_border):
        residual[k] -= step * _total(vectors.sums, 2 + k)
    for k in range(n_border):
        preconditioned[k] = dot(border.inverse[k], residual)
    return dot(residual, preconditioned)
