"""Means with their uncertainty, their differences, and straight lines."""

from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from lsmcore.utils.arrays import Floats


class Description(NamedTuple):
    """Of the values that are defined. The interval is Student's, at 95%."""

    mean: float
    std: float
    ci_low: float
    ci_high: float
    n: int


class Difference(NamedTuple):
    """Of two means, with its 95% interval. `change` is it as a share of the baseline's mean."""

    difference: float
    ci_low: float
    ci_high: float
    p_value: float
    change: float
    change_error: float  # half the width of its interval


class Trend(NamedTuple):
    """A least-squares line. `change` is its rise over the range of x, as a share of its start."""

    slope: float
    ci_low: float
    ci_high: float
    p_value: float
    correlation: float
    change: float
    n: int


def describe(values: Floats) -> Description:
    defined = values[~np.isnan(values)]
    if (n := len(defined)) < 2:
        return Description(float(defined[0]) if n else nan, nan, nan, nan, n)
    mean, std = float(defined.mean()), float(defined.std(ddof=1))
    half = float(stdtrit(n - 1, 0.975)) * std / n**0.5
    return Description(mean, std, mean - half, mean + half, n)


def difference(values: Floats, baseline: Floats, is_paired: bool) -> Difference:
    """By Student's test on the pairs, or else by Welch's."""
    if is_paired:
        both = ~np.isnan(values + baseline)
        values, baseline = values[both], baseline[both]
    one, other = describe(values), describe(baseline)
    with np.errstate(divide="ignore", invalid="ignore"):
        gap, ratio = np.float64(one.mean - other.mean), np.float64(one.mean) / other.mean
        if is_paired:
            freedom = np.float64(one.n - 1)
            errors = (
                np.array([describe(values - k * baseline).std for k in (1, ratio)]) / one.n**0.5
            )
        else:
            shares = np.array([one.std, other.std]) ** 2 / [one.n, other.n]
            freedom = np.nan_to_num(
                shares.sum() ** 2 / np.sum(shares**2 / [one.n - 1, other.n - 1]), nan=1
            )
            errors = np.sqrt([shares.sum(), shares @ [1, ratio**2]])
        half, half_of_ratio = stdtrit(freedom, 0.975) * errors / [1, abs(other.mean)]
        p_value = 2 * stdtr(freedom, -abs(gap) / errors[0])
    change = ratio - 1 if np.isfinite(ratio) else nan
    return Difference(gap, gap - half, gap + half, p_value, change, half_of_ratio)


def held_out_error(x: Floats, y: Floats, families: NDArray[Any]) -> tuple[float, float]:
    """The RMS error of predicting each family by a line through the others, and by their mean."""
    misses = np.full((2, len(x)), nan)
    for family in np.unique(families):
        out = families == family
        known_x, known_y = x[~out], y[~out]
        misses[1, out] = y[out] - known_y.mean()
        if np.ptp(known_x):
            slope = np.cov(known_x, known_y)[0, 1] / known_x.var(ddof=1)
            misses[0, out] = misses[1, out] - slope * (x[out] - known_x.mean())
    by_line, by_mean = np.sqrt(np.mean(misses**2, axis=1)).tolist()
    return by_line, by_mean


def trend(x: Floats, y: Floats) -> Trend:
    """Test the slope with the HC3 standard error, since the scatter changes with x."""
    defined = ~np.isnan(y)
    x, y, n = x[defined], y[defined], int(defined.sum())
    if n < 3 or not np.ptp(x):
        return Trend(nan, nan, nan, nan, nan, nan, n)
    dx, dy = x - x.mean(), y - y.mean()
    spread = dx @ dx
    slope, leverage = dx @ dy / spread, 1 / n + dx**2 / spread
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.linalg.norm(dx * (dy - slope * dx) / (1 - leverage)) / spread
        error = error if leverage.max() < 1 - 1e-9 else nan
        p_value = 2 * stdtr(n - 2, -np.abs(slope) / error)
        correlation = dx @ dy / np.sqrt(spread * (dy @ dy))
        change = slope * np.ptp(x) / (y.mean() + slope * dx.min())
    half = stdtrit(n - 2, 0.975) * error
    return Trend(slope, slope - half, slope + half, p_value, correlation, change, n)


def why_no_trend(fit: Trend) -> str:
    """Why some of its numbers are NaN, if any are."""
    if isnan(fit.slope):
        return "needs three defined values, at two different places"
    if isnan(fit.correlation):
        return "the value never varies"
    return "one value alone sets the slope, so it has no test" if isnan(fit.p_value) else ""
