"""Where a network's springs lie on the page."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from lsmcore.network.springs import SpringNetwork
from lsmcore.points.box import wrap
from lsmcore.utils.arrays import Floats, Ints

# More nodes than this cannot be told apart, so only a part of a periodic network is drawn.
_MOST_NODES = {2: 12_000, 3: 600}
# An oblique view: the third axis recedes up and to the right.
_PROJECTION = np.array([[1.0, 0.0], [0.0, 1.0], [0.38, 0.27]])


class View(NamedTuple):
    springs: Ints  # which spring each segment is
    segments: Floats  # (k, 2, 2)
    frame: Floats | None  # the sides at which a periodic plane is cut off
    outline: Floats  # segments of the box, in 3D
    is_part: bool


def view_of(network: SpringNetwork, focus: Ints, centred: bool = False) -> View:
    """A part of a large network, or a `centred` box, has the first of `focus` in its middle."""
    springs, starts = np.arange(network.n_springs), network.positions[network.springs[:, 0]]
    middles, halves, none = starts + network.vectors / 2, network.vectors / 2, np.zeros((0, 2, 2))
    if network.box is None or network.dim == 1:
        return View(springs, _projected(middles, halves), None, none, False)

    share = min(1.0, _MOST_NODES[network.dim] / network.n_nodes) ** (1 / network.dim)
    sides, is_part = share * network.box, share < 1
    shift = sides / 2 - middles[focus[0]] if (is_part or centred) and len(focus) else 0
    middles = wrap(middles + shift, network.box)
    if network.dim == 3:
        inside = springs[np.all(middles <= sides, axis=1)]
        inside = inside[np.argsort(-middles[inside, 2])]  # the nearest are drawn last
        return View(
            inside, _projected(middles[inside], halves[inside]), None, _outline(sides), is_part
        )

    # A spring across the boundary appears at both sides, cut off by the frame.
    shown, segments = [], []
    for image in product((-1, 0, 1), repeat=2):
        moved = middles + np.multiply(image, network.box)
        seen = np.all(np.abs(moved - sides / 2) <= sides / 2 + np.abs(halves), axis=1)
        shown.append(springs[seen])
        segments.append(_projected(moved[seen], halves[seen]))
    return View(np.concatenate(shown), np.concatenate(segments), sides, none, is_part)


def on_page(positions: Floats) -> Floats:
    return positions @ _PROJECTION[: positions.shape[-1]]


def _projected(middles: Floats, halves: Floats) -> Floats:
    return on_page(np.stack([middles - halves, middles + halves], axis=1))


def _outline(sides: Floats) -> Floats:
    corners = np.array(list(product((0, 1), repeat=3)))
    edges = [pair for pair in combinations(corners, 2) if np.abs(pair[0] - pair[1]).sum() == 1]
    return on_page(np.array(edges) * sides)
