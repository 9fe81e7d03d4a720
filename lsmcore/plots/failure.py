"""Buckling modes, failure surfaces and R-curves, drawn into given axes."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from lsmcore.errors import InputError
from lsmcore.failure.buckling.result import Buckling
from lsmcore.failure.cracks import RCurve
from lsmcore.failure.surface import MODES, FailureSurface
from lsmcore.network.struts import stress_unit_of
from lsmcore.plots.style import COLOURS, panels, save, styled, with_unit
from lsmcore.plots.views import on_page

# The largest motion of a strut, across itself, is drawn as this share of a long one.
_AMPLITUDE = 0.2


def draw_mode(axes: Axes, found: Buckling) -> None:
    """Over the straight struts, and the bolder the more a strut bends or turns."""
    if np.isinf(found.time):
        raise InputError("No strut is compressed, so there is no buckling mode to draw.")
    points, motion = found.patch()
    motion -= motion.mean(axis=(0, 1)) * bool(found.gradient.any())
    swings = np.linalg.norm(np.ptp(motion, axis=1), axis=1)
    length = np.linalg.norm(points[:, -1] - points[:, 0], axis=1)[swings.argmax()]
    shares, order = swings / swings.max(), swings.argsort()
    bent = on_page(points + _AMPLITUDE * length / swings.max() * motion)
    width = float(np.clip(18 / len(points) ** 0.5, 0.3, 1.6))
    straight = on_page(points[:, [0, -1]])
    axes.add_collection(LineCollection(list(straight), colors="0.8", linewidths=width / 2))
    colours = np.where(shares[order] > 0.1, COLOURS[1], "#606060")
    widths = width * (0.5 + shares[order])
    axes.add_collection(LineCollection(list(bent[order]), colors=colours, linewidths=widths))
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    when = f"time {found.time:.4g}" if np.isnan(found.strain) else f"strain {found.strain:.4g}"
    axes.set_title(f"buckling at {when}" + ", in a long wave" * bool(found.gradient.any()))


def draw_surface(axes: Axes, surface: FailureSurface) -> None:
    """Where the network is safe from all three is shaded."""
    order = np.argsort(surface.angle % (2 * np.pi))
    turns = np.diff(np.sort(surface.angle % (2 * np.pi)), append=2 * np.pi + surface.angle.min())
    order = np.append(order, order[:1]) if turns.max() < np.pi / 2 else order
    ways = np.column_stack([np.cos(surface.angle), np.sin(surface.angle)])[order]
    radii = np.array([getattr(surface, mode)[order] for mode in MODES])
    radii[np.isinf(radii)] = np.nan
    safe = np.nan_to_num(np.fmin.reduce(radii))
    axes.fill(*(safe[:, None] * ways).T, color="0.92", label="safe")
    for mode, own, colour, dashes in zip(MODES, radii, COLOURS, ("--", "-", "-"), strict=False):
        if np.isfinite(own).any():
            style: dict[str, Any] = {
                "color": colour,
                "linestyle": dashes,
                "marker": ".",
                "markersize": 3,
            }
            axes.plot(*(own[:, None] * ways).T, label=mode.replace("_", " "), zorder=3, **style)
    # Buckling runs off to infinity in tension, so the others set the scale.
    shown = np.nan_to_num(np.abs(radii[:, :, None] * ways))
    reach = 1.2 * (shown[:2].max() or np.median(shown[2].max(axis=1)) * 3) or 1.0
    unit = stress_unit_of(surface.network)
    xlabel, ylabel = (with_unit(rf"$\sigma_{{{name}}}$", unit) for name in surface.plane)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel=xlabel, ylabel=ylabel, aspect=1)
    for line in (axes.axhline, axes.axvline):
        line(0, color="0.7", linewidth=0.5, zorder=1)
    axes.locator_params(nbins=5)
    axes.legend()


def save_drawing(drawn: Buckling | FailureSurface, path: Path) -> None:
    with styled():
        figure, (axes,) = panels(1, 1, aspect=0.95)
        if isinstance(drawn, Buckling):
            draw_mode(axes, drawn)
        else:
            draw_surface(axes, drawn)
        save(figure, [path])


def draw_resistance(axes: Axes, curve: RCurve, length: str = "", stress: str = "") -> None:
    """`length` and `stress` are the labels of the units."""
    axes.plot(*curve, marker=".")
    axes.set_xlabel(with_unit("crack extension", length))
    axes.set_ylabel(
        with_unit("stress intensity K", f"{stress} {length}^0.5" * bool(length and stress))
    )
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
