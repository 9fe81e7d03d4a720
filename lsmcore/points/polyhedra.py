"""Voronoi cells in 3D: freud (Voro++) finds each one's neighbours, and we measure its faces.

freud rounds positions to single precision, and gives no centroids. So each face is cut anew from
its bisecting plane, by Sutherland–Hodgman clipping in double precision.
"""

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.points.neighbours import closest_distance
from lsmcore.points.pointset import PointSet
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory

Triple = tuple[float, float, float]

# In mean spacings. Voro++ ends the process if two points nearly coincide.
_CLOSEST_PAIR, _ROUNDING = 1e-3, 1e-10
# In a box whose sides differ by more, Voro++ can be slower than a triangulation.
_MOST_OBLONG = 10.0
_BYTES_PER_POINT = 4_000


def polyhedra(points: PointSet) -> tuple[Floats, Floats] | None:
    """Each cell's volume, and the vector from its point to its centroid. None where freud fails.

    It is not tried in a skewed box.
    """
    if (
        points.dim != 3
        or (cell := points.cell.reduced).is_skewed
        or not (n_points := points.n_points)
    ):
        return None
    spacing = cell.spacing(n_points)
    positions, cell = cell.wrap(points.positions) / spacing, cell.in_units(spacing)
    box = cell.array
    if box.max() > _MOST_OBLONG * box.min() or closest_distance(positions, cell) < _CLOSEST_PAIR:
        return None
    require_memory(_BYTES_PER_POINT * n_points, f"Tessellating {n_points:,} points", "Use fewer.")

    import freud  # slow to import

    with freud.NumThreads(1):
        found = freud.locality.Voronoi().compute((freud.Box(*box), positions - box / 2)).nlist
    ends = found.point_indices.astype(np.int64)
    bonds = positions[ends] - positions[found.query_point_indices]
    bonds += cell.cartesian(cell.offsets_of(found.vectors - bonds))
    starts = np.searchsorted(found.query_point_indices, np.arange(n_points + 1))
    volumes, moments = _integrate(bonds, ends, starts, float(np.linalg.norm(box)))
    # A cell that lacks a neighbour is too large, so if they fill the box exactly, all are right.
    if not (volumes.all() and abs(volumes.mean() - 1) < 1e-12):
        return None
    return volumes * spacing**3, moments / volumes[:, None] * spacing


@kernel
def _integrate(bonds: Floats, ends: Ints, starts: Ints, reach: float) -> tuple[Floats, Floats]:
    """Volumes and first moments, from the pyramids on the faces. No cell is wider than `reach`.

    freud leaves out some small faces. The point beyond one is found among a neighbour's neighbours.
    """
    volumes, moments = np.zeros(len(starts) - 1), np.zeros((len(starts) - 1, 3))
    most = 2 * np.diff(starts).max() + 8
    own, own_ends = np.empty((most, 3)), np.empty(most, np.int64)
    polygon, spare = np.empty((most, 2)), np.empty((most, 2))
    for cell in range(len(volumes)):
        n_faces = 0
        for bond in range(starts[cell], starts[cell + 1]):
            own[n_faces], own_ends[n_faces], n_faces = bonds[bond], ends[bond], n_faces + 1
        face = 0
        while face < n_faces:
            x, y, z = own[face, 0], own[face, 1], own[face, 2]
            length = np.sqrt(x * x + y * y + z * z)
            axes = u, v = _axes_normal_to(x / length, y / length, z / length)
            for corner in range(4):
                polygon[corner, 0] = reach if corner in (0, 3) else -reach
                polygon[corner, 1] = reach if corner < 2 else -reach
            count = 4
            for other in range(n_faces):
                if other != face:
                    line = _bisector((x, y, z), axes, own[other, 0], own[other, 1], own[other, 2])
                    count = _clip(polygon, count, line, spare)
                    polygon, spare = spare, polygon
            area, along_u, along_v = _area_and_moments(polygon, count)
            volumes[cell] += area * length / 6
            for axis in range(3):
                on_face = area * own[face, axis] / 2 + along_u * u[axis] + along_v * v[axis]
                moments[cell, axis] += on_face * length / 8

            neighbour, face = own_ends[face], face + 1
            for bond in range(starts[neighbour], starts[neighbour + 1]):
                p, q, r = x + bonds[bond, 0], y + bonds[bond, 1], z + bonds[bond, 2]
                if n_faces < most and _cuts(polygon, count, _bisector((x, y, z), axes, p, q, r)):
                    own[n_faces], own_ends[n_faces], n_faces = (p, q, r), ends[bond], n_faces + 1
                    face, volumes[cell], moments[cell] = 0, 0.0, 0.0  # begin the cell again
                    break
    return volumes, moments


@subroutine
def _axes_normal_to(x: float, y: float, z: float) -> tuple[Triple, Triple]:
    """Two unit vectors, normal to this one and to each other."""
    sign = 1.0 if z >= 0 else -1.0
    a = -1 / (sign + z)
    return (1 + sign * x * x * a, sign * x * y * a, -sign * x), (x * y * a, sign + y * y * a, -y)


@subroutine
def _bisector(bond: Triple, axes: tuple[Triple, Triple], p: float, q: float, r: float) -> Triple:
    """On a bond's face, the cell's point is nearer than the point (p, q, r) where a u + b v ≤ c."""
    (x, y, z), (u, v) = bond, axes
    c = (p * (p - x) + q * (q - y) + r * (r - z)) / 2
    return u[0] * p + u[1] * q + u[2] * r, v[0] * p + v[1] * q + v[2] * r, c


@subroutine
def _cuts(polygon: Floats, count: int, line: Triple) -> bool:
    (a, b, c), excess = line, 0.0
    for corner in range(count):
        excess = max(excess, a * polygon[corner, 0] + b * polygon[corner, 1] - c)
    return excess > _ROUNDING


@subroutine
def _clip(polygon: Floats, count: int, line: Triple, kept: Floats) -> int:
    """Put the part with a u + b v ≤ c in `kept`, and return how many corners it has."""
    (a, b, c), size = line, 0
    for corner in range(count):
        following = corner + 1 if corner + 1 < count else 0
        here = a * polygon[corner, 0] + b * polygon[corner, 1] - c
        there = a * polygon[following, 0] + b * polygon[following, 1] - c
        if here <= 0 and size < len(kept):
            kept[size, 0], kept[size, 1] = polygon[corner, 0], polygon[corner, 1]
            size += 1
        if here * there < 0 and size < len(kept):
            for axis in range(2):
                step = polygon[following, axis] - polygon[corner, axis]
                kept[size, axis] = polygon[corner, axis] + here / (here - there) * step
            size += 1
    return size


@subroutine
def _area_and_moments(polygon: Floats, count: int) -> tuple[float, float, float]:
    """By the shoelace formula."""
    area = along_u = along_v = 0.0
    for corner in range(count):
        following = corner + 1 if corner + 1 < count else 0
        u, v = polygon[corner, 0], polygon[corner, 1]
        next_u, next_v = polygon[following, 0], polygon[following, 1]
        triangle = (u * next_v - next_u * v) / 2
        area += triangle
        along_u += triangle * (u + next_u) / 3
        along_v += triangle * (v + next_v) / 3
    return area, along_u, along_v
