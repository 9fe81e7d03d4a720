"""Nodes' vectors in slices of eight, which kernels treat as they would one vector.

A slice holds its eight x, then its eight y, and so on. A *slot* is a place in a slice, counted
through all of them. Kernels get the dimension as the length of a tuple, `axes`, which is known
when they are compiled; in a plane z is 0, and is compiled away.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import subroutine
from lsmcore.jit.simd import (
    Vector,
    broadcast,
    gather,
    load,
    store,
)
from lsmcore.utils.arrays import Floats, Ints

SLICE = 8

Singles = NDArray[np.float32]
Counts = NDArray[np.uint32]
Slice = tuple[Vector, Vector, Vector]


def sliced(values: NDArray[Any], slots: Ints, n_slices: int, dtype: type) -> NDArray[Any]:
    """Row i of `values` goes to slot `slots[i]`. Empty slots hold zeros."""
    result: NDArray[Any] = np.zeros((n_slices, values[0].size, SLICE), dtype)
    result[slots // SLICE, :, slots % SLICE] = values.reshape(len(slots), -1)
    return result.ravel()


def first_entries(slots: Ints, dim: int) -> Ints:
    """Where the x of each slot's vector is."""
    return slots // SLICE * (dim * SLICE) + slots % SLICE


@subroutine
def load_slice(flat: Floats | Singles, part: int, dim: int) -> Slice:
    z = load(flat, (part * dim + 2) * SLICE, SLICE) if dim == 3 else broadcast(0.0, SLICE)
    return load(flat, (part * dim) * SLICE, SLICE), load(flat, (part * dim + 1) * SLICE, SLICE), z


@subroutine
def gather_slice(flat: Floats, entries: Counts, part: int, dim: int) -> Slice:
    """The vectors that start at one slice of `entries`."""
    z = (
        gather(flat[2 * SLICE :], entries, part * SLICE, SLICE)
        if dim == 3
        else broadcast(0.0, SLICE)
    )
    return (
        gather(flat, entries, part * SLICE, SLICE),
        gather(flat[SLICE:], entries, part * SLICE, SLICE),
        z,
    )


@subroutine
def repeated(plain: Floats, index: int, dim: int) -> Slice:
    """One vector of an array that is not in slices, in every slot."""
    z = plain[index * dim + 2] if dim == 3 else 0.0
    return (
        broadcast(plain[index * dim], SLICE),
        broadcast(plain[index * dim + 1], SLICE),
        broadcast(z, SLICE),
    )


@subroutine
def store_slice(flat: Floats | Singles, part: int, dim: int, vectors: Slice) -> None:
    store(flat, (part * dim) * SLICE, vectors[0])
    store(flat, (part * dim + 1) * SLICE, vectors[1])
    if dim == 3:
        store(flat, (part * dim + 2) * SLICE, vectors[2])


@subroutine
def zeros() -> Slice:
    return broadcast(0.0, SLICE), broadcast(0.0, SLICE), broadcast(0.0, SLICE)


@subroutine
def plus(vectors: Slice, factors: Vector | float, others: Slice) -> Slice:
    (x, y, z), (u, v, w) = vectors, others
    return x + factors * u, y + factors * v, z + factors * w


@subroutine
def products(vectors: Slice, others: Slice, dim: int) -> Vector:
    """Their scalar products."""
    planar = vectors[0] * others[0] + vectors[1] * others[1]
    return planar + vectors[2] * others[2] if dim == 3 else planar


@subroutine
def masked(vectors: Slice, masks: Slice) -> Slice:
    return vectors[0] * masks[0], vectors[1] * masks[1], vectors[2] * masks[2]
