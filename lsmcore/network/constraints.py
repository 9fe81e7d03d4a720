"""Solve linear constraints R u = c for some of the displacements, in terms of the others."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from lsmcore.arrays import Floats, Ints
from lsmcore.limits import require_memory

_DEPENDENT = 1e-10


class Elimination(NamedTuple):
    """u = basis @ u[free] + particular @ c, for any c that R can meet.

    Attributes:
        dependent: the rows of R that take part in a linear dependence.
    """

    free: Ints
    basis: sparse.csr_array
    particular: sparse.csr_array
    dependent: Ints


def eliminate(constraints: sparse.csr_array) -> Elimination:
    """Eliminate each cluster of constraints that share coordinates on its own, densely."""
    n_rows, n_columns = constraints.shape
    matrix = constraints.copy()
    matrix.eliminate_zeros()
    # Pinned and moved nodes, the usual case, need no algebra.
    lone = np.flatnonzero(np.diff(matrix.indptr) == 1)
    uses = np.bincount(matrix.indices, minlength=n_columns)
    lone = lone[uses[matrix.indices[matrix.indptr[lone]]] == 1]
    solved = [matrix.indices[matrix.indptr[lone]]]
    particular = [(1 / matrix.data[matrix.indptr[lone]], solved[0], lone)]
    basis, dependent = [], [np.zeros(0, dtype=np.int64)]

    for rows in _clusters(matrix, np.delete(np.arange(n_rows), lone)):
        block = matrix[rows]
        columns = np.unique(block.indices)
        require_memory(32.0 * len(rows) * len(columns), "Solving the constraints", "Link fewer.")
        pivots, others, inverse, coupling, tied = _solve_dense(block[:, columns].toarray())
        solved.append(columns[pivots])
        particular.append(_entries(inverse, columns[pivots], rows))
        basis.append(_entries(coupling, columns[pivots], columns[others]))
        dependent.append(rows[tied])

    free = np.delete(np.arange(n_columns), np.concatenate(solved))
    basis.append((np.ones(len(free)), free, free))
    values, rows, columns = (np.concatenate(part) for part in zip(*basis, strict=True))
    spanning = sparse.csr_array(
        (values, (rows, np.searchsorted(free, columns))), shape=(n_columns, len(free))
    )
    values, rows, columns = (np.concatenate(part) for part in zip(*particular, strict=True))
    meeting = sparse.csr_array((values, (rows, columns)), shape=(n_columns, n_rows))
    return Elimination(free, spanning, meeting, np.sort(np.concatenate(dependent)))


def free_translations(constraints: sparse.csr_array, dim: int) -> Floats:
    """(d, k) orthonormal directions in which every node can shift alike without breaking R."""
    if not constraints.nnz:
        return np.eye(dim)
    shifts = np.tile(np.eye(dim), (constraints.shape[1] // dim, 1))
    sizes = abs(constraints).sum(axis=1)
    effect = (constraints @ shifts)[sizes > 0] / sizes[sizes > 0, None]
    _, strengths, directions = np.linalg.svd(np.linalg.qr(effect, mode="r"))
    return directions[np.count_nonzero(strengths > _DEPENDENT) :].T


def _clusters(matrix: sparse.csr_array, rows: Ints) -> list[Ints]:
    if not len(rows):
        return []
    links = abs(matrix[rows])
    graph = sparse.block_array([[None, links], [links.T, None]])
    labels = connected_components(graph, directed=False)[1][: len(rows)]
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _solve_dense(block: Floats) -> tuple[Ints, Ints, Floats, Floats, Ints]:
    norms = np.linalg.norm(block, axis=1)
    norms[norms == 0] = 1.0
    q, r, order = linalg.qr(block / norms[:, None], pivoting=True)
    rank = np.count_nonzero(np.abs(np.diag(r)) > _DEPENDENT)
    inverse = linalg.solve_triangular(r[:rank, :rank], q[:, :rank].T)
    coupling = -linalg.solve_triangular(r[:rank, :rank], r[:rank, rank:])
    for matrix in (inverse, coupling):
        matrix[np.abs(matrix) < 1e-15] = 0.0  # rounding would fill the stiffness matrix in
    tied = np.flatnonzero(np.linalg.norm(q[:, rank:], axis=1) > 1e-8)
    return order[:rank], order[rank:], inverse / norms, coupling, tied


def _entries(block: Floats, rows: Ints, columns: Ints) -> tuple[Floats, Ints, Ints]:
    i, j = np.nonzero(block)
    return block[i, j], rows[i], columns[j]
