"""A sparse matrix by rows, as kernels take it.

Each operation of SciPy's costs 0.1 ms whatever the size, and a whole small run takes only a few.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsmcore.jit.compiler import kernel, short_sum
from lsmcore.utils.arrays import Floats, Ints


class Rows(NamedTuple):
    """Entries of a row that share a column add up."""

    starts: Ints
    columns: Ints
    values: Floats


def from_scipy(matrix: sparse.csr_array) -> Rows:
    return Rows(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.copy())


def to_scipy(rows: Rows, n_columns: int) -> sparse.csr_array:
    shape = len(rows.starts) - 1, n_columns
    matrix = sparse.csr_array((rows.values, rows.columns, rows.starts), shape=shape, copy=True)
    matrix.sum_duplicates()
    return matrix


def from_entries(values: Floats, rows: Ints, columns: Ints, n_rows: int) -> Rows:
    order = rows.argsort(kind="stable")
    return Rows(rows[order].searchsorted(np.arange(n_rows + 1)), columns[order], values[order])


def from_blocks(values: Floats, columns: Ints) -> Rows:
    """From (m, k) arrays: every row has k entries."""
    n_rows, width = values.shape
    return Rows(np.arange(n_rows + 1) * width, columns.flatten(), values.flatten())


def row(rows: Rows, index: int, n_columns: int) -> Floats:
    entries = slice(*rows.starts[index : index + 2])
    return np.bincount(rows.columns[entries], rows.values[entries], n_columns).astype(float)


@kernel
def times(rows: Rows, vector: Floats) -> Floats:
    result = np.zeros(len(rows.starts) - 1)
    for row in range(len(result)):
        result[row] = row_times(rows, row, vector)
    return result


@short_sum
def row_times(rows: Rows, row: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
        total += rows.values[entry] * vector[np.uint64(rows.columns[entry])]
    return total


@kernel
def transposed_times(rows: Rows, vector: Floats, n_columns: int) -> Floats:
    result = np.zeros(n_columns)
    for row in range(len(vector)):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            result[rows.columns[entry]] += rows.values[entry] * vector[row]
    return result


@kernel
def product(left: Rows, right: Rows) -> Rows:
    count = 0
    for middle in left.columns:
        count += right.starts[middle + 1] - right.starts[middle]
    result = Rows(np.zeros(len(left.starts), np.int64), np.empty(count, np.int64), np.empty(count))
    count = 0
    for row in range(len(left.starts) - 1):
        for outer in range(left.starts[row], left.starts[row + 1]):
            middle = left.columns[outer]
            for inner in range(right.starts[middle], right.starts[middle + 1]):
                result.columns[count] = right.columns[inner]
                result.values[count] = left.values[outer] * right.values[inner]
                count += 1
        result.starts[row + 1] = count
    return result


@kernel
def beside(left: Rows, n_columns: int, dense: Floats) -> Rows:
    """`left`, which has `n_columns`, and then the columns of `dense`."""
    count = len(left.columns) + dense.size
    result = Rows(np.zeros(len(left.starts), np.int64), np.empty(count, np.int64), np.empty(count))
    count = 0
    for row in range(len(dense)):
        for entry in range(left.starts[row], left.starts[row + 1]):
            result.columns[count], result.values[count] = left.columns[entry], left.values[entry]
            count += 1
        for k in range(dense.shape[1]):
            result.columns[count], result.values[count] = n_columns + k, dense[row, k]
            count += 1
        result.starts[row + 1] = count
    return result


@kernel
def take(rows: Rows, order: Ints) -> Rows:
    starts = np.zeros(len(order) + 1, np.int64)
    for k, row in enumerate(order):
        starts[k + 1] = starts[k] + rows.starts[row + 1] - rows.starts[row]
    result = Rows(starts, np.empty(starts[-1], np.int64), np.empty(starts[-1]))
    for k, row in enumerate(order):
        for entry in range(starts[k], starts[k + 1]):
            source = entry - starts[k] + rows.starts[row]
            result.columns[entry], result.values[entry] = rows.columns[source], rows.values[source]
    return result
