"""Which visual channel shows which swept key, alike in all of a study's figures.

Colour shows the *main* key: χ if it varies. Patterns that have no χ stand beside its values, in
colours of their own; so do all patterns where several have a χ. Other keys get panels, except that
one may get markers and dashes.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex, to_rgb

from lsmcore.plots.style import COLOURS
from lsmcore.study.products.cells import Cell, Summary, grouped, setting_text
from lsmcore.study.products.comparisons import family_of

_MOST_PANELS, _MOST_SERIES = 16, 4
# Apart from viridis, which is kept for χ. Brown and yellow come late: pale, they pass for orange.
_HUES = (
    *("#D55E00", "#CC79A7", "#000000", "#0B4F9E", "#009E73", "#E69F00"),
    *("#6A3D9A", "#B2182B", "#8A9A00", "#56B4E9", "#8C510A", "#00BFC4"),
)
_PALEST = 0.55  # the share of white


class Panel(NamedTuple):
    title: str
    cells: list[Cell]  # in the order of the main key


class Design:
    def __init__(
        self, summary: Summary, stages: Collection[str] | None = None, also: Collection[str] = ()
    ) -> None:
        """With `stages`, for a figure that depends only on their keys and on `also`."""
        self.summary = summary
        keys = [
            key
            for key, stage in summary.stages.items()
            if not stages or stage in stages or key in also
        ]
        self.cells = [group[0] for group in grouped(summary.cells, keys)]
        varying = [key for key in keys if len({cell.labels[key] for cell in self.cells}) > 1]
        self.main = "chi" if "chi" in varying else max(varying, key=self._rank, default=keys[0])
        self.coloured = [self.main, *(key for key in varying if self._tells_controls_apart(key))]
        self.others = [key for key in varying if key not in self.coloured]
        self.levels = sorted((g[0] for g in grouped(self.cells, self.coloured)), key=self._order)
        values = [cell.labels[self.main] for cell in self.levels]
        self.is_numeric = all(_is_number(value) and np.isfinite(value) for value in values)
        placed = [cell for cell in self.levels if cell.labels[self.main] is not None]
        self._varying_with_main = [self.main] + [
            key for key in self.coloured[1:] if len({cell.labels[key] for cell in placed}) > 1
        ]
        self._places = {self._level(cell): place for place, cell in enumerate(self.levels)}

    def place(self, cell: Cell) -> int:
        return self._places[self._level(cell)]

    def colour(self, cell: Cell) -> Any:
        count = sum(level.labels[self.main] is not None for level in self.levels)
        # One scale cannot show two keys, nor many patterns.
        if len(self._varying_with_main) > 1 or (self.main == "pattern" and count > len(COLOURS)):
            count = 0
        if (place := self.place(cell)) >= count:
            return self._shade(self.levels[count:], place - count)
        if count == 1 or (not _is_number(cell.labels[self.main]) and count <= len(COLOURS)):
            return COLOURS[place]
        scale = mpl.colormaps["viridis" if self.main == "chi" else "plasma"]
        return scale(0.8 * place / (count - 1))

    def series(self, cell: Cell) -> Hashable:
        """Alike for cells that differ only in the main key, or in their pattern's own keys."""
        if self.main == "pattern" or (
            cell.labels[self.main] is None and "pattern" in self.coloured
        ):
            return family_of(self.summary, cell)
        return self._level(cell)[1:]

    def label(self, cell: Cell, among: Sequence[Cell] = ()) -> str:
        """Of a cell's colour. The actual χ is given unless it differs `among` the cells shown."""
        has_main = cell.labels[self.main] is not None
        keys = self._varying_with_main if has_main else self.coloured
        alike = [other for other in among if self.place(other) == self.place(cell)]
        if len({other.actual_chi for other in alike}) > 1 and keys == ["chi"]:
            return setting_text("chi", cell.labels["chi"])
        return cell.title(keys) or str(self.summary.config["pattern"])

    def panels(self, keys: Sequence[str], most: int = _MOST_PANELS) -> tuple[list[Panel], str]:
        """One for each combination of `keys`, and a note if there are too many to show.

        A cell to which a key does not apply is in the panels of all its values.
        """
        firsts = [group[0] for group in grouped(self.cells, keys)]
        full = [
            a for a in firsts if not any(b is not a and _covers(b, a, keys) for b in firsts[:200])
        ]
        found = [
            Panel(
                first.title(keys),
                sorted((c for c in self.cells if _covers(first, c, keys)), key=self.place),
            )
            for first in full[:most]
        ]
        return found, f"the first {most} of {len(full)} cases" if len(full) > most else ""

    def examples(self, cells: Sequence[Cell]) -> list[list[Cell]]:
        """A few of the cells, in rows: up to three values of each series, then the lone ones.

        Of many series, there is only the last of each.
        """
        every = self.by_series(cells)
        if len(every) > _MOST_SERIES:
            return [[series[-1] for series in every]]
        rows = [self._thinned(series) for series in every if len(series) > 1]
        lone = [series[0] for series in every if len(series) == 1]
        return [*rows, lone] if lone else rows

    def by_series(self, cells: Sequence[Cell]) -> list[list[Cell]]:
        found = defaultdict(list)
        for cell in sorted(cells, key=self.place):
            found[self.series(cell)].append(cell)
        return list(found.values())

    def _thinned(self, series: list[Cell]) -> list[Cell]:
        """Of a numeric main key, the ends and the middle. Names all stay."""
        if len(series) <= 3 or not _is_number(series[0].labels[self.main]):
            return series
        return [series[0], series[round((len(series) - 1) / 2)], series[-1]]

    def _shade(self, levels: list[Cell], place: int) -> str:
        """A hue for each series, which darkens along it."""
        kinds = [self.series(level) for level in levels]
        hue = _HUES[list(dict.fromkeys(kinds)).index(kinds[place]) % len(_HUES)]
        later, others = kinds[place + 1 :].count(kinds[place]), kinds.count(kinds[place]) - 1
        white = _PALEST * later / max(others, 1)
        red, green, blue = (white + (1 - white) * part for part in to_rgb(hue))
        return to_hex((red, green, blue))

    def _rank(self, key: str) -> tuple[bool, int]:
        levels = self.summary.levels(key)
        return _is_number(levels[0]), len(levels)

    def _tells_controls_apart(self, key: str) -> bool:
        """Whether the cells that lack the main key have values of this one all to themselves."""
        theirs = {cell.labels[key] for cell in self.cells if cell.labels[self.main] is None}
        rest = {cell.labels[key] for cell in self.cells if cell.labels[self.main] is not None}
        return key != self.main and bool(theirs - {None}) and not theirs & rest - {None}

    def _level(self, cell: Cell) -> tuple[Any, ...]:
        return tuple(cell.labels[key] for key in self.coloured)

    def _order(self, cell: Cell) -> tuple[int, ...]:
        keys = *self.coloured[1:], self.main
        return cell.labels[self.main] is None, *(cell.index[key] for key in keys)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _covers(panel: Cell, cell: Cell, keys: Sequence[str]) -> bool:
    return all(cell.labels[key] in (None, panel.labels[key]) for key in keys)
