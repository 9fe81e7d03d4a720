"""What a column or an array is, judged by its values, since its name may be any."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from lsmcore.utils.arrays import Floats

# Two independent frames put a quarter of their points or more this near, in spacings, to a point
# of the other. The species of one packing put hardly any. Where the blocks are
# irregular, only points that have barely moved are believed: more than random ones would be near.
_NEAR, _FEW, _MOST = 0.5, 0.05, 0.7


def is_whole(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "biu" or (
        values.dtype.kind == "f" and not np.any(np.modf(values)[0])
    )


def is_consecutive(ids: NDArray[Any]) -> bool:
    """Whether they are a permutation of n, n + 1, n + 2, …"""
    return ids.dtype.kind in "iuf" and bool(np.all(np.diff(np.sort(ids)) == 1))


def could_be_ids(values: NDArray[Any]) -> bool:
    labels = values.dtype.kind == "T" or is_whole(values)
    return len(values) > 2 and labels and len(np.unique(values)) == len(values)


def could_be_nodes(values: NDArray[Any], n_points: int) -> bool:
    """Whether they could be one end of each spring: numbers of points, and of many of them."""
    within = values.size > 3 and is_whole(values) and 0 <= values.min() <= values.max() <= n_points
    return bool(within) and 3 * len(np.unique(values)) > n_points


def are_components(names: Sequence[str]) -> bool:
    """Whether they are spelled as one vector's are: px and py, or centroid-0 and centroid-1."""
    places = zip_longest(*(name.lower() for name in names), fillvalue=" ")
    unlike = ["".join(sorted(letters)) for letters in places if len({*letters}) > 1]
    return len(unlike) == 1 and any(unlike[0] in run for run in ("xyz", "0123", "uvw", "abc"))


def overlap_as_frames(labels: NDArray[Any], positions: Floats) -> bool:
    """Whether the labels make blocks of about one size, each of which fills the same space."""
    _, block_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    sides = np.ptp(positions, axis=0)
    if len(sizes) < 2 or sizes.min() <= 3 or not sides.any():
        return False
    solid = sides > 1e-3 * sides.max()
    extents = [np.ptp(positions[block_of == k], axis=0) for k in range(min(len(sizes), 9))]
    if np.median(np.min(np.array(extents)[:, solid] / sides[solid], axis=1)) < 0.5:
        return False  # they are regions, or fibres
    spacing = (np.prod(sides[solid]) / len(positions)) ** (1 / solid.sum())
    some = slice(None, None, 1 + len(positions) // 10_000)
    distances, nearest = KDTree(positions).query(positions[some], k=4)
    strangers = (block_of[nearest] != block_of[some, None]) & (distances < _NEAR * spacing)
    in_runs = np.count_nonzero(np.diff(block_of)) == len(sizes) - 1
    alike = sizes.min() > sizes.max() / 2
    regular = (in_runs and alike) or sizes.min() == sizes.max()
    return bool((in_runs or alike) and strangers.any(axis=1).mean() > (_FEW if regular else _MOST))
