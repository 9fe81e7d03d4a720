"""What a part is made of, and where: struts, joints, the box that cuts them, and grips."""

from typing import NamedTuple

import numpy as np

from lsmcore.errors import InputError
from lsmcore.loads.grips import grip
from lsmcore.network.springs import AXES
from lsmcore.network.struts import StrutNetwork
from lsmcore.utils.arrays import Floats, Ints

# A grip is at least this share of the specimen's length, so that there is something to hold.
_SHORTEST_GRIP = 0.1


class Block(NamedTuple):
    """The parallelogram or parallelepiped that (d, d) `vectors` span from a corner."""

    corner: Floats
    vectors: Floats


class Layout(NamedTuple):
    """With a box, the struts and joints are all the images that reach into it."""

    ends: Floats  # (struts, 2, d)
    thickness: Floats
    joints: Floats  # (joints, d)
    joint_thickness: Floats  # that of the thickest strut at each
    box: Block | None


def layout_of(network: StrutNetwork) -> Layout:
    thickness, positions, box = network.thickness, network.positions, network.cell
    widest = np.zeros(network.n_nodes)
    np.maximum.at(widest, network.springs.ravel(), thickness.repeat(2))
    joints, widest = positions[widest > 0], widest[widest > 0]
    ends = positions[network.springs[:, :1]] + network.vectors[:, None] * [[0], [1]]
    if box is None:
        return Layout(ends, thickness, joints, widest, None)

    def images(points: Floats, diameters: Floats) -> tuple[Floats, Floats]:
        """Of shapes that lie within a radius of the hull of their (shapes, k, d) points."""
        centres, radii = points.mean(axis=1), 0.6 * diameters  # a polygon's corners stand out
        reach = np.linalg.norm(points[:, 0] - centres, axis=1) + radii
        which, offsets = box.images_around(centres, float(reach.max()))
        moved = points[which] + box.cartesian(offsets)[:, None]
        shares, margins = box.fractional(moved), radii[which, None] / box.widths
        inside = np.all((shares.max(axis=1) > -margins) & (shares.min(axis=1) < 1 + margins), 1)
        return moved[inside], diameters[which[inside]]

    joints, widest = images(joints[:, None], widest)
    window = Block(np.zeros(network.dim), box.vectors)
    return Layout(*images(ends, thickness), joints[:, 0], widest, window)


def count_split(network: StrutNetwork) -> int:
    """How many struts a face of the box cuts from end to end, and so leaves thinner."""
    if (box := network.cell) is None:
        return 0
    first = box.fractional(network.positions[network.springs[:, 0]])
    first -= np.rint(first)
    gaps = np.maximum(np.abs(first), np.abs(first + box.fractional(network.vectors))) * box.widths
    return int(np.count_nonzero(gaps.min(axis=1) < network.thickness / 2))


def grips_of(
    network: StrutNetwork, direction: str, depth: float, length: float | None
) -> tuple[Block, Block]:
    """Blocks over the nodes that `grip` clamps, with its gauge length between them."""
    load = grip(direction=direction, depth=depth).on(network)
    axis, margin = AXES.index(direction[-1]), 0.6 * float(network.thickness.max())
    low, high = network.positions.min(axis=0) - margin, network.positions.max(axis=0) + margin
    moved: Ints = load.constraints[load.moving_grip].indices // network.dim
    top = network.positions[moved, axis].min()
    bottom = top - load.gauge_length
    covering = max(bottom - low[axis], high[axis] - top)
    if length is not None and length < covering:
        raise InputError(
            f"Grips {length:g} long would leave clamped struts bare. Make grip_length at least "
            f"{1.001 * covering:.4g}, or grip_depth less."
        )
    along, sides = np.arange(network.dim) == axis, high - low
    sides[axis] = length or max(covering, _SHORTEST_GRIP * sides[axis])
    return (
        Block(np.where(along, bottom - sides[axis], low), np.diag(sides)),
        Block(np.where(along, top, low), np.diag(sides)),
    )
