"""The Delaunay triangles of ordinary points in a periodic plane, by gift wrapping round each.

It is several times faster than Qhull, and its order of triangles numbers a Voronoi network's nodes.
It leaves degenerate sets to Qhull: those with ties or close pairs, and very uneven ones.
"""

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.points.cell_lists import sort_into_cells
from lsmcore.utils.arrays import Floats, Ints

# In mean spacings: how far a point looks at first and at most, and what counts as a tie.
_FIRST_REACH, _FARTHEST_REACH, _TIE = 2.0, 16.0, 1e-9
_CLOSE = 1e-4
_MOST_NEIGHBOURS = 2_000
_DEGENERATE, _OUT_OF_REACH = -1, -2


@kernel
def triangles(positions: Floats, box: Floats) -> Ints:
    """(2n, 3, 3): each corner's node and image, the lowest first. Empty if the set is degenerate.

    `positions` are in the box, and in mean spacings.
    """
    n_points = len(positions)
    n_x, n_y = max(int(box[0]), 1), max(int(box[1]), 1)
    starts, order = sort_into_cells(positions, box, np.array([n_x, n_y]))

    found, count = np.zeros((2 * n_points, 3, 3), np.int64), 0
    bonds, labels = np.empty((_MOST_NEIGHBOURS, 2)), np.empty((_MOST_NEIGHBOURS, 3), np.int64)
    ring = np.empty(_MOST_NEIGHBOURS + 1, np.int64)
    for point in order:
        reach, size = _FIRST_REACH, _OUT_OF_REACH
        while size == _OUT_OF_REACH and reach <= _FARTHEST_REACH:
            near = _gather(positions, box, (n_x, n_y), starts, order, point, reach, bonds, labels)
            size = _gift_wrap(bonds[:near], reach, ring) if near >= 0 else _DEGENERATE
            reach *= 1.5
        if size < 0:
            return found[:0]
        for k in range(size):
            one, other = labels[ring[k]], labels[ring[k + 1]]
            if one[0] == point or other[0] == point or one[0] == other[0] or count > len(found):
                return found[:0]
            if point < min(one[0], other[0]):
                if count < len(found):
                    place = int(one[0] > other[0])
                    found[count, 0, 0] = point
                    for part in range(3):
                        found[count, 1 + place, part], found[count, 2 - place, part] = (
                            one[part],
                            other[part],
                        )
                count += 1
    return found if count == len(found) else found[:0]


@subroutine
def _gather(
    positions: Floats,
    box: Floats,
    shape: tuple[int, int],
    starts: Ints,
    order: Ints,
    point: int,
    reach: float,
    bonds: Floats,
    labels: Ints,
) -> int:
    """List the bonds to all images within reach, with their nodes and boxes; -1 if too many."""
    (n_x, n_y), x, y, count = shape, positions[point, 0], positions[point, 1], 0
    columns = range(int(np.floor((x - reach) / box[0] * n_x)), int((x + reach) / box[0] * n_x) + 1)
    rows = range(int(np.floor((y - reach) / box[1] * n_y)), int((y + reach) / box[1] * n_y) + 1)
    for column in columns:
        for row in rows:
            (image_x, own_column), (image_y, own_row) = divmod(column, n_x), divmod(row, n_y)
            cell = own_column * n_y + own_row
            for other in order[starts[cell] : starts[cell + 1]]:
                if count == len(bonds):
                    return -1
                bonds[count, 0] = dx = positions[other, 0] - x + image_x * box[0]
                bonds[count, 1] = dy = positions[other, 1] - y + image_y * box[1]
                labels[count, 0], labels[count, 1], labels[count, 2] = other, image_x, image_y
                is_itself = other == point and image_x == 0 and image_y == 0
                count += dx * dx + dy * dy <= reach * reach and not is_itself
    return count


@subroutine
def _gift_wrap(bonds: Floats, reach: float, ring: Ints) -> int:
    """Put the point's neighbours in `ring`, anticlockwise and the first again. Returns how many.

    The nearest is one. The next is the one whose circle with the last is centred least far left.
    """
    nearest = np.inf
    for k in range(len(bonds)):
        square = bonds[k, 0] ** 2 + bonds[k, 1] ** 2
        if square < nearest:
            nearest, ring[0] = square, k
    if nearest < _CLOSE**2:
        return _DEGENERATE
    for size in range(len(bonds)):
        x, y = bonds[ring[size], 0], bonds[ring[size], 1]
        least = second = np.inf
        for k in range(len(bonds)):
            u, v = bonds[k, 0], bonds[k, 1]
            area = x * v - y * u
            if area > 0 and k != ring[size]:
                left = (u * (u - x) + v * (v - y)) / area
                second = min(second, max(left, least))
                if left < least:
                    least, ring[size + 1] = left, k
        if not (x * x + y * y) * (1 + least * least) < reach * reach:  # the circle's diameter
            return _OUT_OF_REACH
        if second - least < _TIE * (1 + least * least):
            return _DEGENERATE
        if ring[size + 1] == ring[0]:
            return size + 1
    return _DEGENERATE if len(bonds) else _OUT_OF_REACH
