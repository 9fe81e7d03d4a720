"""The stiffness matrix as each node's list of springs, and its preconditioner.

The preconditioner adds two answers: each node's own, with its neighbours held, and that of an
elastic body on a grid. The first takes the short waves and the second the long ones, so the count
of iterations hardly grows with the network.

Kernels get the dimension as the length of a tuple, `axes`, which is known when they are compiled.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.arrays import Bools, Floats, Ints
from lsmcore.compiled import kernel, subroutine
from lsmcore.linalg.cholesky import Cholesky
from lsmcore.linalg.coarse import factor_grid
from lsmcore.linalg.grid import Grid

Singles = NDArray[np.float32]
Counts = NDArray[np.uint32]
# The share of its elastic stiffness that keeps a node's block from being singular.
_NODE_SHIFT = 1e-4


class Links(NamedTuple):
    """Each spring from both of its ends, so that a thread writes to its own nodes alone.

    Single precision halves the traffic. It only bends the direction of a correction.
    """

    axes: tuple[int, ...]
    starts: Counts  # each node's first link
    others: Counts  # the node at each link's far end
    levers: Singles  # (links · d) the spring's direction times the root of its stiffness
    inverses: Singles  # (n · d · d) of the diagonal blocks
    free: Singles  # (n · d) 1, or 0 where the coordinate is held
    weights: Singles  # (n · 2ᵈ) of the corners of each node's cell


class Sources(NamedTuple):
    """What the links are made from."""

    springs: Counts
    directions: Singles  # (links · d)
    shifts: Floats  # (n,)


def link_up(
    grid: Grid, springs: Ints, vectors: Floats, free: Bools, stiffness: Floats
) -> tuple[Links, Sources, Cholesky, Ints]:
    """Also returns the grid's factor, and (cells, 2ᵈ · d) where each cell's unknowns are in it."""
    n_nodes, dim = free.shape
    ends = grid.order.argsort()[springs].ravel()
    starts, halves = _sort_by_node(ends, n_nodes)
    others, owners = ends[halves ^ 1].astype(np.uint32), (halves >> 1).astype(np.uint32)
    spans = vectors[owners] * (1 - 2 * (halves & 1))[:, None]
    directions = (spans / np.sqrt(np.einsum("la,la->l", spans, spans))[:, None]).astype(np.float32)
    carried = np.bincount(ends, np.repeat(stiffness, 2), minlength=n_nodes)
    sources = Sources(
        owners, directions.ravel(), _NODE_SHIFT * np.maximum(carried, stiffness.min())
    )
    links = Links(
        axes=tuple(range(dim)),
        starts=starts,
        others=others,
        levers=np.empty(directions.size, dtype=np.float32),
        inverses=np.empty(n_nodes * dim * dim, dtype=np.float32),
        free=free[grid.order].astype(np.float32).ravel(),
        weights=np.empty(n_nodes * 2**dim, dtype=np.float32),
    )
    set_stiffness(links, sources, stiffness)
    matrices = _cell_matrices(links, grid.cell_starts, grid.places, spans / grid.sides)
    return links, sources, *factor_grid(matrices, grid.corners, float(stiffness.min()))


@kernel
def _sort_by_node(ends: Ints, n_nodes: int) -> tuple[Counts, Ints]:
    starts, order = np.zeros(n_nodes + 2, np.uint32), np.empty(len(ends), np.int64)
    for node in ends:
        starts[node + 2] += 1
    for node in range(n_nodes):
        starts[node + 2] += starts[node + 1]
    for half, node in enumerate(ends):
        order[starts[node + 1]] = half
        starts[node + 1] += 1
    return starts[:-1], order


@subroutine
def _weight(corner: int, place: Floats, dim: int) -> float:
    weight = 1.0
    for a in range(dim):
        weight *= place[a] if corner >> a & 1 else 1 - place[a]
    return weight


@kernel
def _cell_matrices(links: Links, cell_starts: Ints, places: Floats, spans: Floats) -> Floats:
    """Fill in the weights, and return each cell's stiffness under multilinear motions.

    A spring that leaves a cell sees that cell's motion continued. So cells share only corners,
    which keeps the grid's factor small.
    """
    dim = len(links.axes)
    n_corners, size = 1 << dim, dim << dim
    matrices, row, far = np.zeros((len(cell_starts) - 1, size, size)), np.empty(size), np.empty(dim)
    for cell in range(len(matrices)):
        matrix = matrices[cell]
        for node in range(cell_starts[cell], cell_starts[cell + 1]):
            for corner in range(n_corners):
                links.weights[node * n_corners + corner] = _weight(corner, places[node], dim)
            for link in range(links.starts[node], links.starts[node + 1]):
                for a in range(dim):
                    far[a] = places[node, a] + spans[link, a]
                for corner in range(n_corners):
                    here, there = _weight(corner, places[node], dim), _weight(corner, far, dim)
                    for a in range(dim):
                        moved = there * links.free[links.others[link] * dim + a]
                        moved -= here * links.free[node * dim + a]
                        row[corner * dim + a] = moved * links.levers[link * dim + a]
                for i in range(size):
                    half = row[i] / 2
                    for j in range(size):
                        matrix[i, j] += half * row[j]
    return matrices


@kernel
def set_stiffness(links: Links, sources: Sources, stiffness: Floats) -> None:
    dim, levers, directions = len(links.axes), links.levers, sources.directions
    for link in range(len(sources.springs)):
        root = np.sqrt(np.float32(stiffness[sources.springs[link]]))
        for a in range(dim):
            levers[link * dim + a] = root * directions[link * dim + a]
    for node in range(len(sources.shifts)):
        # In a plane, z is a held coordinate.
        xx = yy = zz = sources.shifts[node]
        xy = xz = yz = 0.0
        for link in range(links.starts[node], links.starts[node + 1]):
            x, y, z = vector_at(levers, link, dim)
            xx, yy, zz = xx + x * x, yy + y * y, zz + z * z
            xy, xz, yz = xy + x * y, xz + x * z, yz + y * z
        x, y, z = vector_at(links.free, node, dim)
        xy, xz, yz = xy * x * y, xz * x * z, yz * y * z
        cofactors = (
            (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy),
            (xz * yz - xy * zz, xx * zz - xz * xz, xy * xz - xx * yz),
            (xy * yz - xz * yy, xy * xz - xx * yz, xx * yy - xy * xy),
        )
        over = 1 / (xx * cofactors[0][0] + xy * cofactors[0][1] + xz * cofactors[0][2])
        for a in range(dim):
            for b in range(dim):
                links.inverses[(node * dim + a) * dim + b] = cofactors[a][b] * over


@subroutine
def vector_at(flat: Floats | Singles, index: int, dim: int) -> tuple[float, float, float]:
    """Unsigned indices spare the test for negative ones."""
    first = np.uint64(index) * np.uint64(dim)
    x, y = np.float64(flat[first]), np.float64(flat[first + np.uint64(1)])
    return x, y, np.float64(flat[first + np.uint64(2)]) if dim == 3 else 0.0


@subroutine
def put_vector(flat: Floats, index: int, dim: int, vector: tuple[float, float, float]) -> None:
    first = np.uint64(index) * np.uint64(dim)
    flat[first], flat[first + np.uint64(1)] = vector[0], vector[1]
    if dim == 3:
        flat[first + np.uint64(2)] = vector[2]
