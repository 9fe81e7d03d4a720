"""Where a network's springs lie on the page."""

from itertools import product
from typing import NamedTuple

import numpy as np

from lsmcore.network.springs import AXES, SpringNetwork
from lsmcore.points.box import wrap
from lsmcore.utils.arrays import Floats, Ints

# More springs than this cannot be told apart, so only a part of a periodic network is drawn.
_MOST_SPRINGS = 36_000
# An open frame in 3D with no more springs than this is drawn whole, in an oblique view.
_FEW_SPRINGS = 150
_OBLIQUE = np.array([[1.0, 0.0], [0.0, 1.0], [0.38, 0.27]])
# A slab has so many springs over the square of one's length, and is at most so many lengths thick.
_CROWDING, _THICKEST = 9.0, 3.0


class View(NamedTuple):
    springs: Ints  # which spring each segment is, from back to front
    segments: Floats  # (k, 2, 2)
    frame: Floats | None  # the sides at which a periodic plane is cut off
    projection: Floats  # (d, 2) from space to the page
    depths: Floats  # of each segment, from 0 at the front to 1 at the back
    note: str  # what is left out


def view_of(
    network: SpringNetwork, focus: Ints, centred: bool = False, direction: Floats | None = None
) -> View:
    """The first of `focus` is in the middle of a slab, of a part, or of a `centred` box.

    A 3D network is shown by a slab, in a plane that holds the load's `direction`.
    """
    middles = network.positions[network.springs[:, 0]] + network.vectors / 2
    springs, depths = np.arange(network.n_springs), np.zeros(network.n_springs)
    projection, notes = _OBLIQUE[: network.dim], []
    if network.dim == 3 and (network.box is not None or network.n_springs > _FEW_SPRINGS):
        sides = np.ptp(network.positions, axis=0) if network.box is None else network.box
        normal = _normal(sides, direction)
        projection = np.delete(np.eye(3), normal, axis=1)
        springs, depths = _slab(network, middles[:, normal], focus, sides, normal)
        plane = AXES.replace(AXES[normal], "")
        notes.append(f"{plane} {'slab' if len(springs) < network.n_springs else 'view'}")
    middles, halves = middles @ projection, network.vectors[springs] @ projection / 2
    if network.box is None or network.dim == 1:
        segments = _segments(middles[springs], halves)
        return View(springs, segments, None, projection, depths, ", ".join(notes))

    box, share = network.box @ projection, min(1.0, _MOST_SPRINGS / len(springs)) ** 0.5
    sides = share * box
    notes += ["a part of the box"] * (share < 1)
    shift = sides / 2 - middles[focus[0]] if (share < 1 or centred) and len(focus) else 0
    # A spring across the boundary appears at both sides, cut off by the frame.
    images = wrap(middles[springs] + shift, box)[:, None] + [*product((-1, 0, 1), repeat=2)] * box
    seen = np.all(np.abs(images - sides / 2) <= sides / 2 + np.abs(halves)[:, None], axis=2)
    rows = np.nonzero(seen)[0]
    segments = _segments(images[seen], halves[rows])
    return View(springs[rows], segments, sides, projection, depths[rows], ", ".join(notes))


def on_page(positions: Floats) -> Floats:
    return positions @ _OBLIQUE[: positions.shape[-1]]


def _normal(sides: Floats, direction: Floats | None) -> int:
    """The last axis that the load leaves alone, unless another is far shorter."""
    loaded = np.zeros(3) if direction is None else np.sign(np.abs(direction).sum(axis=0))
    return min((2, 1, 0), key=lambda k: (loaded[k], 2 * sides[k] > sides.max()))


def _slab(
    network: SpringNetwork, heights: Floats, focus: Ints, sides: Floats, normal: int
) -> tuple[Ints, Floats]:
    """The springs whose middles lie in it, from back to front, and their depths."""
    length, side = float(network.lengths.mean()), sides[normal]
    crowded = _CROWDING * np.prod(sides) / (network.n_springs * length**2)
    thickness = min(crowded, _THICKEST * length) or side or length
    centre = heights[focus[0] if len(focus) else np.argsort(heights)[len(heights) // 2]]
    heights = heights - centre
    if network.box is not None:
        heights = (heights + side / 2) % side - side / 2
    inside = np.flatnonzero((np.abs(heights) <= thickness / 2) | (side <= thickness))
    inside = inside[np.argsort(heights[inside], kind="stable")]
    return inside, np.clip((heights[inside[-1]] - heights[inside]) / thickness, 0, 1)


def _segments(middles: Floats, halves: Floats) -> Floats:
    return np.stack([middles - halves, middles + halves], axis=1)
