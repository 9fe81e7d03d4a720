"""Periodic neighbours. SciPy's trees know rectangular boxes, and get a skewed one's images."""

import numpy as np
from scipy.spatial import KDTree

from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats, Ints


def pairs_within(positions: Floats, box: Box, radius: float) -> Ints:
    """(k, 2) each pair of points i < j whose nearest images are within `radius`, once."""
    if not box.is_skewed:
        tree = KDTree(box.wrap(positions), boxsize=box.array, balanced_tree=False)
        return tree.query_pairs(radius, output_type="ndarray")
    places, points = with_images(positions, box, radius)
    pairs = points[KDTree(places, balanced_tree=False).query_pairs(radius, output_type="ndarray")]
    keys = np.unique(pairs[pairs[:, 0] < pairs[:, 1]] @ [len(positions), 1])
    return np.column_stack(np.divmod(keys, len(positions)))


def nearest_points(
    places: Floats, positions: Floats, box: Box, ranks: list[int]
) -> tuple[Floats, Ints]:
    """(places, ranks) how far the points of these `ranks`, from 1, are from each, and which.

    Beyond half the shortest period, a skewed box counts a point again for each of its images.
    """
    if not box.is_skewed:
        inside = box.wrap(positions)
        tree = KDTree(inside, boxsize=box.array, balanced_tree=False, compact_nodes=False)
        return tree.query(inside if places is positions else places, ranks)
    margin, places = 3 * box.spacing(len(positions)), box.reduced.wrap(places)
    while True:
        images, points = with_images(positions, box, margin)
        distances, found = KDTree(images, balanced_tree=False).query(places, ranks)
        if distances.max() <= margin:
            return distances, points[found]
        margin = min(distances.max(), 2 * margin)


def closest_distance(positions: Floats, box: Box) -> float:
    """Between any two points or their images."""
    return min(float(nearest_points(positions, positions, box, [2])[0].min()), box.shortest_period)


def with_images(positions: Floats, box: Box, margin: float | Floats) -> tuple[Floats, Ints]:
    """The places of all images within `margin` of the reduced box, and each one's point."""
    inside = box.reduced.wrap(positions)
    points, offsets = box.reduced.images_around(inside, margin)
    return inside[points] + box.reduced.cartesian(offsets), points
