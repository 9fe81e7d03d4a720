"""What the point sets or the pictures of phases are like; failing those, the networks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lsmcore.plots.study.data import MOST_PROFILES, StudyData
from lsmcore.plots.study.design import Design
from lsmcore.plots.study.frame import colour_key
from lsmcore.plots.study.quantities import means_text
from lsmcore.plots.style import PAGE_WIDTH, add_heading, add_key, literal, plain_log_ticks
from lsmcore.study.products.cells import Cell
from lsmcore.utils.arrays import Floats

_MOST_CASES, _FEWEST_WAVES = 8, 4
_HIGHEST = 6.0  # a lattice's peaks would flatten the rest


class _Plot(NamedTuple):
    xlabel: str
    ylabel: str
    logarithmic: str = ""  # which of its axes


_OF_POINTS = {
    "long_waves": _Plot("k × mean spacing", "S(k) at small k"),
    "structure_factor": _Plot("k × mean spacing", "structure factor S(k)"),
    "pair_correlation": _Plot("r / mean spacing", "pair correlation g(r)"),
    "number_variance": _Plot("window radius / mean spacing", "number variance", "xy"),
}
_OF_PHASES = {
    "spectral_density": _Plot("k × pixel", "spectral density of the phases", "x"),
    "autocovariance": _Plot("r / pixel", "autocovariance S₂(r) − φ²"),
}
_LENGTHS = _Plot("spring length / its mean", "share of springs no longer")
_COORDINATION = _Plot("springs at a node", "share of nodes")
_Profiles = Mapping[Cell, tuple[Floats, Floats]]


def structure_figure(data: StudyData) -> Figure:
    """A row of plots for each case and each kind of structure."""
    design = Design(data.summary, ("points",))
    cases, note = design.panels(design.others, _MOST_CASES)
    cells = [cell for case in cases for cell in case.cells]
    kinds: list[dict[_Plot, _Profiles]] = [
        {plot: data.profiles(cells, name) for name, plot in kind.items()}
        for kind in (_OF_POINTS, _OF_PHASES)
    ]
    long_waves = _OF_POINTS["long_waves"]  # which need order_metrics, and a large box
    if all(len(at) < _FEWEST_WAVES for at, _ in kinds[0][long_waves].values()):
        del kinds[0][long_waves]
    rest = [c for c in cells if not any(c in each for kind in kinds for each in kind.values())]
    kinds.append(_of_networks(data, rest))
    rows = [
        (case, kind)
        for case in cases
        for kind in kinds
        if any(cell in profiles for profiles in kind.values() for cell in case.cells)
    ]
    figure = Figure(figsize=(PAGE_WIDTH, 2.0 * len(rows) + 0.6))
    grid, firsts = figure.add_gridspec(max(len(rows), 1), 12), dict[_Plot, Axes]()
    for row, (case, kind) in enumerate(rows):
        for column, (plot, profiles) in enumerate(kind.items()):
            span, first = 12 // len(kind), firsts.get(plot)
            place = grid[row, span * column : span * (column + 1)]
            axes = figure.add_subplot(place, sharex=first, sharey=first)
            firsts.setdefault(plot, axes)
            for cell in filter(profiles.__contains__, case.cells):
                # Cells may share their points, and the earlier curve must show through.
                repeats = any(np.array_equal(k.get_ydata(), profiles[cell][1]) for k in axes.lines)
                look = "--" if repeats else "-"
                axes.plot(*profiles[cell], look, color=design.colour(cell), linewidth=1.0)
            xlabel, ylabel = (text.replace("spring", data.summary.member) for text in plot[:2])
            axes.set(xlabel=literal(xlabel, 90 // len(kind)), ylabel=ylabel)
            if column == (len(kind) - 1) // 2 and case.title:
                axes.set_title(literal(case.title, 45))
    clipped = [_set_scales(axes, plot) for plot, axes in firsts.items()]
    add_key(figure, colour_key(design, cells))
    what = [means_text(cells, MOST_PROFILES)] * (len(rest) < len(cells))
    what += [f"the {data.summary.member}s are those of realization 0"] * bool(rest)
    is_dashed = any(line.get_linestyle() == "--" for axes in figure.axes for line in axes.lines)
    what += ["a dashed curve lies on an equal one"] * is_dashed
    add_heading(figure, *what, f"peaks are cut off at {_HIGHEST:g}" * any(clipped), note)
    return figure


def _set_scales(axes: Axes, plot: _Plot) -> bool:
    """Returns whether peaks are cut off."""
    for name in plot.logarithmic:
        axis = getattr(axes, f"{name}axis")
        if axis.get_data_interval()[1] > 0:
            axes.set(**{f"{name}scale": "log"})
            plain_log_ticks(axis)
    if plot == _COORDINATION:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if plot.logarithmic or axes.get_ylim()[1] <= _HIGHEST:
        return False
    axes.set_ylim(-0.03 * _HIGHEST, _HIGHEST)
    return True


def _of_networks(data: StudyData, cells: list[Cell]) -> dict[_Plot, _Profiles]:
    lengths, coordination, shares = {}, {}, np.linspace(0, 1, 201)
    for cell in cells:
        if frames := data.frames(cell):
            network = frames.network
            ranked = np.quantile(network.lengths / network.lengths.mean(), shares).round(9)
            counts = np.bincount(np.bincount(network.springs.ravel(), minlength=network.n_nodes))
            lengths[cell] = np.append(0.0, ranked), np.append(0.0, shares)
            coordination[cell] = np.arange(len(counts) + 1.0), np.append(counts, 0) / counts.sum()
    return {_LENGTHS: lengths, _COORDINATION: coordination}
