"""Preconditioned conjugate gradients on a network's links.

The preconditioner adds two answers: each node's own, with its neighbours held, and that of an
elastic body on a grid. The first takes the short waves and the second the long ones, so the count
of iterations hardly grows with the network.

Sums are made chunk by chunk, and the grid fixes the chunks, so threads change no bit.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.barrier import Member, meet
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import inner
from lsmcore.linalg.direct.triangular import add_multiple, dot
from lsmcore.linalg.iterative.coarse_grid import Coarse, solve_grid
from lsmcore.linalg.iterative.sliced_ell import Links, own_answer, resistance
from lsmcore.linalg.iterative.slices import (
    PACK,
    filled,
    load,
    masked,
    pack_at,
    plus,
    products,
    put_pack,
    repeated,
    zeros,
)
from lsmcore.utils.arrays import Floats


class Border(NamedTuple):
    """The q unknowns that touch every spring: a box's free strains."""

    coupling: Floats  # (q, the nodes' entries)
    block: Floats  # (q, q)
    inverse: Floats  # (q, q)


class Vectors(NamedTuple):
    """Each has the nodes' entries, in packs, and then the border's."""

    solution: Floats
    residual: Floats
    direction: Floats
    scratch: Floats  # the matrix times the direction, and then the nodes' own answers
    sums: Floats  # (chunks + 1, 2 + q): residual · answer, the direction's energy, border forces


@kernel
def iterate(
    links: Links,
    coarse: Coarse,
    border: Border,
    vectors: Vectors,
    goal: tuple[float, int],
    member: Member,
) -> int:
    """Shrink the residual by the goal's factor, within its count of iterations. Returns how many.

    All vectors but the residual must be zero at first.
    """
    (accuracy, most), sums = goal, vectors.sums
    n_chunks, leads = len(sums) - 1, member.rank == 0
    first = n_chunks * member.rank // member.team_size
    last = n_chunks * (member.rank + 1) // member.team_size
    step, size, enough = 0.0, np.inf, 0.0
    for count in range(most + 1):
        for chunk in range(first, last):
            sums[chunk, 0] = _descend(links, coarse, vectors, chunk, step)
        meet(member)
        if leads:
            sums[-1, 0] = solve_grid(coarse) + _descend_border(border, vectors, step)
        if not meet(member):
            break
        previous, size = size, _total(sums, 0)
        enough = enough if count else accuracy**2 * size
        if not size > enough or count == most:
            break

        for chunk in range(first, last):
            _turn(links, coarse, vectors, chunk, size / previous)
        if leads:
            for i in range(border.coupling.shape[1], len(vectors.direction)):
                vectors.direction[i] = vectors.scratch[i] + size / previous * vectors.direction[i]
        meet(member)
        for chunk in range(first, last):
            sums[chunk, 1] = _multiply(links, coarse, border, vectors, chunk)
        if leads:
            sums[-1, 1] = _multiply_border(border, vectors)
        meet(member)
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
def _descend(links: Links, coarse: Coarse, vectors: Vectors, chunk: int, step: float) -> float:
    """Take the step, answer the residual node by node, and pass it to the cells' corners."""
    dim, (solution, residual, direction, scratch, _) = len(links.axes), vectors
    steps, back, ones, work = filled(step), filled(-step), filled(1.0), filled(0.0)
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        first, last = coarse.cell_starts[cell], coarse.cell_starts[cell + 1]
        for pack in range(first, last):
            moved = plus(pack_at(solution, pack, dim), steps, pack_at(direction, pack, dim))
            forces = plus(pack_at(residual, pack, dim), back, pack_at(scratch, pack, dim))
            answer = own_answer(links, forces, pack)
            put_pack(solution, pack, dim, moved)
            put_pack(residual, pack, dim, forces)
            put_pack(scratch, pack, dim, answer)
            work = work + products(forces, answer, dim)
        for corner in range(1 << dim):
            forces = zeros()
            for pack in range(first, last):
                weights = load(coarse.weights, (pack << dim) + corner)
                forces = plus(forces, weights, pack_at(residual, pack, dim))
            for a in range(dim):
                coarse.by_cell[cell, corner * dim + a] = inner(forces[a], ones)
    return inner(work, ones)


@subroutine
def _turn(links: Links, coarse: Coarse, vectors: Vectors, chunk: int, kept: float) -> None:
    """The new direction: both answers, and a share of the old one."""
    dim, direction, answers = len(links.axes), vectors.direction, vectors.scratch
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        for pack in range(coarse.cell_starts[cell], coarse.cell_starts[cell + 1]):
            new = plus(pack_at(answers, pack, dim), filled(kept), pack_at(direction, pack, dim))
            for corner in range(1 << dim):
                motion = repeated(coarse.by_cell[cell], corner, dim)
                new = plus(new, load(coarse.weights, (pack << dim) + corner), motion)
            put_pack(direction, pack, dim, masked(new, pack_at(links.free, pack, dim)))


@subroutine
def _multiply(links: Links, coarse: Coarse, border: Border, vectors: Vectors, chunk: int) -> float:
    """Put the matrix times the direction in `scratch`, and return this chunk's share of energy."""
    dim, direction, scratch = len(links.axes), vectors.direction, vectors.scratch
    first = coarse.cell_starts[coarse.chunk_starts[chunk]]
    last = coarse.cell_starts[coarse.chunk_starts[chunk + 1]]
    for pack in range(first, last):
        put_pack(scratch, pack, dim, resistance(links, direction, pack))
    own, (n_border, n_nodal) = slice(first * dim * PACK, last * dim * PACK), border.coupling.shape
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
def _descend_border(border: Border, vectors: Vectors, step: float) -> float:
    n_border, n_nodal = border.coupling.shape
    residual, answer = vectors.residual[n_nodal:], vectors.scratch[n_nodal:]
    add_multiple(vectors.solution[n_nodal:], step, vectors.direction[n_nodal:])
    for k in range(n_border):
        residual[k] -= step * _total(vectors.sums, 2 + k)
    for k in range(n_border):
        answer[k] = dot(border.inverse[k], residual)
    return dot(residual, answer)
