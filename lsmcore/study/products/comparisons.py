"""Cells side by side: differences from a baseline, trends along keys, and fits across patterns."""

from collections.abc import Iterator
from math import isnan
from typing import NamedTuple

import numpy as np

from lsmcore.errors import InputError
from lsmcore.study.layout import OF_THE_BOX, STRUCTURAL_MEASURES
from lsmcore.study.products.cells import Cell, Summary, grouped, series_along
from lsmcore.study.products.statistics import (
    Difference,
    Trend,
    describe,
    difference,
    held_out_error,
    trend,
    why_no_trend,
)
from lsmcore.study.settings.variants import split
from lsmcore.utils.arrays import Floats

_FEWEST_CELLS = 4


class TrendRow(NamedTuple):
    along: str
    first: Cell  # of the series
    name: str
    fit: Trend
    remark: str


class DifferenceRow(NamedTuple):
    cell: Cell
    name: str
    found: Difference


class PredictorRow(NamedTuple):
    """A line through cells' means. Errors are RMS, for patterns that were left out of the fit."""

    cells: list[Cell]
    name: str
    measure: str
    fit: Trend
    held_out_error: float
    blind_error: float  # with the mean of the others in place of the line


def pattern_keys(summary: Summary) -> list[str]:
    return [k for k, stage in summary.stages.items() if stage == "points" and k not in OF_THE_BOX]


def case_keys(summary: Summary) -> list[str]:
    """Patterns are compared within a *case*: one value of each of these."""
    return [key for key in summary.stages if key not in pattern_keys(summary)]


def family_of(summary: Summary, cell: Cell) -> str:
    """Its pattern, whatever the values of that pattern's keys; or its group of files."""
    if summary.config["files"]:
        return str(cell.labels.get("sample") or "files")
    return split(cell.labels.get("pattern") or summary.config["pattern"])[0]


def trends(summary: Summary, names: list[str]) -> Iterator[TrendRow]:
    swept = [key for key in summary.config.get("along", ()) if key in summary.stages]
    for key in dict.fromkeys(["chi", *swept]):
        for series in series_along(summary.cells, key):
            if len(series := [cell for cell in series if np.isfinite(cell.labels[key])]) > 1:
                yield from (_trend(key, series, name) for name in names)


def _trend(key: str, series: list[Cell], name: str) -> TrendRow:
    values = [cell.values(name) for cell in series]
    places = [(cell.actual_chi or 0) if key == "chi" else cell.labels[key] for cell in series]
    x = np.repeat(np.array(places, dtype=float), list(map(len, values)))
    fit, total = trend(x, np.concatenate(values)), len(x)
    remark = why_no_trend(fit) or (f"only {fit.n} of {total} realizations" if fit.n < total else "")
    return TrendRow(key, series[0], name, fit, remark)


def baseline_places(summary: Summary) -> dict[str, int]:
    """By default, the first value of each key that shapes the pattern."""
    if not (asked := summary.config.get("baseline")):
        return dict.fromkeys(pattern_keys(summary), 0)
    return {key: summary.coordinates[key].index(value) for key, value in asked.items()}


def differences(summary: Summary, names: list[str]) -> Iterator[DifferenceRow]:
    places = baseline_places(summary)
    for cell in summary.cells:
        moved = [key for key, place in places.items() if cell.index[key] != place]
        if all(cell.labels[key] is None for key in moved):
            continue
        base = Cell(cell.labels, cell.index | places, cell.arrays)
        # Realizations of the same points are compared one to one.
        is_paired = not any(summary.stages[key] == "points" for key in moved)
        for name in names:
            yield DifferenceRow(
                cell, name, difference(cell.values(name), base.values(name), is_paired)
            )


def measured_along(summary: Summary) -> list[str]:
    asked = [name for name in summary.config.get("along", ()) if name not in summary.stages]
    for name in asked:
        if name not in summary.names or summary.cells[0].arrays[name].dtype != float:
            raise InputError(f"Config: along has {name}, but this study measures no such number.")
    return asked


def predictors(summary: Summary, names: list[str]) -> Iterator[PredictorRow]:
    """For each case and property, the measures in the order of their held-out errors."""
    measures = dict.fromkeys([*measured_along(summary), *summary.present(*STRUCTURAL_MEASURES)])
    for cells in grouped(summary.cells, case_keys(summary)):
        kinds = [family_of(summary, cell) for cell in cells]
        families = np.array(kinds) if len(set(kinds)) > 2 else np.arange(len(cells))
        means = {name: means_of(cells, name) for name in {*measures, *names}}
        for name in names if len(cells) >= _FEWEST_CELLS else ():
            y = means[name]
            rows = [
                PredictorRow(cells, name, measure, trend(x, y), *held_out_error(x, y, families))
                for measure in measures
                # Measures can be ranked only on the same cells.
                if measure != name and not np.isnan((x := means[measure]) + y).any() and np.ptp(x)
            ]
            yield from sorted(rows, key=lambda row: (isnan(row.held_out_error), row.held_out_error))


def means_of(cells: list[Cell], name: str) -> Floats:
    return np.array([describe(cell.values(name)).mean for cell in cells])
