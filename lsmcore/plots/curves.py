"""Stress–strain curves, drawn into given axes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lsmcore.arrays import Floats
from lsmcore.mechanics.observables import OFFSET_STRAIN
from lsmcore.mechanics.result import Curve

_THIN_CURVES = 6
_MOST_EVENT_MARKS = 400
_MARKS = {"first yield": "o", "0.2% yield strength": "s", "tensile strength": "D"}


def travelled(strain: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.abs(np.diff(strain))))


def draw_ensemble(axes: Axes, curves: Sequence[Curve], colour: Any, label: str) -> None:
    """The mean of curves that share one path, over a few of them."""
    for curve in curves[:_THIN_CURVES]:
        axes.plot(*curve, color=colour, linewidth=0.4, alpha=0.3)
    if curves:
        path = travelled(curves[0].strain)
        grid = np.union1d(np.linspace(0, path[-1], 400), path[:: len(path) // 1000 + 1])
        mean = np.mean([np.interp(grid, travelled(c.strain), c.stress) for c in curves], axis=0)
        axes.plot(
            np.interp(grid, path, curves[0].strain), mean, color=colour, label=label, zorder=3
        )
    axes.set(xlabel="strain", ylabel="stress")
    axes.locator_params(axis="x", nbins=5)


def draw_construction(axes: Axes, curve: Curve, measured: Mapping[str, float], colour: Any) -> None:
    """A curve with the points at which its properties are read."""
    axes.plot(*curve, color=colour, linewidth=0.9)
    stiffness, strength = measured["stiffness"], measured["yield_strength"]
    offset = curve.strain - curve.stress / stiffness
    # The properties are magnitudes; these are the sides on which they were read.
    first_side, offset_side = (
        np.sign(offset[np.argmax(np.abs(offset) > size)]) for size in (1e-12, OFFSET_STRAIN)
    )
    first = first_side * measured["first_yield_strain"]
    crossing = offset_side * np.array([OFFSET_STRAIN + strength / stiffness, strength])
    peak = np.argmax(np.abs(curve.strain))
    points = [(first, first * stiffness), crossing, (curve.strain[peak], curve.stress[peak])]
    axes.plot([first, first], [0, first * stiffness], ":", color=colour, linewidth=0.6)
    axes.plot(
        [offset_side * OFFSET_STRAIN, crossing[0]],
        [0, crossing[1]],
        "--",
        color=colour,
        linewidth=0.5,
    )
    for point, marker in zip(points, _MARKS.values(), strict=True):
        axes.plot(
            *point,
            marker,
            color=colour,
            markeredgecolor="white",
            markeredgewidth=0.4,
            markersize=4.5,
        )
    axes.set(xlabel="strain", ylabel="stress")
    axes.locator_params(axis="x", nbins=5)


def construction_key() -> list[Line2D]:
    return [Line2D([], [], color="0.3", marker=m, ls="", label=name) for name, m in _MARKS.items()]


def draw_components(
    axes: Axes, strain: Floats, components: Mapping[str, Floats], event_times: Floats
) -> None:
    """Components of the total stress along the path, over a grey line for each event."""
    every = len(event_times) // _MOST_EVENT_MARKS + 1
    axes.vlines(
        event_times[::every], 0, 1, transform=axes.get_xaxis_transform(), color="0.82",
        linewidth=0.4, zorder=0, label="events" if every == 1 else f"one event in {every}",
    )  # fmt: skip
    for (pair, values), dashes in zip(components.items(), ["-", "--", "-.", ":"] * 2, strict=False):
        axes.plot(travelled(strain), values, dashes, label=f"$\\sigma_{{{pair}}}$")
    axes.set(xlabel=path_label(strain), ylabel="total stress")
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def path_label(strain: Floats) -> str:
    return "strain" if np.all(np.diff(strain) >= 0) else "strain travelled"
