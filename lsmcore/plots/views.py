"""Where a network's springs lie on the page."""

from itertools import product
from typing import NamedTuple

import numpy as np

from lsmcore.network.springs import AXES, SpringNetwork
from lsmcore.points.box import Box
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
    outline: Floats | None = None  # (4, 2) of a skewed box, within the frame


def view_of(
    network: SpringNetwork,
    focus: Ints,
    centred: bool = False,
    direction: Floats | None = None,
    margin: float = 0.0,
) -> View:
    """The first of `focus` is in the middle of a slab, of a part, or of a `centred` box.

    A 3D network is shown by a slab, in a plane that holds the load's `direction`. Springs within
    `margin` of a periodic frame are kept too.
    """
    middles = network.positions[network.springs[:, 0]] + network.vectors / 2
    if network.cell and network.cell.is_skewed and network.dim > 1:
        return _skewed_view(network, network.cell, middles, focus, centred, direction, margin)
    springs, depths = np.arange(network.n_springs), np.zeros(network.n_springs)
    projection, notes = _OBLIQUE[: network.dim], []
    if network.dim == 3 and (network.box is not None or network.n_springs > _FEW_SPRINGS):
        sides = network.cell.sides if network.cell else np.ptp(network.positions, axis=0)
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
    inside = Box(box).wrap(middles[springs] + shift)
    images = inside[:, None] + [*product((-1, 0, 1), repeat=2)] * box
    seen = np.all(
        np.abs(images - sides / 2) <= sides / 2 + margin + np.abs(halves)[:, None], axis=2
    )
    rows = np.nonzero(seen)[0]
    segments = _segments(images[seen], halves[rows])
    return View(springs[rows], segments, sides, projection, depths[rows], ", ".join(notes))


def _skewed_view(
    network: SpringNetwork,
    box: Box,
    middles: Floats,
    focus: Ints,
    centred: bool,
    direction: Floats | None,
    margin: float,
) -> View:
    """A window on the endless network: round the box in 2D, and on a slab in 3D."""
    dim, half_springs, notes = network.dim, network.vectors / 2, []
    centre, sides = box.corners.mean(axis=0), np.ptp(box.corners, axis=0)
    projection, normal = np.eye(2), None
    if dim == 3:
        normal = _normal(box.sides, direction)
        projection, sides = np.delete(np.eye(3), normal, axis=1), box.sides.copy()
        sides[normal] = _thickness(network, box.volume)
        notes.append(f"{AXES.replace(AXES[normal], '')} slab")
    n_shown = network.n_springs * np.prod(sides) / box.volume
    share = min(1.0, _MOST_SPRINGS / float(n_shown)) ** 0.5
    notes += ["a part of the box"] * (share < 1)
    if dim == 3 or share < 1 or (centred and len(focus)):
        centre = middles[focus[0] if len(focus) else 0]
    frame = share * sides @ projection
    beyond = margin + np.abs(half_springs).max(axis=0)
    reach = np.where(projection.any(axis=1), share * sides + 2 * beyond, sides)
    springs, offsets = box.images_between(middles, centre - reach / 2, centre + reach / 2)
    places = middles[springs] + box.cartesian(offsets) - centre
    depths = np.zeros(len(springs)) if normal is None else 0.5 - places[:, normal] / sides[normal]
    places, halves = places @ projection, half_springs[springs] @ projection
    seen = np.flatnonzero(np.all(np.abs(places) <= frame / 2 + margin + np.abs(halves), axis=1))
    seen = seen[np.argsort(-depths[seen], kind="stable")]
    segments = _segments(places[seen] + frame / 2, halves[seen])
    outline = outline_of(box) - box.corners.min(axis=0) if dim == 2 and share == 1 else None
    depths = depths[seen].clip(0, 1)
    return View(springs[seen], segments, frame, projection, depths, ", ".join(notes), outline)


def outline_of(box: Box) -> Floats:
    """The corners of a 2D box, in turn."""
    return box.corners[[0, 1, 3, 2]]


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
    thickness = _thickness(network, float(np.prod(sides))) or side or length
    centre = heights[focus[0] if len(focus) else np.argsort(heights)[len(heights) // 2]]
    heights = heights - centre
    if network.box is not None:
        heights = (heights + side / 2) % side - side / 2
    inside = np.flatnonzero((np.abs(heights) <= thickness / 2) | (side <= thickness))
    inside = inside[np.argsort(heights[inside], kind="stable")]
    return inside, np.clip((heights[inside[-1]] - heights[inside]) / thickness, 0, 1)


def _thickness(network: SpringNetwork, volume: float) -> float:
    length = float(network.lengths.mean())
    return min(_CROWDING * volume / (network.n_springs * length**2), _THICKEST * length)


def _segments(middles: Floats, halves: Floats) -> Floats:
    return np.stack([middles - halves, middles + halves], axis=1)
