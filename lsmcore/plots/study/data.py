"""What a study's figures are drawn from: a little of its files, read on demand."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from lsmcore.io.storage.netcdf import reading
from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.curves import travelled
from lsmcore.plots.network import Crack, NetworkDrawing, crack_origin
from lsmcore.plots.study.design import Design
from lsmcore.problem.solution import EventKind
from lsmcore.results.result import Curve
from lsmcore.study.layout import Layout
from lsmcore.study.planning.plan import Piece, Plan
from lsmcore.study.planning.recipes import mechanics_of
from lsmcore.study.planning.stored import read_plan
from lsmcore.study.products.cells import Cell, Summary
from lsmcore.study.stages.frames import VARIABLES as OF_FRAMES
from lsmcore.study.stages.geometry import geometry_from
from lsmcore.study.stages.rows import Row, read_rows
from lsmcore.study.stages.specimens import network_of
from lsmcore.study.stages.task import Task
from lsmcore.utils.arrays import Bools, Floats, Ints

_MOST_CURVES, _MOST_PROFILES = 200, 5000
_OF_RUN = ("failure", "strain", "stress")
_OF_EVENTS = ("event_time", "event_spring", "event_kind")


class Frames(NamedTuple):
    network: SpringNetwork
    times: Floats
    usage: Floats  # (frames, springs)
    at_limit: Ints
    curve: Curve
    stresses: Floats
    cracks: list[Crack]  # in each frame; empty if no spring breaks
    focus: Ints  # the spring at which the crack starts, or else the first to yield, if any does
    first_yield: int  # its frame, or 0

    def drawing(self, axes: Axes, caption: str = "") -> NetworkDrawing:
        return NetworkDrawing(axes, self.network, self.focus, caption, centred=bool(self.cracks))

    def show(self, drawing: NetworkDrawing, frame: int) -> None:
        crack = self.cracks[frame] if self.cracks else None
        drawing.show(self.usage[frame], self.at_limit[frame], crack)


def _is_break(run: Row) -> Bools:
    return run["event_kind"] == EventKind.BREAKS


def _cracks(run: Row, network: SpringNetwork) -> list[Crack]:
    broken = run["event_spring"][_is_break(run)]
    if not len(broken):
        return []
    shifts = run["frame_shift"].reshape(-1, *network.positions.shape)
    pairs = zip(run["frame_n_broken"], shifts, strict=True)
    return [Crack(broken[:count], len(broken), shift) for count, shift in pairs]


class StudyData:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.summary = Summary(layout.folder)
        self.design = Design(self.summary)

    def rows(self, cells: Iterable[Cell], *names: str) -> dict[Cell, dict[str, Floats]]:
        """Those of `names` that curves.nc has, as (realizations, steps or events) with NaN."""
        with reading(self._layout.folder / "curves.nc") as file:
            variables = {name: file[name] for name in names if name in file.variables}
            places = {cell: (*cell.index.values(), slice(_MOST_CURVES)) for cell in cells}
            return {c: {k: each[at] for k, each in variables.items()} for c, at in places.items()}

    @cached_property
    def curves(self) -> dict[Cell, dict[int, Curve]]:
        """Of the cells in the panels, by realization, leaving out the failed ones."""
        cells = {
            cell for panel in self.design.panels(self.design.others)[0] for cell in panel.cells
        }
        return {
            cell: {
                int(k): Curve(*(values[k][~np.isnan(values[k])] for values in rows.values()))
                for k in np.flatnonzero(cell.values("failure")[:_MOST_CURVES] == "")
            }
            for cell, rows in self.rows(cells, "strain", "stress").items()
        }

    def profiles(self, cells: Iterable[Cell], name: str) -> dict[Cell, tuple[Floats, Floats]]:
        """A variable of structure.nc against its own axis, averaged over realizations."""
        means = {}
        with reading(self._layout.folder / "structure.nc") as file:
            for cell in cells if name in file.variables else ():
                *keys, _, axis = file[name].dimensions
                values = file[name][(*(cell.index[key] for key in keys), slice(_MOST_PROFILES))]
                found = (counts := np.sum(~np.isnan(values), axis=0)) > 0
                means[cell] = file[axis][:][found], np.nansum(values, axis=0)[found] / counts[found]
        return means

    def frames(self, cell: Cell) -> Frames | None:
        """Of the cell's first realization, unless that failed."""
        plan, index = self.plan, tuple(cell.index.values())
        piece = Piece(next(c for c in plan.cells if c.index == index).pieces[0].recipe, 0, 1)
        run = self._row(piece, "simulations", (*_OF_RUN, *_OF_EVENTS, *OF_FRAMES))
        if run["failure"]:
            return None
        lineage, geometry = plan.lineage(piece.recipe), geometry_from(self._row(piece, "networks"))
        network = network_of(mechanics_of(lineage), geometry, Task.of(lineage, 0))
        usage, sides = (run[f"frame_{k}"].reshape(-1, network.n_springs) for k in ("usage", "side"))
        times, curve = run["frame_time"], Curve(run["strain"], run["stress"])
        cracks = _cracks(run, network)
        on_curve = np.asarray(np.interp(times, travelled(curve.strain), curve.stress))
        stresses = run["frame_stress"] if cracks else on_curve
        reached, focus = sides.any(axis=1), run["event_spring"][:1]
        if cracks:  # a brittle spring is at its limit in the frame before it breaks
            reached[:-1] |= run["frame_n_broken"][1:] > 0
            focus = crack_origin(cracks[-1].springs, run["event_time"][_is_break(run)])
        first = int(np.argmax(reached))
        return Frames(network, times, usage, sides, curve, stresses, cracks, focus, first)

    @cached_property
    def plan(self) -> Plan:
        return read_plan(self._layout.plan)

    def _row(self, piece: Piece, stage: str, names: tuple[str, ...] | None = None) -> Row:
        place = next(self.plan.locate(self.plan.at_stage(piece, stage)))
        return next(read_rows(self.plan.path(self._layout, place.batch), place.rows, names))
