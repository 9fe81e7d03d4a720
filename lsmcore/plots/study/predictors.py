"""Properties against measures of structure, across patterns."""

from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lsmcore.plots.study.data import StudyData
from lsmcore.plots.study.design import Design
from lsmcore.plots.study.quantities import axis_label, interval, intervals_text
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
_FIT: dict[str, Any] = {"color": "0.6", "linewidth": 0.8}


def predictors_figure(data: StudyData) -> Figure:
    summary = data.summary
    keys = case_keys(summary)
    names = ["stiffness", "tensile_strength"]
    names = ["tensile_strength", "toughness"] if summary.fracture_measures else names
    names = summary.main_measures if summary.tests_cracks else names
    every = list(product(grouped(summary.cells, keys), names))
    fits = {(row.cells[0], row.name, row.measure): row for row in predictors(summary, names)}
    rows, measures = every[:_MOST_ROWS], _measures(summary, list(fits.values()))
    looks = _looks(data.design)

    figure = Figure(figsize=(PAGE_WIDTH, 1.9 * len(rows) + 0.4))
    grid = figure.subplots(len(rows), max(len(measures), 1), sharey="row", squeeze=False)
    for (cells, name), panels in zip(rows, grid, strict=True):
        lines = filter(None, [axis_label(summary, name), cells[0].title(keys)])
        panels[0].set_ylabel("\n".join(literal(line, 28) for line in lines))
        for axes, measure in zip(panels, measures, strict=False):
            for cell in cells:
                _draw_cell(axes, cell, measure, name, looks[family_of(summary, cell)])
            if row := fits.get((cells[0], name, measure)):
                _draw_line(axes, row, len(measures))
            axes.set_xlabel(literal(axis_label(summary, measure), 28))
            axes.locator_params(axis="x", nbins=4)
    key = [Line2D([], [], ls="", label=literal(each, 40), **look) for each, look in looks.items()]
    key += [Line2D([], [], label="straight-line fit", **_FIT)] * bool(fits)
    add_key(figure, key)
    note = f"the first {len(rows)} of {len(every)} rows" if len(rows) < len(every) else ""
    add_heading(figure, intervals_text(summary.cells, [*names, *measures]), note)
    figure.align_ylabels()
    return figure


def _measures(summary: Summary, fits: list[PredictorRow]) -> list[str]:
    """Those asked for, or else the best for tensile strength in the first case."""
    best = [row.measure for row in fits if row.name == "tensile_strength"]
    ranked = list(dict.fromkeys([*best, *summary.present(*STRUCTURAL_MEASURES)]))[:3]
    return measured_along(summary)[:_MOST_MEASURES] or ranked


def _looks(design: Design) -> dict[str, dict[str, Any]]:
    """Of each pattern. It keeps its hue from the other figures, if they give it one."""
    lasts = {family_of(design.summary, cell): cell for cell in design.cells}
    colours = [design.colour(cell) for cell in lasts.values()]
    # A colour from the scale of χ stands for one value, not for a whole pattern.
    colours = [each if isinstance(each, str) else COLOURS[0] for each in colours]
    distinct = colours if len(set(colours)) == len(colours) > 1 else cycle(COLOURS)
    return {
        family: {"color": colour, "marker": marker}
        for family, colour, marker in zip(lasts, distinct, cycle(_MARKERS), strict=False)
    }


def _draw_cell(axes: Axes, cell: Cell, measure: str, name: str, look: dict[str, Any]) -> None:
    x, y = interval(cell, measure), interval(cell, name)
    xerr, yerr = (np.abs([[v.mean - v.ci_low], [v.ci_high - v.mean]]) for v in (x, y))
    axes.errorbar(x.mean, y.mean, yerr, xerr, elinewidth=0.5, **look)


def _draw_line(axes: Axes, row: PredictorRow, columns: int) -> None:
    x, y = means_of(row.cells, row.measure), means_of(row.cells, row.name)
    ends = np.array([x.min(), x.max()])
    axes.plot(ends, y.mean() + row.fit.slope * (ends - x.mean()), zorder=0, **_FIT)
    if y.mean() and not np.isnan(row.held_out_error):
        title_panel(axes, f"held-out error {row.held_out_error / y.mean():.1%}", columns)
