"""Preconditioned conjugate gradients on a network's links.

Sums are made chunk by chunk, and the grid fixes the chunks, so threads change no bit.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.arrays import Floats
from lsmcore.compiled import kernel, short_sum, subroutine
from lsmcore.linalg.coarse import Coarse, solve_grid
from lsmcore.linalg.links import Links, put_vector, vector_at
from lsmcore.linalg.solves import add_multiple, dot
from lsmcore.linalg.team import Member, meet


class Border(NamedTuple):
    """The q unknowns that touch every spring: a box's free strains."""

    coupling: Floats  # (q, n · d)
    block: Floats  # (q, q)
    inverse: Floats  # (q, q)


class Vectors(NamedTuple):
    """Each has the nodes' n · d entries, and then the border's."""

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
def _span(coarse: Coarse, chunk: int) -> tuple[int, int]:
    starts = coarse.cell_starts
    return starts[coarse.chunk_starts[chunk]], starts[coarse.chunk_starts[chunk + 1]]


@subroutine
def _descend(links: Links, coarse: Coarse, vectors: Vectors, chunk: int, step: float) -> float:
    """Take the step, answer the residual node by node, and pass it to the cells' corners."""
    dim, residual, scratch = len(links.axes), vectors.residual, vectors.scratch
    first, last = _span(coarse, chunk)
    own = slice(first * dim, last * dim)
    add_multiple(vectors.solution[own], step, vectors.direction[own])
    add_multiple(residual[own], -step, scratch[own])
    for node in range(first, last):
        force, inverses = vector_at(residual, node, dim), links.inverses
        x = _inner(vector_at(inverses, node * dim, dim), force, dim)
        y = _inner(vector_at(inverses, node * dim + 1, dim), force, dim)
        z = _inner(vector_at(inverses, node * dim + 2, dim), force, dim) if dim == 3 else 0.0
        put_vector(scratch, node, dim, (x, y, z))
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        for corner in range(0, 1 << dim, 2):
            one = other = (0.0, 0.0, 0.0)
            for node in range(coarse.cell_starts[cell], coarse.cell_starts[cell + 1]):
                force, at = vector_at(residual, node, dim), (node << dim) + corner
                one = _plus(one, links.weights[np.uint64(at)], force)
                other = _plus(other, links.weights[np.uint64(at + 1)], force)
            put_vector(coarse.by_cell[cell], corner, dim, one)
            put_vector(coarse.by_cell[cell], corner + 1, dim, other)
    return dot(residual[own], scratch[own])


@subroutine
def _turn(links: Links, coarse: Coarse, vectors: Vectors, chunk: int, kept: float) -> None:
    """The new direction: both answers, and a share of the old one."""
    dim, direction = len(links.axes), vectors.direction
    for cell in range(coarse.chunk_starts[chunk], coarse.chunk_starts[chunk + 1]):
        corners = coarse.by_cell[cell]
        for node in range(coarse.cell_starts[cell], coarse.cell_starts[cell + 1]):
            new = _plus(
                vector_at(vectors.scratch, node, dim), kept, vector_at(direction, node, dim)
            )
            for corner in range(1 << dim):
                weight = links.weights[np.uint64((node << dim) + corner)]
                new = _plus(new, weight, vector_at(corners, corner, dim))
            put_vector(direction, node, dim, _where_free(links, node, new))


@subroutine
def _multiply(links: Links, coarse: Coarse, border: Border, vectors: Vectors, chunk: int) -> float:
    """Put the matrix times the direction in `scratch`, and return this chunk's share of energy."""
    dim, direction, scratch = len(links.axes), vectors.direction, vectors.scratch
    first, last = _span(coarse, chunk)
    for node in range(first, last):
        here, force = vector_at(direction, node, dim), (0.0, 0.0, 0.0)
        for link in range(links.starts[np.uint64(node)], links.starts[np.uint64(node + 1)]):
            lever = vector_at(links.levers, link, dim)
            apart = _plus(here, -1.0, vector_at(direction, links.others[link], dim))
            force = _plus(force, _inner(lever, apart, dim), lever)
        put_vector(scratch, node, dim, _where_free(links, node, force))
    own, (n_border, n_nodal) = slice(first * dim, last * dim), border.coupling.shape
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


_Vector = tuple[float, float, float]


@short_sum
def _plus(vector: _Vector, factor: float, other: _Vector) -> _Vector:
    (x, y, z), (u, v, w) = vector, other
    return x + factor * u, y + factor * v, z + factor * w


@subroutine
def _inner(one: _Vector, other: _Vector, dim: int) -> float:
    planar = one[0] * other[0] + one[1] * other[1]
    return planar + one[2] * other[2] if dim == 3 else planar


@subroutine
def _where_free(links: Links, node: int, vector: _Vector) -> _Vector:
    free = vector_at(links.free, node, len(links.axes))
    return vector[0] * free[0], vector[1] * free[1], vector[2] * free[2]
