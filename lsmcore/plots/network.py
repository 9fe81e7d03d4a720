"""A network coloured by force, with the springs at a limit in bold."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from lsmcore.arrays import Floats, Ints
from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.style import FORCE_COLOURS
from lsmcore.points.box import wrap

# More nodes than this cannot be told apart, so only a corner of a periodic network is drawn.
_MOST_NODES = 1500
_SLAB_SPACINGS = 1.0


class NetworkDrawing:
    """Draws the springs once; `show` then colours them."""

    def __init__(self, axes: Axes, network: SpringNetwork) -> None:
        self._springs, segments, view = _segments(network)
        self._width = float(np.clip(18 / np.sqrt(max(len(segments), 1)), 0.3, 1.2))
        self._lines = LineCollection(list(segments), capstyle="round")
        axes.add_collection(self._lines)
        axes.set(aspect="equal", xticks=[], yticks=[])
        axes.spines[:].set_visible(view is not None)
        axes.spines[:].set_linewidth(0.5)
        if view is None:
            axes.autoscale_view()
        else:
            axes.set(xlim=(0, view[0]), ylim=(0, view[1]))
            corner = network.box is not None and view[0] < network.box[0]
            notes = ["a corner of the box"] * bool(corner) + ["a slab along z"] * (network.dim == 3)
            axes.set_ylabel(", ".join(notes), fontsize="small")

    def show(self, usage: Floats, at_limit: Ints) -> None:
        """`usage` is each spring's force over its limit."""
        self._lines.set_color(FORCE_COLOURS(Normalize(-1, 1)(usage[self._springs])))
        widths = self._width * np.where(at_limit[self._springs], 2.4, 0.7)
        self._lines.set_linewidth(widths.tolist())


def add_force_scale(figure: Figure, axes: Any, **placing: Any) -> None:
    scale = ScalarMappable(Normalize(-1, 1), FORCE_COLOURS)
    label = "force / limit (tension positive; bold: at a limit)"
    figure.colorbar(scale, ax=axes, label=label, ticks=[-1, 0, 1], aspect=35, **placing)


def _segments(network: SpringNetwork) -> tuple[Ints, Floats, Floats | None]:
    """Which spring each segment is, its ends in the plane, and the view of a periodic box.

    A spring across the boundary appears at both sides, cut off by the frame.
    """
    springs, starts = np.arange(network.n_springs), network.positions[network.springs[:, 0]]
    if network.box is None or network.dim == 1:
        ends = np.stack([starts, starts + network.vectors], axis=1)
        return springs, np.pad(ends, ((0, 0), (0, 0), (0, 1)))[:, :, :2], None

    spacing = (network.volume / network.n_nodes) ** (1 / network.dim)
    middles = wrap(starts + network.vectors / 2, network.box)
    if network.dim == 3:
        springs = springs[middles[:, 2] < _SLAB_SPACINGS * spacing]
    box = network.box[:2]
    view = box * min(1.0, spacing * np.sqrt(_MOST_NODES / box.prod()))
    middles, halves = middles[springs, :2], network.vectors[springs, :2] / 2
    shown, segments = [], []
    for shift in product((-1, 0, 1), repeat=2):
        moved = middles + np.multiply(shift, box)
        seen = np.all(np.abs(moved - view / 2) <= view / 2 + np.abs(halves), axis=1)
        shown.append(springs[seen])
        segments.append(np.stack([moved - halves, moved + halves], axis=1)[seen])
    return np.concatenate(shown), np.concatenate(segments), view
