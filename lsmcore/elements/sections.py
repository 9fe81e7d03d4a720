"""A strut's cross-section as fibres, each of which is stretched or compressed and no more.

Places are in thicknesses, and areas are shares of the whole. The area and the second moment are
exact, and for a rectangle so is the plastic moment. The other freedoms are chosen to make the
largest error of the plastic capacity least, over every mix of force and bending and, for a rod,
every axis. That error is 1.2% for both.

Stored results hold the state of these very fibres, so they must never change.
"""

from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats

# Gauss–Lobatto: sections at the ends and the middle stand for these shares of the length.
SECTION_WEIGHTS = np.array([1, 4, 1]) / 6
# No two struts of a lattice go equally far along this.
_OBLIQUE = np.array([1.0, 2**0.5, pi])


class Section(NamedTuple):
    places: Floats  # (fibres, d − 1)
    areas: Floats
    shear_factor: float
    most_on_axis: int  # fibres that the neutral axis of a hinge can pass through


def _rectangle() -> Section:
    places = np.array([0.0, 0.12908, 0.3011, 0.43131])
    outer = 0.13538
    # The other areas follow from the moments Σ a |y|ᵏ of half the section.
    powers, moments = places ** np.arange(3)[:, None], np.array([1 / 2, 1 / 8, 1 / 24])
    halves = np.append(np.linalg.solve(powers[:, :3], moments - outer * powers[:, 3]), outer)
    areas = np.concatenate([halves[:0:-1], 2 * halves[:1], halves[1:]])
    return Section(np.append(-places[:0:-1], places)[:, None], areas, 5 / 6, 1)


def _rod() -> Section:
    """A ring of 14, a ring of 7 that lies between them, and the centre."""
    outer, outer_area, inner_area = 0.415, 0.664, 0.3166
    inner = sqrt((1 / 8 - outer_area * outer**2) / inner_area)
    angles = 2 * pi * np.concatenate([np.arange(14) / 14, (np.arange(7) + 1 / 4) / 7, [0.0]])
    counts = [14, 7, 1]
    radii = np.repeat([outer, inner, 0.0], counts)
    areas = np.repeat([outer_area / 14, inner_area / 7, 1 - outer_area - inner_area], counts)
    return Section(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]), areas, 0.9, 3)


SECTIONS = {2: _rectangle(), 3: _rod()}


def rod_axes(network: SpringNetwork) -> Floats:
    """(m, 2, 3) the unit vectors across each rod, along which its fibres' places are measured.

    They are set by the neighbour that is most nearly square to it, so that they turn with the
    network. Only ties, and rods with no such neighbour, are left to the coordinate axes.
    """
    along, ends = network.directions, network.springs.ravel()
    outward, degrees = np.stack([along, -along], axis=1).reshape(-1, 3), np.bincount(ends)
    # Pair each end of each rod with every end at its node.
    counts = degrees[ends]
    own, starts = np.arange(len(ends)).repeat(counts), counts.cumsum() - counts
    places = np.arange(len(own)) + (degrees.cumsum()[ends] - counts - starts)[own]
    others = outward[ends.argsort(kind="stable")[places]]
    signed = np.vecdot(others, outward[own]).round(8)
    cosines = np.minimum.reduceat(np.abs(signed), starts[::2])
    tied = np.flatnonzero(np.abs(signed) == cosines[own // 2])
    own, others, signed = own[tied], others[tied], signed[tied]

    # Two struts in line are told apart by the side to which their node's others lean.
    lean = np.zeros((len(degrees), 3))
    np.add.at(lean, ends, outward)
    leaning = np.vecdot(others, lean[ends[own]]).round(8)
    order = np.lexsort([others @ _OBLIQUE, leaning, signed, own // 2])
    best = others[order[(own // 2).searchsorted(np.arange(len(along)))]]
    nearest_axes = np.eye(3)[np.abs(along).round(8).argmin(axis=1)]
    first = np.cross(along, np.where(cosines[:, None] < 0.999, best, nearest_axes))
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return np.stack([first, np.cross(along, first)], axis=1)
