"""The `plot` methods of points, networks, curves and results."""

from typing import Any

from matplotlib.axes import Axes

from lsmcore.network.springs import SpringNetwork
from lsmcore.plots.curves import label_curve
from lsmcore.plots.network import Crack, NetworkDrawing, crack_origin, draw_outline
from lsmcore.plots.views import on_page, outline_of
from lsmcore.points.pointset import PointSet
from lsmcore.results.result import Curve, Result, Snapshot, row_of, sides_in
from lsmcore.utils.arguments import expect
from lsmcore.utils.arrays import Ints


def draw_points(points: PointSet, ax: Axes | None, **style: Any) -> Axes:
    axes = _axes(ax)
    defaults = {"marker": ".", "linestyle": "", "markersize": min(6, 60 / points.n_points**0.5)}
    box = points.cell
    (line,) = axes.plot(*on_page(box.wrap(points.positions)).T, **defaults)
    line.set(**style)
    axes.set(aspect="equal", xticks=[], yticks=[])
    if points.dim == 2:
        (left, bottom), (right, top) = box.corners.min(axis=0), box.corners.max(axis=0)
        axes.set(xlim=(left, right), ylim=(bottom, top))
        if box.is_skewed:
            draw_outline(axes, outline_of(box))
    return axes


def draw_network(network: SpringNetwork, ax: Axes | None) -> Axes:
    NetworkDrawing(axes := _axes(ax), network).show_stiffness()
    return axes


def draw_curve(curve: Curve, ax: Axes | None, **style: Any) -> Axes:
    (axes := _axes(ax)).plot(*curve, **style)
    label_curve(axes)
    return axes


def draw_state(result: Result, ax: Axes | None, time: float | None) -> Axes:
    return draw_snapshot(result, _axes(ax), result.final if time is None else result.at(time))


def draw_snapshot(result: Result, axes: Axes, state: Snapshot, ringed: Ints | None = None) -> Axes:
    network, broken, crack = result.network, result.breaks.spring, None
    if state.n_broken:
        shifts = state.displacements - network.positions @ result.strain[row_of(result, state)]
        crack = Crack(broken[: state.n_broken], len(broken), shifts)
    focus = crack_origin(broken, result.breaks.time) if len(broken) else result.events.spring
    drawing = NetworkDrawing(axes, network, focus if ringed is None else ringed, load=result.load)
    if ringed is not None:
        drawing.ring(ringed)
    drawing.show(network.usage(state.forces), sides_in(result, state), crack)
    return axes


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots()[1]
    expect("ax", ax, Axes)
    return ax
