"""The box in which points are generated."""

import numpy as np

from lsmcore.utils.arrays import Floats


def box_of(n_points: int, dim: int, density: float, aspect_ratio: float) -> Floats:
    side = (n_points / density / aspect_ratio) ** (1 / dim)
    return np.append(aspect_ratio, np.ones(dim - 1)) * side
