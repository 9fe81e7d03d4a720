"""The numbers that are read off a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan

import numpy as np

from lsmcore.errors import InputError
from lsmcore.mechanics.result import Curve, Result

OFFSET_STRAIN = 0.002
PROPERTY_NAMES = ("stiffness", "first_yield_strain", "yield_strength", "tensile_strength")


@dataclass(frozen=True)
class Properties:
    """The paper's four properties of `Result.curve`, as magnitudes.

    Attributes:
        stiffness: the slope before the first yield, E. With free sides, Young's modulus.
        first_yield_strain: the strain at which a spring first reaches a limit, t₁.
        yield_strength: the stress where the curve first meets the elastic line shifted by 0.2%.
        tensile_strength: the stress when the strain is first at its largest.
        undefined: for each property that is NaN, the reason.
    """

    stiffness: float
    first_yield_strain: float
    yield_strength: float
    tensile_strength: float
    undefined: Mapping[str, str]


def properties(result: Result) -> Properties:
    """Measure the paper's four properties. One that does not exist is NaN, with its reason."""
    load = result.load
    if not load.direction.any() or load.forces.any() or np.ptp(load.imposed, axis=0).any():
        reasons = dict.fromkeys(PROPERTY_NAMES, "the load is not a single strain")
        return Properties(nan, nan, nan, nan, reasons)

    strain, stress = curve = result.curve
    peak = int(np.argmax(np.abs(strain)))
    reach = f"up to strain {strain[peak]:g}"
    undefined = {}

    yields = result.yield_times
    first_yield = abs(float(load.amplitude_at(yields[0]))) if len(yields) else nan
    if not len(yields):
        undefined["first_yield_strain"] = f"no spring yields {reach}"

    moved = int(np.argmax(strain != strain[0]))
    elastic_end = yields[0] if len(yields) else np.inf
    if result.time[moved] <= elastic_end:
        # The longest elastic chord loses the fewest digits.
        end = int(np.argmax(np.abs(strain - strain[0]) * (result.time <= elastic_end)))
        stiffness = float((stress[end] - stress[0]) / (strain[end] - strain[0]))
    else:
        stiffness = nan
        undefined["stiffness"] = "springs yield from the start, so there is no elastic slope"

    yield_strength = _offset_crossing(curve, stiffness) if stiffness > 0 else nan
    if np.isnan(yield_strength):
        undefined["yield_strength"] = undefined.get("stiffness") or undefined.get(
            "first_yield_strain", f"the curve does not meet the 0.2% offset line {reach}"
        )
    return Properties(stiffness, first_yield, yield_strength, abs(float(stress[peak])), undefined)


def poisson_ratio(result: Result) -> float:
    """Minus the elastic lateral strain (in 3D, the mean of both) over the axial strain."""
    if not result.load.is_uniaxial_stress:
        raise InputError("Poisson's ratio needs a strain along one axis with free_sides=True.")
    free, normal = np.diag(result.load.free_strain), np.diag(result.strain[1] - result.strain[0])
    elastic = not result.n_events or result.time[1] <= result.yield_times[0]
    return float(-normal[free].mean() / normal[~free].item()) if elastic else nan


def _offset_crossing(curve: Curve, stiffness: float) -> float:
    plastic = curve.strain - curve.strain[0] - (curve.stress - curve.stress[0]) / stiffness
    past = np.flatnonzero(np.abs(plastic) >= OFFSET_STRAIN)
    if not len(past):
        return nan
    before, after = past[0] - 1, past[0]
    target = np.copysign(OFFSET_STRAIN, plastic[after])
    weight = (target - plastic[before]) / (plastic[after] - plastic[before])
    return abs(float((1 - weight) * curve.stress[before] + weight * curve.stress[after]))
