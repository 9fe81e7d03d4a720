"""A study's cracked discs: the spread of the fracture toughness, and the R-curves."""

import numpy as np
from matplotlib.figure import Figure

from lsmcore.plots.study.data import MOST_CURVES, StudyData
from lsmcore.plots.study.frame import Facets
from lsmcore.plots.study.quantities import axis_label, sample_text
from lsmcore.plots.style import literal
from lsmcore.utils.arrays import Floats

_MOST_THIN_LINES, _N_PLACES = 24, 200


def toughness_figure(data: StudyData) -> Figure:
    facets, name = Facets(data.design), "fracture_toughness"
    for axes, panel in facets:
        for cell in panel.cells:
            if len(values := cell.values(name)[~np.isnan(cell.values(name))]):
                axes.ecdf(values, color=data.design.colour(cell))
        label = literal(axis_label(data.summary, name))
        axes.set(xlabel=label, ylabel="share of realizations below", ylim=(0, 1.02))
        axes.locator_params(axis="x", nbins=5)
    heading = f"the stress intensity K at the first break, in {sample_text(facets.cells)}"
    gaps = any(np.isnan(cell.values(name)).any() for cell in facets.cells)
    return facets.finished(heading + "; those with no break are left out" * gaps, facets.cells)


def r_curves_figure(data: StudyData) -> Figure:
    facets, summary = Facets(data.design), data.summary
    rows = data.rows(facets.cells, "crack_extension", "stress_intensity")
    for axes, panel in facets:
        for cell in panel.cells:
            pairs = zip(*rows[cell].values(), strict=True)
            curves = [(x[~np.isnan(x)], k[~np.isnan(x)]) for x, k in pairs if not np.isnan(x[0])]
            if not curves:
                continue
            colour = data.design.colour(cell)
            places = np.linspace(0, np.median([x[-1] for x, _ in curves]), _N_PLACES)
            needed = np.array([_needed(*curve, places) for curve in curves])
            for own in needed[: _MOST_THIN_LINES // len(panel.cells) * (len(curves) > 1)]:
                axes.plot(places, own, color=colour, linewidth=0.4, alpha=0.4)
            marks = {"marker": "o", "markevery": [0], "zorder": 3}
            axes.plot(places, needed.mean(axis=0), color=colour, **marks)  # type: ignore[arg-type]
        axes.set_xlabel(literal(summary.with_unit("crack extension", "crack_radius")))
        axes.set_ylabel(literal(summary.with_unit("stress intensity K", "fracture_toughness")))
    sample = sample_text(facets.cells, MOST_CURVES)
    heading = f"the largest K until the crack has come so far; bold: means over {sample}"
    return facets.finished(f"{heading}; thin: single ones", facets.cells)


def _needed(extension: Floats, intensity: Floats, places: Floats) -> Floats:
    """The K that takes a crack to each place. Past its curve's end, the last one stands."""
    first_there = np.searchsorted(extension, places).clip(max=len(extension) - 1)
    return np.maximum.accumulate(intensity)[first_there]
