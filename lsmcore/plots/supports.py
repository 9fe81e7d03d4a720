"""What holds a network: grips as grey bands with an arrow, and other held nodes as triangles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrow, Polygon

from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.views import View
from lsmcore.utils.arrays import Floats, Ints

# As shares of the specimen's longest side.
_OVERHANG, _ARROW = 0.02, 0.07
_BAND = {"facecolor": "0.87", "edgecolor": "0.35", "linewidth": 0.5, "zorder": 0.5}


class Supports:
    def __init__(self, axes: Axes, network: SpringNetwork, load: LoadPath, view: View) -> None:
        self.patches: list[Polygon] = []
        self._carried: list[tuple[Floats, Ints]] = []  # each patch's outline, and its nodes
        places = network.positions @ view.projection
        held = np.unique(load.constraints.indices // network.dim)
        if load.is_gripped:
            held = self._add_grips(axes, network, load, view, held)
        # The picture of a periodic box is wrapped and shifted, so `places` do not hold in it.
        if network.box is None and len(held := np.intersect1d(held, network.springs[view.springs])):
            axes.plot(*places[held].T, "^", color="0.2", markersize=4, zorder=4, gid="held")

    def move(self, shifts: Floats) -> None:
        """Follow the nodes, which are drawn `shifts` from their places on the page."""
        for patch, (outline, nodes) in zip(self.patches, self._carried, strict=True):
            patch.set_xy(outline + shifts[nodes].mean(axis=0))

    def _add_grips(
        self, axes: Axes, network: SpringNetwork, load: LoadPath, view: View, held: Ints
    ) -> Ints:
        """Returns the held nodes that the bands do not tell: all, in an oblique view."""
        upper, (motion, *_) = np.divmod(load.constraints[load.moving_grip].indices, network.dim)
        axis = int(np.argmax(np.abs(load.direction[motion])))  # the other one, in shear
        heights, size = network.positions[:, axis], np.ptp(network.positions, axis=0).max()
        lower = held[heights[held] <= heights[upper].min() - load.gauge_length + 1e-9 * size]
        places = network.positions @ view.projection
        outward, along = view.projection[axis], view.projection[motion]
        outward, along = outward / np.linalg.norm(outward), along / np.linalg.norm(along)
        basis = np.array([outward, outward[::-1] * [-1, 1]])
        lengthwise, crosswise = basis @ places.T
        margin = _OVERHANG * size
        left, right = crosswise.min() - margin, crosswise.max() + margin
        for nodes, before, after in ((lower, margin, 0), (upper, 0, margin)):
            start, end = lengthwise[nodes].min() - before, lengthwise[nodes].max() + after
            corners = [(start, left), (end, left), (end, right), (start, right)]
            self._add(axes, Polygon(corners @ basis, gid="grip", **_BAND), nodes)  # type: ignore[arg-type]

        strains = load.amplitude_at(load.times)
        step = _ARROW * size * along * (np.sign(strains[np.argmax(strains != 0)]) or 1)
        middle = [end + margin + abs(step @ outward) / 2, (left + right) / 2] @ basis
        shape = {"head_width": 1.3 * margin, "length_includes_head": True, "linewidth": 0}
        arrow = FancyArrow(*(middle - step / 2), *step, width=margin / 3, color="0.2", **shape)  # type: ignore[misc]
        self._add(axes, arrow, upper)
        is_oblique = np.count_nonzero(view.projection) > 2
        return held if is_oblique else np.setdiff1d(held, np.append(lower, upper))

    def _add(self, axes: Axes, patch: Polygon, nodes: Ints) -> None:
        axes.add_patch(patch).set_clip_on(False)
        self.patches.append(patch)
        self._carried.append((patch.get_xy(), nodes))
