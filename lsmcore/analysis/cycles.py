"""The numbers that are read off a load that reverses. A *leg* runs from one turn to the next."""

from collections.abc import Iterator
from itertools import pairwise
from math import nan
from typing import NamedTuple

import numpy as np

from lsmcore.analysis.fracture import toughness
from lsmcore.analysis.moduli import least_stiffness
from lsmcore.results.result import Curve, Result
from lsmcore.utils.arrays import Floats

# Of a longer load, the legs in between are left to its curve.
_FIRST_LEGS, _LAST_LEGS = 10, 2
_ROUNDING = 1e-12
_NOT_UNLOADED = "the stress does not fall to zero in this leg"


class LegMeasure(NamedTuple):
    """`quantity` is one of:

    strain, stress: at the leg's end, with their signs.
    residual_strain: the strain at which the leg has unloaded to zero stress.
    loop_area: ∮ stress d(strain), from the turn before last until the leg is back at its strain.
    """

    leg: int  # from 1
    quantity: str
    value: float
    why_undefined: str = ""

    @property
    def name(self) -> str:
        return f"leg_{self.leg}_{self.quantity}"


def leg_measures(result: Result) -> Iterator[LegMeasure]:
    """None unless the load is a single strain that reverses."""
    if not result.load.is_single_strain or len(turns := _turning_rows(result)) < 3:
        return
    strain, stress = result.curve
    least_strain = _ROUNDING * np.ptp(strain)
    least_stress = max(_ROUNDING * np.ptp(stress), least_stiffness(result.network) * np.ptp(strain))
    stress = np.where(np.abs(stress) > least_stress, stress, 0.0)
    for leg, (start, end) in enumerate(pairwise(turns), 1):
        if _FIRST_LEGS < leg < len(turns) - _LAST_LEGS:
            continue
        own = Curve(strain[start : end + 1], stress[start : end + 1])
        sense = np.sign(strain[end] - strain[start])
        yield LegMeasure(leg, "strain", float(strain[end]))
        yield LegMeasure(leg, "stress", float(stress[end]))
        if leg > 1:
            unloading = _until_zero(own, sense * own.stress)
            residual = _unless_within(least_strain, unloading.strain[-1]) if unloading else nan
            yield LegMeasure(leg, "residual_strain", residual, "" if unloading else _NOT_UNLOADED)
        if leg > 2:
            before = slice(turns[leg - 2], start + 1)
            beyond = sense * (own.strain - strain[before.start])
            if back := _until_zero(own, np.where(np.abs(beyond) > least_strain, beyond, 0.0)):
                area = toughness(Curve(strain[before], stress[before])) + toughness(back)
                least = least_stress * np.ptp(strain)
                yield LegMeasure(leg, "loop_area", _unless_within(least, area))


def _turning_rows(result: Result) -> list[int]:
    """The first row, those at which the strain reverses, and the last."""
    times = result.load.times
    senses = np.sign(np.diff(result.load.amplitude_at(times)))
    moving = np.flatnonzero(senses)
    turns = times[moving[1:][np.diff(senses[moving]) != 0]]
    rows = np.searchsorted(result.time, turns + _ROUNDING * times[-1], side="right") - 1
    return [0, *rows.tolist(), len(result.time) - 1]


def _until_zero(curve: Curve, level: Floats) -> Curve | None:
    """The curve up to where `level`, which must start below zero, first reaches it."""
    if not (row := int(np.argmax(level >= 0))):
        return None
    ends = slice(row - 1, row + 1)
    return Curve(*(np.append(x[:row], np.interp(0, level[ends], x[ends])) for x in curve))


def _unless_within(rounding: float, value: float) -> float:
    return float(value) if abs(value) > rounding else 0.0
