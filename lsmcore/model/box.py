"""The box in which points are generated."""

import numpy as np

from lsmcore.errors import InputError
from lsmcore.utils.arrays import Floats


def box_of(
    n_points: int, dim: int, density: float, aspect_ratio: float, box_tilt: float = 0.0
) -> Floats:
    """Its sides or, if it is tilted, its vectors."""
    side = (n_points / density / aspect_ratio) ** (1 / dim)
    sides = np.append(aspect_ratio, np.ones(dim - 1)) * side
    if not box_tilt:
        return sides
    if dim == 1:
        raise InputError("A box in 1D cannot be tilted.")
    vectors = np.diag(sides)
    vectors[1, 0] = box_tilt * side
    return vectors
