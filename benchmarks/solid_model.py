"""A periodic plate with holes, in plane stress, by quadratic finite elements."""

from itertools import pairwise, product
from math import ceil, sqrt

import numpy as np
import shapely
import skfem
from meshpy import triangle
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.models.elasticity import linear_elasticity

import lsmcore
from lsmcore.utils.arrays import Floats, Ints

# The cell's corner, as shares of its sides: off the nodes and struts of any lattice.
_CORNER = np.array([0.0731, 0.0417])
# The unit strains xx, yy and 2 xy.
_STRAINS = np.array([[[1, 0], [0, 0]], [[0, 0], [0, 1]], [[0, 0.5], [0.5, 0]]])


def cell_of(vectors: Floats) -> shapely.Polygon:
    return shapely.Polygon((_CORNER + np.array([[0, 0], [1, 0], [1, 1], [0, 1]])) @ vectors)


def union_of(network: lsmcore.StrutNetwork) -> tuple[shapely.Geometry, Floats]:
    """What one cell holds of its struts, which have round ends, and the cell's vectors."""
    assert network.cell is not None
    starts, vectors = network.positions[network.springs[:, 0]], network.cell.vectors
    shifts = np.array(list(product(range(-2, 3), repeat=2))) @ vectors
    lines = np.stack([starts, starts + network.vectors], axis=1) + shifts[:, None, None]
    struts = shapely.buffer(shapely.linestrings(lines), network.thickness / 2, quad_segs=8)
    cell = cell_of(vectors)
    whole = shapely.union_all(struts[shapely.intersects(struts, cell)])
    # A round end leaves vertices along the sides of its neighbours.
    return whole.simplify(1e-6 * network.thickness.min()).intersection(cell), vectors


def stiffness_of(
    solid: shapely.Geometry, vectors: Floats, poisson_ratio: float, size: float, level: int
) -> Floats:
    """The cell's (3, 3) stiffness in Voigt's order, for a solid of unit modulus."""
    mesh = _mesh_of(solid, cell_of(vectors), size, level)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=2)
    lame = poisson_ratio / (1 - poisson_ratio**2), 1 / (2 + 2 * poisson_ratio)
    matrix = linear_elasticity(*lame).assemble(basis)
    along_x, along_y = basis.split_indices()
    places = basis.doflocs[:, along_x].T
    affine, unknown = np.empty((basis.N, 3)), np.empty(basis.N, dtype=np.int64)
    nodes = _periodic_numbers(places, vectors)
    for axis, dofs in enumerate((along_x, along_y)):
        affine[dofs], unknown[dofs] = places @ _STRAINS[:, axis].T, 2 * nodes + axis
    # The rest of the motion is periodic, and one node is held.
    spread = sparse.csc_array((np.ones(basis.N), (np.arange(basis.N), unknown)))[:, 2:]
    reduced = sparse.csc_array(spread.T @ matrix @ spread)
    factor = splu(reduced, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    motion = affine - spread @ factor.solve(spread.T @ (matrix @ affine))
    return motion.T @ (matrix @ motion) / abs(np.linalg.det(vectors))


def _mesh_of(solid: shapely.Geometry, cell: shapely.Polygon, size: float, level: int) -> skfem.Mesh:
    """Triangles of about `size / level`, and finer at the corners, where the stress is singular.

    We place the nodes on the outline, so that those on opposite sides of the cell match.
    """
    points: list[Floats] = []
    facets: list[tuple[int, int]] = []
    for ring in shapely.get_rings(shapely.get_parts(solid)):
        first = len(points)
        for start, end in pairwise(shapely.get_coordinates(ring)):
            length = float(np.linalg.norm(end - start)) / size
            count = ceil(level * (length + 2 * sqrt(length)) - 1e-6)
            shares = np.sin(np.pi / 2 * np.arange(count) / count) ** 2
            points.extend(start + np.outer(shares, end - start))
        facets.extend(pairwise([*range(first, len(points)), first]))
    outline = triangle.MeshInfo()
    outline.set_points(points)
    outline.set_facets(facets)
    voids = shapely.get_parts(cell.buffer(size).difference(solid))
    outline.set_holes(shapely.get_coordinates(shapely.point_on_surface(voids)))
    largest = (size / level) ** 2 / 2
    made = triangle.build(outline, max_volume=largest, min_angle=25, allow_boundary_steiner=False)
    return skfem.MeshTri(np.array(made.points).T.copy(), np.array(made.elements).T.copy())


def _periodic_numbers(places: Floats, vectors: Floats) -> Ints:
    """One number for a node and its images."""
    shares = places @ np.linalg.inv(vectors) - _CORNER
    pairs = KDTree((shares + 2) % 1, boxsize=1).query_pairs(1e-10, output_type="ndarray")
    on_sides = np.flatnonzero(np.any(np.abs(shares - shares.round()) < 1e-10, axis=1))
    if not np.isin(on_sides, pairs).all():
        raise SystemExit("The mesh does not match on opposite sides of the cell.")
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(places),) * 2)
    return connected_components(links, directed=False)[1]
