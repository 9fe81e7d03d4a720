"""Static condensation: eliminate each element's inner unknowns from Bᵀ diag(k) B, on its own.

What is left is a small dense matrix for each element, on the *outer* unknowns that it shares.
Elements are worked on eight at a time, one in each lane of a vector.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import load, store
from lsmcore.linalg.csr import CSR
from lsmcore.utils.arrays import Bools, Floats, Ints

_LANES = 8
# Only a constraint that ties many nodes gives an element more unknowns.
_WIDEST = 40
# The share of its diagonal that keeps an inner pivot clear of rounding.
_SHIFT = 1e-14


class Blocks(NamedTuple):
    """B as one small matrix for each element. All have their entries in the same places."""

    columns: Ints  # (elements, width) the inner unknowns, the outer ones, then −1 for none
    starts: Ints  # as in CSR, for the rows of one element
    places: Ints  # among its columns, rising within a row
    values: Floats  # (elements / 8, entries, 8)


class Condensation:
    """Attributes:
    outer: the unknowns that are left.
    columns: (elements, k) each element's, as places in `outer`, and then −1 for none.
    matrices: (elements, k, k) on those, since the last `condense`.
    """

    def __init__(self, blocks: Blocks, is_inner: Bools) -> None:
        self._blocks, self.outer = blocks, np.flatnonzero(~is_inner)
        n_elements, width = blocks.columns.shape
        n_inner = np.count_nonzero(is_inner) // n_elements
        self.columns = np.append((~is_inner).cumsum() - 1, -1)[blocks.columns[:, n_inner:]]
        self.matrices = np.empty((n_elements, width - n_inner, width - n_inner))
        self._pivot_rows = np.empty((n_elements, n_inner, width))

    def condense(self, stiffness: Floats) -> Floats:
        """Returns `matrices`."""
        _condense(self._blocks, stiffness, self._pivot_rows, self.matrices)
        return self.matrices

    def solve(self, forces: Floats, solve_outer: Callable[[Floats], Floats]) -> Floats:
        vector = np.append(forces, 0.0)  # for column −1, whose entries are zeros
        _pass_forces_out(self._blocks.columns, self._pivot_rows, vector)
        vector[self.outer] = solve_outer(vector[self.outer])
        _move_inner(self._blocks.columns, self._pivot_rows, vector)
        return vector[:-1]


def condensation_of(matrix: CSR, element: Ints, is_inner: Bools) -> Condensation | None:
    """None unless the elements are alike, follow one another, and have several rows each."""
    n_elements = int(element[-1]) + 1
    n_rows = len(element) // n_elements
    if n_rows < 2 or not np.array_equal(element, np.arange(n_elements).repeat(n_rows)):
        return None
    columns = _columns_of(matrix, n_rows, is_inner)
    inner_counts = np.append(is_inner, False)[columns].sum(axis=1)
    if is_inner.all() or not columns.size or np.any(inner_counts * n_elements != is_inner.sum()):
        return None
    return Condensation(_blocks_of(matrix, columns, len(is_inner)), is_inner)


@kernel
def _columns_of(matrix: CSR, n_rows: int, is_inner: Bools) -> Ints:
    """As in `Blocks`, but none if an element is too wide."""
    n_elements, width = (len(matrix.starts) - 1) // n_rows, 0
    columns, visitor = np.full((n_elements, _WIDEST), -1), np.full(len(is_inner), -1)
    for e in range(n_elements):
        own, count = columns[e], 0
        for column in matrix.columns[matrix.starts[e * n_rows] : matrix.starts[(e + 1) * n_rows]]:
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
def _blocks_of(matrix: CSR, columns: Ints, n_columns: int) -> Blocks:
    n_elements, width = columns.shape
    n_rows, place = (len(matrix.starts) - 1) // n_elements, np.empty(n_columns + 1, np.int64)
    entry_at, values = np.zeros((n_rows, width), np.int64), np.zeros((0, 0, _LANES))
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
                        values[e // _LANES, entry_at[row, k], e % _LANES] += value
                    elif value:
                        entry_at[row, k] = 1
        if not filling:
            count = 0
            for row in range(n_rows):
                for k in range(width):
                    if entry_at[row, k]:
                        entry_at[row, k], places[count], count = count, k, count + 1
                starts[row + 1] = count
            values = np.zeros((-(-n_elements // _LANES), count, _LANES))
    return Blocks(columns, starts, places, values)


@kernel
def _condense(blocks: Blocks, stiffness: Floats, pivot_rows: Floats, matrices: Floats) -> None:
    """A pivot's row holds its inverse, and after it the multipliers of Gaussian elimination."""
    (n_elements, n_inner, width), n_rows = pivot_rows.shape, len(blocks.starts) - 1
    weights, upper = np.ones((n_rows, _LANES)), np.empty((width * width, _LANES))
    for first in range(0, n_elements, _LANES):
        n_lanes = min(_LANES, n_elements - first)
        for lane in range(n_lanes):
            own = stiffness[(first + lane) * n_rows :]
            for row in range(n_rows):
                weights[row, lane] = own[row]
        upper[:] = 0.0
        _add_rows(blocks, blocks.values[first // _LANES], weights, upper)
        _eliminate(upper, n_inner, width)
        for lane in range(n_lanes):
            pivots, matrix = pivot_rows[first + lane], matrices[first + lane]
            for i in range(n_inner):
                for j in range(width):
                    pivots[i, j] = upper[np.uint64(i * width + j), lane]
            for i in range(width - n_inner):
                for j in range(i + 1):
                    place = np.uint64((n_inner + j) * width + n_inner + i)
                    matrix[i, j] = matrix[j, i] = upper[place, lane]


@subroutine
def _add_rows(blocks: Blocks, values: Floats, weights: Floats, upper: Floats) -> None:
    width, places = blocks.columns.shape[1], blocks.places
    for row in range(len(weights)):
        last = blocks.starts[row + 1]
        for one in range(blocks.starts[row], last):
            pull, line = load(weights, row, _LANES) * load(values, one, _LANES), places[one] * width
            for other in range(one, last):
                at = line + places[np.uint64(other)]
                store(upper, at, load(upper, at, _LANES) + pull * load(values, other, _LANES))


@subroutine
def _eliminate(upper: Floats, n_inner: int, width: int) -> None:
    for k in range(n_inner):
        store(upper, k * width + k, (1 + _SHIFT) * load(upper, k * width + k, _LANES))
    for k in range(n_inner):
        inverse = 1.0 / load(upper, k * width + k, _LANES)
        store(upper, k * width + k, inverse)
        for i in range(k + 1, width):
            multiplier = inverse * load(upper, k * width + i, _LANES)
            for j in range(i, width):
                taken = multiplier * load(upper, k * width + j, _LANES)
                store(upper, i * width + j, load(upper, i * width + j, _LANES) - taken)
            store(upper, k * width + i, multiplier)


@kernel
def _pass_forces_out(columns: Ints, pivot_rows: Floats, vector: Floats) -> None:
    n_elements, n_inner, width = pivot_rows.shape
    for e in range(n_elements):
        for j in range(1, width):
            passed = 0.0
            for k in range(min(j, n_inner)):
                passed += pivot_rows[e, k, j] * vector[np.uint64(columns[e, k])]
            vector[columns[e, j]] -= passed


@kernel
def _move_inner(columns: Ints, pivot_rows: Floats, vector: Floats) -> None:
    n_elements, n_inner, width = pivot_rows.shape
    for e in range(n_elements):
        for k in range(n_inner - 1, -1, -1):
            motion = pivot_rows[e, k, k] * vector[columns[e, k]]
            for j in range(k + 1, width):
                motion -= pivot_rows[e, k, np.uint64(j)] * vector[columns[e, np.uint64(j)]]
            vector[columns[e, k]] = motion
