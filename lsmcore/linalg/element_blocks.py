"""A matrix B whose rows come element by element, as one small matrix for each element.

Elements are worked on eight at a time, one in each lane of a vector. A product then takes a third
of the time that it does in CSR form.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import broadcast, gather, load, store
from lsmcore.linalg.csr import CSR
from lsmcore.utils.arrays import Bools, Floats, Ints

LANES = 8
# Only a constraint that ties many nodes gives an element more unknowns.
_WIDEST = 40


class Blocks(NamedTuple):
    """All elements have their entries in the same places. A *batch* is eight of them.

    Vectors on the columns have one more entry, a zero, which stands for no column.
    """

    n_elements: int
    n_inner: int  # the columns that each has to itself, which come first
    columns: NDArray[np.uint32]  # (batches, width, 8)
    starts: Ints  # as in CSR, for the rows of one element
    places: Ints  # among its columns, rising within a row
    values: Floats  # (batches, entries, 8)


def blocks_of(matrix: CSR, element: Ints, is_inner: Bools) -> Blocks | None:
    """None unless the elements are alike, follow one another, and have several rows each."""
    n_elements, n_columns = int(element[-1]) + 1, len(is_inner)
    n_rows, n_inner = len(element) // n_elements, int(is_inner.sum()) // n_elements
    if n_rows < 2 or not np.array_equal(element, np.arange(n_elements).repeat(n_rows)):
        return None
    columns = _columns_of(matrix, n_rows, is_inner)
    inner_counts = np.append(is_inner, False)[columns].sum(axis=1)
    if columns.shape[1] <= n_inner or np.any(inner_counts * n_elements != is_inner.sum()):
        return None
    padded = np.pad(columns, [(0, -n_elements % LANES), (0, 0)], constant_values=-1)
    batches = (padded % (n_columns + 1)).reshape(-1, LANES, columns.shape[1]).swapaxes(1, 2)
    entries = _entries_of(matrix, columns, n_columns)
    return Blocks(n_elements, n_inner, np.ascontiguousarray(batches, dtype=np.uint32), *entries)


@kernel
def _columns_of(matrix: CSR, n_rows: int, is_inner: Bools) -> Ints:
    """Each element's inner columns, its outer ones, and then −1. None at all if one is too wide."""
    n_elements, width = (len(matrix.starts) - 1) // n_rows, 0
    columns, visitor = np.full((n_elements, _WIDEST), -1), np.full(len(is_inner), -1)
    for e in range(n_elements):
        own, count = columns[e], 0
        for entry in range(matrix.starts[e * n_rows], matrix.starts[(e + 1) * n_rows]):
            column = matrix.columns[entry]
            if visitor[column] == e:
                continue
            if count == _WIDEST:
                return columns[:, :0].copy()
            visitor[column], k, count = e, count, count + 1
            while k and (not is_inner[own[k - 1]], own[k - 1]) > (not is_inner[column], column):
                own[k], k = own[k - 1], k - 1
            own[k] = column
        width = max(width, count)
    return columns[:, :width].copy()


@kernel
def _entries_of(matrix: CSR, columns: Ints, n_columns: int) -> tuple[Ints, Ints, Floats]:
    n_elements, width = columns.shape
    n_rows, place = (len(matrix.starts) - 1) // n_elements, np.empty(n_columns + 1, np.int64)
    entry_at, values = np.zeros((n_rows, width), np.int64), np.zeros((0, 0, LANES))
    starts, places = np.zeros(n_rows + 1, np.int64), np.empty(n_rows * width, np.int64)
    for filling in range(2):  # mark the places that any element uses, then fill them
        for e in range(n_elements):
            for k in range(width):
                place[columns[e, k]] = k
            for row in range(n_rows):
                first, last = matrix.starts[e * n_rows + row], matrix.starts[e * n_rows + row + 1]
                for entry in range(first, last):
                    k, value = place[matrix.columns[entry]], matrix.values[entry]
                    if value and filling:
                        values[e // LANES, entry_at[row, k], e % LANES] += value
                    elif value:
                        entry_at[row, k] = 1
        if not filling:
            count = 0
            for row in range(n_rows):
                for k in range(width):
                    if entry_at[row, k]:
                        entry_at[row, k], places[count], count = count, k, count + 1
                starts[row + 1] = count
            values = np.zeros((-(-n_elements // LANES), count, LANES))
    return starts, places, values


@kernel
def stretch(blocks: Blocks, motion: Floats) -> Floats:
    """B times a motion."""
    n_rows, width = len(blocks.starts) - 1, blocks.columns.shape[1]
    result = np.empty(len(blocks.values) * LANES * n_rows)
    _stretch(blocks, motion, np.empty((width, LANES)), np.empty((n_rows, LANES)), result)
    return result[: blocks.n_elements * n_rows]


@subroutine
def _stretch(blocks: Blocks, motion: Floats, own: Floats, rows: Floats, result: Floats) -> None:
    for batch in range(len(blocks.values)):
        gather_columns(blocks, batch, motion, own)
        values = blocks.values[batch]
        for row in range(len(rows)):
            total = broadcast(0.0, LANES)
            for entry in range(blocks.starts[row], blocks.starts[row + 1]):
                place = blocks.places[np.uint64(entry)]
                total = total + load(values, entry, LANES) * load(own, place, LANES)
            store(rows, row, total)
        part = result[batch * LANES * len(rows) :]
        for row in range(len(rows)):
            for lane in range(LANES):
                part[np.uint64(lane * len(rows) + row)] = rows[row, lane]


@kernel
def resist(blocks: Blocks, forces: Floats, n_columns: int) -> Floats:
    """Bᵀ times the rows' forces."""
    n_rows, width, result = len(blocks.starts) - 1, blocks.columns.shape[1], np.zeros(n_columns + 1)
    _resist(blocks, forces, np.empty((width, LANES)), np.zeros((n_rows, LANES)), result)
    return result[:-1]


@subroutine
def _resist(blocks: Blocks, forces: Floats, own: Floats, rows: Floats, result: Floats) -> None:
    for batch in range(len(blocks.values)):
        gather_rows(batch, forces, rows)
        clear(own)
        values = blocks.values[batch]
        for row in range(len(rows)):
            force = load(rows, row, LANES)
            for entry in range(blocks.starts[row], blocks.starts[row + 1]):
                place = blocks.places[np.uint64(entry)]
                store(own, place, load(own, place, LANES) + load(values, entry, LANES) * force)
        for k in range(len(own)):
            for lane in range(LANES):
                result[blocks.columns[batch, k, lane]] += own[k, lane]


@subroutine
def gather_columns(blocks: Blocks, batch: int, vector: Floats, own: Floats) -> None:
    for k in range(len(own)):
        store(own, k, gather(vector, blocks.columns[batch, k], 0, LANES))


@subroutine
def gather_rows(batch: int, vector: Floats, rows: Floats) -> None:
    """Lanes past the last element keep what they had."""
    part = vector[batch * LANES * len(rows) :]
    for lane in range(min(LANES, len(part) // len(rows))):
        for row in range(len(rows)):
            rows[row, lane] = part[np.uint64(lane * len(rows) + row)]


@subroutine
def clear(lanes: Floats) -> None:
    for k in range(len(lanes)):
        store(lanes, k, broadcast(0.0, LANES))
