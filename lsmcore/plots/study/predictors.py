"""Properties against measures of structure, across patterns."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lsmcore.plots.study.data import StudyData
from lsmcore.plots.study.quantities import axis_label, cut_note, interval
from lsmcore.plots.style import COLOURS, PAGE_WIDTH, add_heading, add_key, literal, title_panel
from lsmcore.study.layout import STRUCTURAL_MEASURES
from lsmcore.study.products.cells import Cell, Summary, grouped
from lsmcore.study.products.comparisons import (
    PredictorRow,
    case_keys,
    family_of,
    means_of,
    measured_along,
    predictors,
)

_MOST_MEASURES, _MOST_ROWS = 4, 6
_MARKERS = "osD^vP*Xph"


def predictors_figure(data: StudyData) -> Figure:
    summary = data.summary
    keys = case_keys(summary)
    names = ["stiffness", "tensile_strength"]
    names = ["tensile_strength", "toughness"] if summary.fracture_measures else names
    every = list(product(grouped(summary.cells, keys), names))
    fits = {(row.cells[0], row.name, row.measure): row for row in predictors(summary, names)}
    rows, measures = every[:_MOST_ROWS], _measures(summary, list(fits.values()))
    patterns = list(dict.fromkeys(family_of(summary, cell) for cell in summary.cells))

    figure = Figure(figsize=(PAGE_WIDTH, 1.9 * len(rows) + 0.4))
    grid = figure.subplots(len(rows), max(len(measures), 1), sharey="row", squeeze=False)
    for (cells, name), panels in zip(rows, grid, strict=True):
        lines = filter(None, [axis_label(name), cells[0].title(keys)])
        panels[0].set_ylabel("\n".join(literal(line, 28) for line in lines))
        for axes, measure in zip(panels, measures, strict=False):
            for cell in cells:
                _draw_cell(axes, cell, measure, name, patterns.index(family_of(summary, cell)))
            if row := fits.get((cells[0], name, measure)):
                _draw_line(axes, row, len(measures))
            axes.set_xlabel(literal(axis_label(measure), 28))
            axes.locator_params(axis="x", nbins=4)
    key = [
        Line2D([], [], ls="", label=literal(each, 40), **_look(k))
        for k, each in enumerate(patterns)
    ]
    add_key(figure, key)
    note = f"the first {len(rows)} of {len(every)} rows" if len(rows) < len(every) else ""
    cut = cut_note(summary.cells, [*names, *measures])
    add_heading(figure, f"each mark is a cell's mean, with 95% intervals{cut}", note)
    return figure


def _measures(summary: Summary, fits: list[PredictorRow]) -> list[str]:
    """Those asked for, or else the best for tensile strength in the first case."""
    best = [row.measure for row in fits if row.name == "tensile_strength"]
    ranked = list(dict.fromkeys([*best, *summary.present(*STRUCTURAL_MEASURES)]))[:3]
    return measured_along(summary)[:_MOST_MEASURES] or ranked


def _look(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "marker": _MARKERS[place % len(_MARKERS)]}


def _draw_cell(axes: Axes, cell: Cell, measure: str, name: str, place: int) -> None:
    x, y = interval(cell, measure), interval(cell, name)
    xerr, yerr = (np.abs([[v.mean - v.ci_low], [v.ci_high - v.mean]]) for v in (x, y))
    axes.errorbar(x.mean, y.mean, yerr, xerr, elinewidth=0.5, **_look(place))


def _draw_line(axes: Axes, row: PredictorRow, columns: int) -> None:
    x, y = means_of(row.cells, row.measure), means_of(row.cells, row.name)
    ends = np.array([x.min(), x.max()])
    axes.plot(
        ends, y.mean() + row.fit.slope * (ends - x.mean()), color="0.6", linewidth=0.8, zorder=0
    )
    if y.mean() and not np.isnan(row.held_out_error):
        title_panel(axes, f"held-out error {row.held_out_error / y.mean():.1%}", columns)
