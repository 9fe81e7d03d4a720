"""Solve linear constraints R u = c for some of the displacements, in terms of the others."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from lsmcore.linalg.csr import CSR, from_entries, to_scipy
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory

_DEPENDENT = 1e-10


class Elimination(NamedTuple):
    """u = basis @ u[free] + particular @ c, for any c that R can meet.

    Attributes:
        dependent: the rows of R that take part in a linear dependence.
    """

    free: Ints
    basis: CSR
    particular: CSR
    dependent: Ints


def eliminate(constraints: CSR, n_columns: int, n_driven: int) -> Elimination:
    """Eliminate each cluster of constraints that share coordinates on its own, densely.

    The rows after the first `n_driven` always have c = 0.
    """
    starts, columns, values = constraints
    # Pinned and moved nodes, the usual case, need no algebra.
    is_lone = starts[1:] - starts[:-1] == 1
    uses, entries = np.bincount(columns, minlength=n_columns), starts[:-1][is_lone]
    is_lone[is_lone] = (uses[columns[entries]] == 1) & (values[entries] != 0)
    lone = is_lone.nonzero()[0]
    is_free = np.ones(n_columns, dtype=bool)
    is_free[columns[starts[lone]]] = False
    particular = [(1 / values[starts[lone]], columns[starts[lone]], lone)]
    basis, dependent = [], [lone[:0]]

    if len(lone) < len(is_lone):
        matrix = to_scipy(constraints, n_columns)
        for rows in _clusters(matrix, np.flatnonzero(~is_lone)):
            block = matrix[rows]
            used = np.unique(block.indices).astype(np.int64)
            require_memory(32.0 * len(rows) * len(used), "Solving the constraints", "Link fewer.")
            pivots, others, inverse, coupling, tied = _solve_dense(block[:, used].toarray())
            is_free[used[pivots]] = False
            particular.append(_entries(inverse, used[pivots], rows))
            basis.append(_entries(coupling, used[pivots], used[others]))
            dependent.append(rows[tied])

    free = is_free.nonzero()[0]
    basis.append((np.ones(len(free)), free, free))
    values, rows, columns = map(np.concatenate, zip(*basis, strict=True))
    spanning = from_entries(values, rows, free.searchsorted(columns), n_columns)
    values, rows, columns = map(np.concatenate, zip(*particular, strict=True))
    driven = columns < n_driven
    meeting = from_entries(values[driven], rows[driven], columns[driven], n_columns)
    return Elimination(free, spanning, meeting, np.sort(np.concatenate(dependent)))


def with_anchor(constraints: CSR, directions: Floats) -> CSR:
    """Add a row for each of the (d, k) directions, which holds node 0 still along it."""
    if not directions.size:
        return constraints
    rows, columns = directions.T.nonzero()
    ends = constraints.starts[-1] + rows.searchsorted(np.arange(1, directions.shape[1] + 1))
    added: tuple[Any, ...] = ends, columns, directions[columns, rows]
    return CSR._make(map(np.concatenate, zip(constraints, added, strict=True)))


def on_levers(load: LoadPath, levers: Floats) -> tuple[sparse.csr_array, Floats]:
    """A load's constraints and forces, on rotations that are multiplied by `levers`."""
    if not len(levers):
        return load.constraints, load.forces
    scale = np.append(np.ones(load.constraints.shape[1] - len(levers)), 1 / levers)
    constraints = load.constraints.copy()
    constraints.data = constraints.data * scale[constraints.indices]
    return constraints, load.forces * scale if load.forces.size else load.forces


def free_translations(constraints: sparse.csr_array, network: SpringNetwork) -> Floats:
    """(d, k) orthonormal directions in which every node can shift alike without breaking R."""
    if not constraints.nnz:
        return np.eye(network.dim)
    shifts = np.zeros((constraints.shape[1], network.dim))
    shifts[: network.positions.size] = np.tile(np.eye(network.dim), (network.n_nodes, 1))
    sizes = abs(constraints).sum(axis=1)
    effect = (constraints @ shifts)[sizes > 0] / sizes[sizes > 0, None]
    _, strengths, directions = np.linalg.svd(np.linalg.qr(effect, mode="r"))
    return directions[np.count_nonzero(strengths > _DEPENDENT) :].T


def _clusters(matrix: sparse.csr_array, rows: Ints) -> list[Ints]:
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
