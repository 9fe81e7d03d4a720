"""The numbers that are read off a result whose springs can break."""

import numpy as np

from lsmcore.results.result import Curve, Result
from lsmcore.utils.arrays import Floats

FRACTURE_NAMES = ("toughness", "failure_strain", "n_broken", "largest_avalanche", "damage_width")
# A network has failed once a break leaves less than this share of the peak stress.
FAILED_BELOW = 0.5
# The damaged zone holds this share of the broken springs.
DAMAGE_SHARE = 0.9


def toughness(curve: Curve) -> float:
    return float((curve.stress[1:] + curve.stress[:-1]) @ np.diff(curve.strain) / 2)


def peak_row(curve: Curve) -> int:
    """That of the largest stress on the side of the largest strain."""
    return int(np.argmax(curve.stress * np.sign(curve.strain[np.argmax(np.abs(curve.strain))])))


def failure_row(curve: Curve, time: Floats) -> int | None:
    """The row after the break that makes the network fail, if one does."""
    stress, peak = np.abs(curve.stress), peak_row(curve)
    drops = peak + 1 + np.flatnonzero(np.diff(time[peak:]) == 0)
    failed = drops[stress[drops] < FAILED_BELOW * stress[peak]]
    return int(failed[0]) if len(failed) else None


def damage_width(result: Result) -> float:
    """Of the narrowest slab, normal to an axis, that holds most of the broken springs' middles.

    In a skewed box, a slab that meets its own images lies along one of the lattice's planes.
    """
    network, broken = result.network, result.breaks.spring
    middles = network.positions[network.springs[broken, 0]] + network.vectors[broken] / 2
    if network.cell:
        normals, periods = network.cell.planes()
        heights = middles @ normals.T % periods
        heights = np.vstack([heights, heights + periods])  # a slab may wrap round
    else:  # Axes along which an open network is flat would always win.
        heights = middles[:, np.ptp(network.positions, axis=0) > 1e-12 * network.lengths.max()]
    places = np.sort(heights, axis=0)
    count = int(np.ceil(DAMAGE_SHARE * len(broken)))
    return float(np.min(places[count - 1 :] - places[: len(places) - count + 1]))
