"""A network coloured by force, with the springs at a limit in bold and the broken ones marked."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Polygon
from matplotlib.path import Path
from numpy.typing import ArrayLike

from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.style import FORCE_COLOURS, ORDER_COLOURS
from lsmcore.plots.supports import Supports
from lsmcore.plots.views import View, view_of
from lsmcore.problem.solution import EventKind
from lsmcore.utils.arrays import Floats, Ints

MOST_VECTOR_LINES = 5000  # in a PDF
_BOLD = 2.4
FADING = 0.7  # from the front of a slab to its back
_MOST_RINGS = 3
# Shifts are magnified, at most so often, until most nodes move by so many spacings.
_MAGNIFICATION, _USUAL_SHIFT = 8.0, 0.7
CRACK_SCALE = f"displacements not to scale: magnified up to {_MAGNIFICATION:g} times"


class Crack(NamedTuple):
    springs: Ints  # those that are broken, in order
    n_in_all: int  # by the end of the run, which sets the scale of colours
    shifts: Floats  # (n, d) how far each node is drawn from its place


class Drawing:
    """What drawings of springs and of struts share: the frame, the supports and the crack."""

    def __init__(
        self, axes: Axes, network: SpringNetwork, view: View, caption: str, load: LoadPath | None
    ) -> None:
        self._axes, self._network, self._view = axes, network, view
        self._middles, self._corners = view.segments.mean(axis=1), view.outline
        inches = min(axes.bbox.width / axes.figure.dpi, 2.5)
        self._width = float(np.clip(15 * np.sqrt(inches / (len(view.springs) + 1)), 0.15, 1.2))
        self._supports = Supports(axes, network, load, view)
        self.crack = LineCollection([], capstyle="round", linewidth=3.6 * self._width, zorder=3)
        axes.add_collection(self.crack, autolim=False)
        axes.set(aspect="equal", xticks=[], yticks=[])
        axes.spines[:].set(visible=view.frame is not None, linewidth=0.5)
        axes.set_ylabel(", ".join(filter(None, [caption, view.note])), fontsize="small")

    def ring(self, springs: Ints) -> None:
        """Draw the eye to a few springs, which are hard to find among many."""
        if len(springs) <= _MOST_RINGS:
            middles = self._middles[np.isin(self._view.springs, springs)]
            if self._corners is not None:
                middles = middles[Path(self._corners).contains_points(middles)]
            look: dict[str, Any] = {"color": "black", "markersize": 13, "markeredgewidth": 0.7}
            look["clip_on"] = self._view.frame is not None
            self._axes.plot(*middles.T, "o", fillstyle="none", zorder=4, gid="ring", **look)

    def _mark_broken(self, springs: Ints, n_in_all: int, middles: Floats) -> None:
        """Put a mark across each of `springs`, which are in the order of their breaking."""
        network, view = self._network, self._view
        places = np.full(network.n_springs, -1)
        places[springs] = np.arange(len(springs))
        broken = np.flatnonzero(places[view.springs] >= 0)
        broken = broken[np.argsort(places[view.springs[broken]])]
        across = np.diff(view.segments[broken], axis=1)[..., ::-1] * [1, -1]
        across *= (
            0.28 * network.mean_spacing / np.linalg.norm(across, axis=2, keepdims=True).clip(1e-300)
        )
        shades = ORDER_COLOURS(places[view.springs[broken]] / max(n_in_all - 1, 1))
        self.crack.set(segments=middles[broken, None] + across * [[1], [-1]], color=shades)

    def _greys(self, stiffness: Floats) -> Floats:
        levels = np.log(stiffness)
        shades = Normalize()(levels) if np.ptp(levels) > 1e-9 else np.full(len(levels), 0.7)
        return 0.75 * (1 - np.asarray(shades)[self._view.springs])


class NetworkDrawing(Drawing):
    """Lays the springs out once; `show` then colours them. `focus` are springs to keep in view."""

    def __init__(
        self,
        axes: Axes,
        network: SpringNetwork,
        focus: ArrayLike = (),
        caption: str = "",
        centred: bool = False,
        load: LoadPath | None = None,
    ) -> None:
        direction = load.direction if load else None
        view = view_of(network, np.asarray(focus, dtype=int), centred, direction)
        super().__init__(axes, network, view, caption, load)
        many = len(view.springs) > MOST_VECTOR_LINES
        self.lines = LineCollection(view.segments, capstyle="round", rasterized=many)  # type: ignore[arg-type]
        self._paths = np.array(self.lines.get_paths(), dtype=object)
        axes.add_collection(self.lines)
        if view.frame is None:
            axes.margins(0.05 if network.can_break else 0.02)
        else:
            axes.set(xlim=(0, view.frame[0]), ylim=(0, view.frame[1]))
        if view.outline is not None:
            outline = draw_outline(axes, view.outline)
            self.lines.set_clip_path(outline)
            self.crack.set_clip_path(outline)

    @property
    def artists(self) -> list[Artist]:
        """Those that `show` changes, from back to front."""
        return [*self._supports.artists, self.lines, self.crack]

    def show(self, usage: Floats, at_limit: Ints, crack: Crack | None = None) -> None:
        """`usage` is each spring's force over its limit."""
        order = np.argsort(at_limit[self._view.springs] != 0, kind="stable")
        springs = self._view.springs[order]
        colours, bold = FORCE_COLOURS(Normalize(-1, 1)(usage[springs])), at_limit[springs] != 0
        colours[:, 3] = 1 - FADING * self._view.depths[order]
        if crack:
            colours[np.isin(springs, crack.springs), 3] = 0.0
            self.lines.set_segments(self._show_crack(crack)[order])  # type: ignore[arg-type]
        else:
            self.lines.get_paths()[:] = self._paths[order]  # type: ignore[index]
        # Ahead of a crack, what matters is how near each spring is to its limit.
        plain = 0.7 + 1.4 * np.minimum(np.abs(usage[springs]), 1) ** 2 if crack else 0.7
        widths = self._width * np.where(bold, _BOLD, plain)
        self.lines.set(color=colours, linewidth=widths.tolist())

    def _show_crack(self, crack: Crack) -> Floats:
        """Put a mark across each broken spring. Returns all the segments, with the crack open."""
        network, view = self._network, self._view
        shifts = _magnified(crack.shifts / network.mean_spacing) @ view.projection
        shifts *= network.mean_spacing
        self._supports.move(shifts)
        segments = view.segments + shifts[network.springs[view.springs]]
        self._mark_broken(crack.springs, crack.n_in_all, segments.mean(axis=1))
        return segments

    def show_stiffness(self) -> None:
        """Darker is stiffer, on a logarithmic scale."""
        greys = self._greys(self._network.stiffness)
        colours = np.column_stack([*[greys] * 3, 1 - FADING * self._view.depths])
        self.lines.set(color=colours, linewidth=0.8 * self._width)


