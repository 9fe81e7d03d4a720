"""Vectors in packs of eight, which kernels treat as they would one.

A pack holds its eight x, then its eight y, and so on. A *slot* is a place in a pack, counted
through all of them. Kernels get the dimension as the length of a tuple, `axes`, which is known
when they are compiled; in a plane z is 0, and is compiled away.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import subroutine
from lsmcore.jit.simd import accessors, gatherer
from lsmcore.utils.arrays import Floats, Ints

PACK = 8
load, store, filled = accessors(PACK, stride=PACK)
gather = gatherer(PACK)

Singles = NDArray[np.float32]
Counts = NDArray[np.uint32]
Lanes = Any
Pack = tuple[Lanes, Lanes, Lanes]


def packed(values: NDArray[Any], slots: Ints, n_packs: int, dtype: type) -> NDArray[Any]:
    """Row i of `values` goes to slot `slots[i]`. Empty slots hold zeros."""
    result: NDArray[Any] = np.zeros((n_packs, values[0].size, PACK), dtype)
    result[slots // PACK, :, slots % PACK] = values.reshape(len(slots), -1)
    return result.ravel()


def first_entries(slots: Ints, dim: int) -> Ints:
    """Where the x of each slot's vector is."""
    return slots // PACK * (dim * PACK) + slots % PACK


@subroutine
def pack_at(flat: Floats | Singles, pack: int, dim: int) -> Pack:
    z = load(flat, pack * dim + 2) if dim == 3 else filled(0.0)
    return load(flat, pack * dim), load(flat, pack * dim + 1), z


@subroutine
def pack_from(flat: Floats, entries: Counts, pack: int, dim: int) -> Pack:
    """The vectors that start at one pack of `entries`."""
    z = gather(flat[2 * PACK :], entries, pack) if dim == 3 else filled(0.0)
    return gather(flat, entries, pack), gather(flat[PACK:], entries, pack), z


@subroutine
def repeated(plain: Floats, index: int, dim: int) -> Pack:
    """One vector of an array that is not in packs, in every slot."""
    z = plain[index * dim + 2] if dim == 3 else 0.0
    return filled(plain[index * dim]), filled(plain[index * dim + 1]), filled(z)


@subroutine
def put_pack(flat: Floats | Singles, pack: int, dim: int, vectors: Pack) -> None:
    store(flat, pack * dim, vectors[0])
    store(flat, pack * dim + 1, vectors[1])
    if dim == 3:
        store(flat, pack * dim + 2, vectors[2])


@subroutine
def zeros() -> Pack:
    return filled(0.0), filled(0.0), filled(0.0)


@subroutine
def plus(vectors: Pack, factors: Lanes, others: Pack) -> Pack:
    (x, y, z), (u, v, w) = vectors, others
    return x + factors * u, y + factors * v, z + factors * w


@subroutine
def products(vectors: Pack, others: Pack, dim: int) -> Lanes:
    """Their scalar products."""
    planar = vectors[0] * others[0] + vectors[1] * others[1]
    return planar + vectors[2] * others[2] if dim == 3 else planar


@subroutine
def masked(vectors: Pack, masks: Pack) -> Pack:
    return vectors[0] * masks[0], vectors[1] * masks[1], vectors[2] * masks[2]
