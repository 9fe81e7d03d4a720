"""Power laws of struts' properties in their relative density: value = prefactor × density ^ n."""

from collections.abc import Iterator
from math import exp, nan
from typing import NamedTuple

import numpy as np

from lsmcore.study.products.cells import Cell, Summary, series_along
from lsmcore.study.products.digits import to_place, with_error
from lsmcore.study.products.statistics import Description, describe

FITTED = (
    *("stiffness", "yield_strength", "tensile_strength", "bulk_modulus", "shear_modulus"),
    *("buckling_stress", "fracture_toughness"),
)


class PowerLaw(NamedTuple):
    """A series has the same networks at every density, so each of them is fitted by itself."""

    along: str
    series: list[Cell]
    name: str
    exponent: Description
    prefactor: float  # the geometric mean


def power_laws(summary: Summary) -> Iterator[PowerLaw]:
    for key in summary.density_keys:
        for series in series_along(summary.cells, key):
            for name in summary.present(*FITTED) * (len(series) > 1):
                yield _power_law(summary, key, series, name)


def _power_law(summary: Summary, key: str, series: list[Cell], name: str) -> PowerLaw:
    """Of the realizations whose value is above zero at every density."""
    if not (density := summary.measured("relative_density")):  # every realization failed
        return PowerLaw(key, series, name, describe(np.zeros(0)), nan)
    values = np.array([[cell.values(each) for cell in series] for each in (density, name)])
    varies = np.ptp(values[0], axis=0) > 0  # a file's own thicknesses overrule the key
    x, y = np.log(values[:, :, (values > 0).all(axis=(0, 1)) & varies])
    dx = x - x.mean(axis=0)
    slopes = np.sum(dx * y, axis=0) / np.sum(dx**2, axis=0)
    intercepts = np.mean(y - slopes * x, axis=0)
    return PowerLaw(key, series, name, describe(slopes), exp(describe(intercepts).mean))


def exponent_text(exponent: Description) -> str:
    """To three decimals at most: no curve is a power law to more."""
    mean, error = exponent.mean, exponent.ci_high - exponent.mean
    return to_place(-3, mean, max(error, 1e-3)) if error < 0.01 else with_error(mean, error)
