"""Points as other programs hold them: in three dimensions, in a box of three vectors."""

from typing import Any

import numpy as np

from lsmcore.errors import InputError
from lsmcore.points.box import sides_of
from lsmcore.points.pointset import PointSet
from lsmcore.utils.arguments import ArgumentTypeError
from lsmcore.utils.arrays import Floats, as_floats

SKEWED = "the box is skewed, and only rectangular ones are supported. Use a rectangular supercell."
# In spacings. Tilting a spring by this much changes its stiffness in the plane by 1e-8.
NOISE = 1e-4


def as_points(system: Any) -> PointSet:
    """A PointSet from ASE's `Atoms`, or from freud's `(box, points)` or a `NeighborQuery`.

    The box must be periodic and rectangular. A z that varies only by noise is dropped.

    >>> as_points(([4, 4], [[1, 2, 0], [3, 1, 0]]))
    PointSet(2 points, box [4.0, 4.0])
    """
    if isinstance(system, PointSet):
        return system
    if all(hasattr(system, name) for name in ("positions", "cell", "pbc")):
        positions, vectors, periodic = system.positions, np.array(system.cell), system.pbc
    elif hasattr(system, "box") and hasattr(system, "points"):
        return as_points((system.box, system.points))
    elif isinstance(system, tuple) and len(system) == 2:
        positions, (vectors, periodic) = system[1], _box_of(system[0])
    else:
        raise ArgumentTypeError(
            f"points must be a PointSet, ASE's Atoms or freud's (box, points), not "
            f"{type(system).__name__}. Make one with stealthy_points, read_points or "
            "PointSet(positions, box)."
        )
    if (sides := sides_of(vectors)) is None:
        raise InputError(SKEWED.replace("the", "The", 1))
    positions = as_floats("positions", positions, (None, None))
    if positions.shape[1] == 2 or (positions.shape[1] == 3 and thickness(positions, sides) < NOISE):
        positions, sides = positions[:, :2], sides[:2]
    if not all(periodic[: len(sides)]):
        raise InputError("The box is not periodic. To treat it so, use PointSet(positions, box).")
    return PointSet(positions, sides)


def _box_of(given: Any) -> tuple[Floats, Any]:
    """The vectors of a box, and which are periodic. freud would round plain sides to float32."""
    if isinstance(given, list | tuple | np.ndarray) and np.shape(given) in ((2,), (3,)):
        return np.diag(as_floats("box", given, (None,))), (True, True, True)
    import freud  # slow to import

    try:
        box = freud.box.Box.from_box(given)
    except (TypeError, ValueError) as error:
        raise ArgumentTypeError(
            f"A pair must be (sides, points), or as in freud: {error}"
        ) from None
    return box.to_matrix().T, box.periodic


def thickness(positions: Floats, box: Floats | None) -> float:
    """How far z varies, in spacings of the points in the plane. Noise may wrap round the box."""
    if len(positions) < 2:
        return np.inf
    heights = positions[:, 2] - positions[0, 2]
    if box is not None and len(box) == 3 and box[2] > 0:
        heights = heights - box[2] * np.rint(heights / box[2])
    if not (spread := float(np.ptp(heights))):
        return 0.0
    area = float(np.prod(np.ptp(positions[:, :2], axis=0)))
    return spread / (area / len(positions)) ** 0.5 if area else np.inf
