"""A study's networks at their first yield and at the end."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.network import add_force_scale, add_order_scale
from lsmcore.plots.study.data import Frames, StudyData
from lsmcore.plots.study.design import Design
from lsmcore.plots.style import PAGE_WIDTH, add_heading, title_panel
from lsmcore.study.products.cells import Cell

_MOST_NETWORKS, _MOST_COLUMNS = 16, 4
# In inches: room for the heading, the scale, a caption and a line of a title; and a small gap.
_TOP, _BOTTOM, _SIDE, _LINE, _GAP = 0.35, 0.6, 0.3, 0.14, 0.07


def networks_figure(data: StudyData) -> Figure:
    design = Design(data.summary, ("points", "networks"), also=("ductility",))
    every = _examples(design)
    films = {cell: data.frames(cell) for cell in every[:_MOST_NETWORKS]}
    keys = [key for key in design.others if len({cell.labels[key] for cell in films}) > 1]
    mixed = any(film and np.ptp(film.network.stiffness) for film in films.values())
    titles = {
        cell: ", ".join(filter(None, [design.label(cell), cell.title(keys)])) for cell in films
    }
    shapes = [_height_over_width(film.network) for film in films.values() if film]
    sheet = _Sheet(len(films), 2 + mixed, max(shapes, default=1.0), max(map(len, titles.values())))
    for place, (cell, frames) in enumerate(films.items()):
        stack = sheet.stack(place)
        title_panel(stack[0], titles[cell] + ": realization 0 failed" * (not frames), sheet.columns)
        _draw_stack(stack, frames)
    figure = sheet.figure
    cracked = any(film and film.cracks for film in films.values())
    adders = [add_force_scale, *[add_order_scale] * cracked]
    for add, axes in zip(adders, sheet.scales(len(adders)), strict=True):
        add(figure, None, cax=axes, orientation="horizontal")
    rest = [
        key
        for key in data.design.others + data.design.coloured
        if key not in keys + design.coloured
    ]
    note = f"the first {len(films)} of {len(every)} kinds" if len(films) < len(every) else ""
    add_heading(figure, "realization 0", every[0].title(rest), note, y=sheet.heading_height)
    return figure


class _Sheet:
    """Stacks of drawings in rows. Placed by hand: automatic layout cuts off axes of fixed shape."""

    def __init__(self, count: int, depth: int, shape: float, longest_title: int) -> None:
        n_rows = -(-count // (_MOST_COLUMNS if shape > 0.7 else 2))
        self.columns, self._depth = -(-count // n_rows), depth
        self._pitch = PAGE_WIDTH / max(self.columns, 2)
        self._height = (self._pitch - _SIDE) * shape + _GAP
        self._title = _LINE * (1 + min(longest_title * self.columns // 60, 4)) + _GAP
        height = _TOP + n_rows * (self._title + depth * self._height) + _BOTTOM
        self.figure = Figure(figsize=(PAGE_WIDTH, height))
        self.figure.set_layout_engine("none")
        self.heading_height = 1 - _GAP / height

    def stack(self, place: int) -> list[Axes]:
        row, column = divmod(place, self.columns)
        left = (PAGE_WIDTH - self.columns * self._pitch) / 2 + column * self._pitch + _SIDE - _GAP
        top = _TOP + row * (self._title + self._depth * self._height) + self._title
        size = self._pitch - _SIDE, self._height - _GAP
        return [self._axes(left, top + k * self._height, *size) for k in range(self._depth)]

    def scales(self, count: int) -> list[Axes]:
        top = self.figure.get_figheight() - _BOTTOM + _GAP
        width = PAGE_WIDTH / (count + 0.5 + 0.5 * (count == 1))
        gap = (PAGE_WIDTH - count * width) / (count + 1)
        return [self._axes(gap + k * (width + gap), top, width, 0.1) for k in range(count)]

    def _axes(self, left: float, top: float, width: float, height: float) -> Axes:
        page = self.figure.get_size_inches()
        box = np.array([left, page[1] - top - height, width, height]) / np.tile(page, 2)
        return self.figure.add_axes(tuple(box))


def _height_over_width(network: SpringNetwork) -> float:
    sides = np.ptp(network.positions, axis=0) if network.box is None else network.box
    return float(np.clip(sides[1] / sides[0], 0.45, 1.6))


def _examples(design: Design) -> list[Cell]:
    """Every named kind; of a number, both ends unless it is a key of the points."""
    cells = design.cells
    for key in design.others:
        first, *_, last = design.summary.levels(key) * 2
        if not isinstance(first, str):
            shown = None, first, last if design.summary.stages[key] != "points" else first
            cells = [cell for cell in cells if cell.labels[key] in shown]
    order = sorted(cells, key=lambda c: (*(c.index[key] for key in design.others), design.place(c)))
    return design.thinned(order)


def _draw_stack(stack: list[Axes], frames: Frames | None) -> None:
    if frames is None:
        for axes in stack:
            axes.set_axis_off()
        return
    first, focus = frames.first_yield, frames.focus
    for axes in stack[:-2]:
        frames.drawing(axes, "darker is stiffer").show_stiffness()
    event = "first yield" if frames.at_limit[first].any() else "first break"
    moments = {event if len(focus) else "no yield": first, "end": -1}
    for axes, (moment, frame) in zip(stack[-2:], moments.items(), strict=True):
        frames.show(frames.drawing(axes, moment), frame)
