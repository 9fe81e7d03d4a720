"""A fill-reducing order for the unknowns, and its elimination tree.

Both are found for groups of unknowns (the coordinates of one node), which is d² times less work.
"""

import numpy as np
from scipy import sparse

from lsmcore.jit.compiler import kernel
from lsmcore.linalg.csr import CSR
from lsmcore.utils.arrays import Ints

try:
    import pymetis
except ImportError:  # it has no wheel for Linux on ARM
    pymetis = None  # type: ignore[assignment]

# Up to this many groups, nested dissection saves no fill and is slower to find.
_FEW_GROUPS = 200


def order_groups(matrix: CSR, group: Ints, n_last: int) -> tuple[Ints, Ints, Ints]:
    """Order for little fill, keeping the `n_last` highest groups, which touch all, last.

    Returns the groups in postorder, the parent of each in that order, and for each the number of
    unknowns below its diagonal block in the factor.
    """
    sizes = np.bincount(group)
    indptr, indices = matrix.starts, matrix.columns
    starts, neighbours = _graph(indptr, indices, group, len(sizes))
    n_first = len(sizes) - n_last
    order = np.arange(len(sizes))
    inner = _graph(indptr, indices, group, n_first) if n_last else (starts, neighbours)
    if n_first <= _FEW_GROUPS:
        order[:n_first] = _dense_minimum_degree(*inner)
    elif len(inner[1]) and pymetis is None:
        order[:n_first] = _minimum_degree(*inner)
    elif len(inner[1]):
        order[:n_first] = pymetis.nested_dissection(pymetis.CSRAdjacency(*inner))[0]
    return _eliminate(starts, neighbours, order, sizes)


def _minimum_degree(starts: Ints, neighbours: Ints) -> Ints:
    """SciPy gives out SuperLU's order only with a factor, so ask for one that drops everything."""
    from scipy.sparse.linalg import spilu

    n = len(starts) - 1
    links = (np.ones(len(neighbours)), neighbours.astype(np.int32), starts.astype(np.int32))
    matrix = sparse.csc_array(links, shape=(n, n)) + 100.0 * n * sparse.eye_array(n, format="csc")
    options = {"SymmetricMode": True}
    factor = spilu(matrix, drop_tol=0.5, permc_spec="MMD_AT_PLUS_A", options=options)
    return np.argsort(factor.perm_c)


@kernel
def _dense_minimum_degree(starts: Ints, neighbours: Ints) -> Ints:
    """Eliminate the group with the fewest neighbours, link those to each other, and repeat."""
    n = len(starts) - 1
    linked, degree = np.zeros((n, n), np.uint8), np.empty(n, np.int64)
    order, clique = np.empty(n, np.int64), np.empty(n + 1, np.uint64)
    for g in range(n):
        linked[g, g], degree[g] = 1, starts[g + 1] - starts[g]
        for entry in range(starts[g], starts[g + 1]):
            linked[g, neighbours[entry]] = 1
    for step in range(n):
        first = n * n
        for g in range(n):
            first = min(first, degree[g] * n + g)
        order[step] = chosen = first % n
        linked[chosen, chosen], degree[chosen], size = 0, n, 0
        for g in range(n):
            clique[size] = g
            size += linked[chosen, g]
        for k in range(size):
            row, gained = linked[clique[k]], -1
            row[chosen] = 0
            for other in range(size):
                gained += 1 - row[clique[other]]
                row[clique[other]] = 1
            degree[clique[k]] += gained
    return order


@kernel
def _graph(indptr: Ints, indices: Ints, group: Ints, n_groups: int) -> tuple[Ints, Ints]:
    """Adjacency lists of the first `n_groups` groups: two are neighbours if a row has both."""
    row_ends = np.zeros(n_groups + 2, np.int64)
    for column in indices:
        if group[column] < n_groups:
            row_ends[group[column] + 2] += 1
    for g in range(n_groups):
        row_ends[g + 2] += row_ends[g + 1]
    rows = np.empty(row_ends[-1], np.int64)
    for row in range(len(indptr) - 1):
        for entry in range(indptr[row], indptr[row + 1]):
            g = group[indices[entry]]
            if g < n_groups:
                rows[row_ends[g + 1]] = row
                row_ends[g + 1] += 1

    starts = np.zeros(n_groups + 1, np.int64)
    neighbours = np.empty(0, np.int64)
    seen = np.empty(n_groups, np.int64)
    for filling in range(2):  # count, then fill
        seen[:] = -1
        count = 0
        for g in range(n_groups):
            seen[g] = g
            for row in rows[row_ends[g] : row_ends[g + 1]]:
                for entry in range(indptr[row], indptr[row + 1]):
                    other = group[indices[entry]]
                    if other < n_groups and seen[other] != g:
                        seen[other] = g
                        if filling:
                            neighbours[count] = other
                        count += 1
            starts[g + 1] = count
        if not filling:
            neighbours = np.empty(count, np.int64)
    return starts, neighbours


@kernel
def _eliminate(starts: Ints, neighbours: Ints, order: Ints, sizes: Ints) -> tuple[Ints, Ints, Ints]:
    n = len(order)
    position = np.empty(n, np.int64)
    for j in range(n):
        position[order[j]] = j

    # Row j of the factor is the union of the tree paths from j's earlier neighbours up to j.
    parent, visitor = np.full(n, -1, np.int64), np.full(n, -1, np.int64)
    below = np.zeros(n, np.int64)
    for j in range(n):
        visitor[j] = j
        for neighbour in neighbours[starts[order[j]] : starts[order[j] + 1]]:
            i = position[neighbour]
            while i < j and visitor[i] != j:
                visitor[i] = j
                below[i] += sizes[order[j]]
                if parent[i] < 0:
                    parent[i] = j
                i = parent[i]

    # Postorder: hand each subtree a range of places, from the top down. Slot n is the forest's.
    subtree = np.full(n + 1, 1, np.int64)
    for j in range(n):
        subtree[parent[j]] += subtree[j]
    place, free = np.full(n + 1, -1, np.int64), np.full(n + 1, n, np.int64)
    new_order, new_parent = np.empty(n, np.int64), np.empty(n, np.int64)
    new_below = np.empty(n, np.int64)
    for j in range(n - 1, -1, -1):
        place[j] = free[j] = free[parent[j]] - 1
        free[parent[j]] -= subtree[j]
        new_order[place[j]] = order[j]
        new_parent[place[j]] = place[parent[j]]
        new_below[place[j]] = below[j]
    return new_order, new_parent, new_below
