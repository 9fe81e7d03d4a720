"""Matrices in compressed sparse row (CSR) form, as kernels take them.

Each operation of SciPy's costs 0.1 ms whatever the size, and a whole small run takes only a few.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsmcore.jit.compiler import kernel, short_sum
from lsmcore.utils.arrays import Floats, Ints


class CSR(NamedTuple):
    """SciPy's indptr, indices and data. Entries of a row that share a column add up."""

    starts: Ints
    columns: Ints
    values: Floats


def from_scipy(matrix: sparse.csr_array) -> CSR:
    return CSR(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.copy())


def to_scipy(matrix: CSR, n_columns: int) -> sparse.csr_array:
    shape = len(matrix.starts) - 1, n_columns
    copy = sparse.csr_array((matrix.values, matrix.columns, matrix.starts), shape=shape, copy=True)
    copy.sum_duplicates()
    return copy


def from_entries(values: Floats, rows: Ints, columns: Ints, n_rows: int) -> CSR:
    order = rows.argsort(kind="stable")
    return CSR(rows[order].searchsorted(np.arange(n_rows + 1)), columns[order], values[order])


def from_blocks(values: Floats, columns: Ints) -> CSR:
    """From (m, k) arrays: every row has k entries."""
    n_rows, width = values.shape
    return CSR(np.arange(n_rows + 1) * width, columns.flatten(), values.flatten())


@kernel
def matvec(matrix: CSR, vector: Floats) -> Floats:
    result = np.zeros(len(matrix.starts) - 1)
    for row in range(len(result)):
        result[row] = row_dot(matrix, row, vector)
    return result


@short_sum
def row_dot(matrix: CSR, row: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(matrix.starts[row]), np.uint64(matrix.starts[row + 1])):
        total += matrix.values[entry] * vector[np.uint64(matrix.columns[entry])]
    return total


@kernel
def rmatvec(matrix: CSR, vector: Floats, n_columns: int) -> Floats:
    """The transpose times a vector. Rows past the vector's end count as zero."""
    result = np.zeros(n_columns)
    for row in range(len(vector)):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            result[matrix.columns[entry]] += matrix.values[entry] * vector[row]
    return result


@kernel
def matmul(left: CSR, right: CSR) -> CSR:
    count = 0
    for middle in left.columns:
        count += right.starts[middle + 1] - right.starts[middle]
    result = CSR(np.zeros(len(left.starts), np.int64), np.empty(count, np.int64), np.empty(count))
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
def hstack(left: CSR, n_columns: int, dense: Floats) -> CSR:
    """`left`, which has `n_columns`, and then the columns of `dense`, but for its rows of zeros."""
    widths = np.zeros(len(dense), np.int64)
    for row in range(len(dense)):
        for k in range(dense.shape[1]):
            if dense[row, k]:
                widths[row] = dense.shape[1]
    count = len(left.columns) + widths.sum()
    result = CSR(np.zeros(len(left.starts), np.int64), np.empty(count, np.int64), np.empty(count))
    count = 0
    for row in range(len(dense)):
        for entry in range(left.starts[row], left.starts[row + 1]):
            result.columns[count], result.values[count] = left.columns[entry], left.values[entry]
            count += 1
        for k in range(widths[row]):
            result.columns[count], result.values[count] = n_columns + k, dense[row, k]
            count += 1
        result.starts[row + 1] = count
    return result


@kernel
def take_rows(matrix: CSR, order: Ints) -> CSR:
    starts = np.zeros(len(order) + 1, np.int64)
    for k, row in enumerate(order):
        starts[k + 1] = starts[k] + matrix.starts[row + 1] - matrix.starts[row]
    result = CSR(starts, np.empty(starts[-1], np.int64), np.empty(starts[-1]))
    for k, row in enumerate(order):
        for entry in range(starts[k], starts[k + 1]):
            source = entry - starts[k] + matrix.starts[row]
            result.columns[entry], result.values[entry] = (
                matrix.columns[source],
                matrix.values[source],
            )
    return result