def draw_outline(axes: Axes, corners: Floats) -> Polygon:
    """A skewed box, in place of the axes' own frame."""
    axes.spines[:].set_visible(False)
    axes.add_patch(
        outline := Polygon(corners, fill=False, linewidth=0.5, clip_on=False, zorder=2.5)
    )
    return outline


def _magnified(shifts: Floats) -> Floats:
    """A node that hangs by a thread can swing very far, and is held back."""
    shifts = shifts - np.median(shifts, axis=0)
    sizes = np.linalg.norm(shifts, axis=1, keepdims=True)
    usual = max(float(np.percentile(sizes, 90)), _USUAL_SHIFT / _MAGNIFICATION)
    return shifts * _USUAL_SHIFT / np.maximum(usual, sizes / 2)


def crack_origin(springs: Ints, times: Floats) -> Ints:
    """Of the broken springs, the one that starts the largest avalanche; none if there is none."""
    _, firsts, sizes = np.unique(times, return_index=True, return_counts=True)
    return springs[firsts[np.argsort(-sizes, kind="stable")[:1]]]


def first_to_yield(springs: Ints, times: Floats, kinds: Ints) -> Ints:
    """Of a run's events, the springs that reach a limit first. Of an avalanche, only its start."""
    first = (times == times[:1]) & (kinds != 0)
    before_breaks = first & (np.cumsum(kinds == EventKind.BREAKS) == 0)
    return np.unique(springs[before_breaks]) if before_breaks.any() else springs[first][:1]
