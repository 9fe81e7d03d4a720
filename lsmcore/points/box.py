"""Periodic rectangular boxes, given by their side lengths."""

from math import prod

import numpy as np
from numpy.typing import ArrayLike

from lsmcore.errors import InputError
from lsmcore.utils.arguments import expect_numbers
from lsmcore.utils.arrays import Floats, as_floats, require
from lsmcore.utils.limits import MAX_POINTS

# With spring constants fixed, yield strain goes as 1/spacing, so boxes grow at the paper's density.
PAPER_DENSITY = 150.0


def box_for(
    n_points: int, dim: int = 2, box: ArrayLike | None = None, density: float = PAPER_DENSITY
) -> Floats:
    """The box given, checked; or else the cube that holds the points at `density`."""
    if not (isinstance(n_points, int | np.integer) and 1 <= n_points <= MAX_POINTS):
        raise InputError(
            f"n_points must be a whole number from 1 to {MAX_POINTS:,}, not {n_points}."
        )
    if box is not None:
        dim = np.size(box)
    if dim not in (1, 2, 3):
        raise InputError(f"The dimension must be 1, 2 or 3, not {dim}.")
    expect_numbers(density=density)
    if not 0 < density < np.inf:
        raise InputError(f"density must be positive, not {density}.")
    sides = as_floats("box", (n_points / density) ** (1 / dim) if box is None else box, (dim,))
    require("box", sides, sides > 0, "positive")
    return sides


def solid_sides(positions: Floats, box: Floats | None) -> Floats:
    """Those of the box or, without one, of the points' bounding box, less any that are flat."""
    sides = np.ptp(positions, axis=0) if box is None else box
    return sides[sides > 1e-12 * sides.max()]


def spacing_of(positions: Floats, box: Floats | None) -> float:
    return mean_spacing(len(positions), solid_sides(positions, box))


def mean_spacing(n_points: int, box: Floats) -> float:
    return float((np.float64(prod(box.tolist())) / n_points) ** (1 / len(box)))


def closest_distance(positions: Floats, box: Floats) -> float:
    """Between any two points or their images."""
    from scipy.spatial import KDTree  # slow to import

    wrapped = wrap(positions, box)
    return float(min(KDTree(wrapped, boxsize=box).query(wrapped, k=2)[0][:, 1].min(), box.min()))


def wrap(positions: Floats, box: Floats) -> Floats:
    """The images in [0, box)."""
    wrapped = np.mod(positions, box)
    return np.where(wrapped < box, wrapped, 0.0)  # a tiny negative number rounds up to the side
