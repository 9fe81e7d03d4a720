"""Nodes' vectors in slices of eight, which kernels treat as they would one vector.

A slice holds its eight x, then its eight y, and so on. A *slot* is a place in a slice, counted
through all of them. Kernels get the dimension as the length of a tuple, `axes`, which is known
when they are compiled; in a plane z is 0, and is compiled away.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import subroutine
from lsmcore.jit.simd import accessors, gatherer
from lsmcore.utils.arrays import Floats, Ints

SLICE = 8
load, store, filled = accessors(SLICE, stride=SLICE)
gather = gatherer(SLICE)

Singles = NDArray[np.float32]
Counts = NDArray[np.uint32]
Lanes = Any
Slice = tuple[Lanes, Lanes, Lanes]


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
    z = load(flat, part * dim + 2) if dim == 3 else filled(0.0)
    return load(flat, part * dim), load(flat, part * dim + 1), z


@subroutine
def gather_slice(flat: Floats, entries: Counts, part: int, dim: int) -> Slice:
    """The vectors that start at one slice of `entries`."""
    z = gather(flat[2 * SLICE :], entries, part) if dim == 3 else filled(0.0)
    return gather(flat, entries, part), gather(flat[SLICE:], entries, part), z


@subroutine
def repeated(plain: Floats, index: int, dim: int) -> Slice:
    """One vector of an array that is not in slices, in every slot."""
    z = plain[index * dim + 2] if dim == 3 else 0.0
    return filled(plain[index * dim]), filled(plain[index * dim + 1]), filled(z)


@subroutine
def store_slice(flat: Floats | Singles, part: int, dim: int, vectors: Slice) -> None:
    store(flat, part * dim, vectors[0])
    store(flat, part * dim + 1, vectors[1])
    if dim == 3:
        store(flat, part * dim + 2, vectors[2])


@subroutine
def zeros() -> Slice:
    return filled(0.0), filled(0.0), filled(0.0)


@subroutine
def plus(vectors: Slice, factors: Lanes, others: Slice) -> Slice:
    (x, y, z), (u, v, w) = vectors, others
    return x + factors * u, y + factors * v, z + factors * w


@subroutine
def products(vectors: Slice, others: Slice, dim: int) -> Lanes:
    """Their scalar products."""
    planar = vectors[0] * others[0] + vectors[1] * others[1]
    return planar + vectors[2] * others[2] if dim == 3 else planar


@subroutine
def masked(vectors: Slice, masks: Slice) -> Slice:
    return vectors[0] * masks[0], vectors[1] * masks[1], vectors[2] * masks[2]
