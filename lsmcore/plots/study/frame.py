"""What a study's figures share: titled panels on one scale, a key and a heading."""

from collections.abc import Iterator, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lsmcore.plots.study.design import Design, Panel
from lsmcore.plots.style import add_heading, add_key, literal, panels, title_panel
from lsmcore.study.products.cells import Cell


class Facets:
    """A panel for each combination of the keys that colour does not show."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self.panels, self._note = design.panels(design.others)
        count = len(self.panels)
        # Where it fits, the last key runs along each row.
        last = len(design.summary.levels(design.others[-1])) if design.others else 1
        columns = last if 2 <= last <= 4 else 2 if count == 4 else 3 if count <= 9 else 4
        self.figure, self._axes = panels(count, columns, 0.66 if count == 1 else 0.8, sharey=True)
        self._columns = min(count, columns)

    def __iter__(self) -> Iterator[tuple[Axes, Panel]]:
        return zip(self._axes, self.panels, strict=True)

    @property
    def cells(self) -> list[Cell]:
        return [cell for panel in self.panels for cell in panel.cells]

    def finished(self, heading: str, shown: Sequence[Cell], key: Sequence[Artist] = ()) -> Figure:
        for place, (axes, panel) in enumerate(self):
            title_panel(axes, panel.title, self._columns)
            if place % self._columns:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)
        _share_equal_paths(self._axes)
        add_key(self.figure, [*colour_key(self._design, shown), *key])
        add_heading(self.figure, heading, self._note)
        return self.figure


def colour_key(design: Design, cells: Sequence[Cell]) -> list[Artist]:
    firsts = {design.place(cell): cell for cell in cells}
    return [
        Line2D([], [], color=design.colour(cell), label=literal(design.label(cell, cells), 45))
        for _, cell in sorted(firsts.items())
    ]


def _share_equal_paths(axes: Sequence[Axes]) -> None:
    """Panels that plot against the same thing get one range."""
    for label in {each.get_xlabel() for each in axes}:
        alike = [each for each in axes if each.get_xlabel() == label]
        lows, highs = zip(*(each.get_xlim() for each in alike), strict=True)
        for each in alike:
            each.set_xlim(min(lows), max(highs))
