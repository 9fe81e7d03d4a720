"""One network of a study yielding or breaking, as a GIF."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from lsmcore.plots.curves import label_curve, travelled
from lsmcore.plots.network import add_force_scale
from lsmcore.plots.study.data import Frames, StudyData
from lsmcore.plots.style import PAGE_WIDTH, add_heading, styled
from lsmcore.utils.atomic import atomic

_MILLISECONDS, _LAST_MILLISECONDS = 120, 1500


def write_animation(data: StudyData, path: Path) -> None:
    design = data.design
    cases = design.panels(design.others)[0]
    # Between brittle and ductile, a crack has a zone of flow at its tip.
    cells = cases[(len(cases) - 1) // 2 if "ductility" in design.others else 0].cells
    cell = cells[len(cells) // 2]
    frames = data.frames(cell)
    height, shares = (4.1, (5, 3)) if frames and frames.cracks else (3.45, (1, 1))
    with styled():
        figure = Figure(figsize=(PAGE_WIDTH, height))
        left, right = figure.subplots(1, 2, width_ratios=shares)
        figure.set_dpi(110)
        canvas = FigureCanvasAgg(figure)
        ending = "realization 0" if frames else "realization 0 failed"
        add_heading(figure, design.label(cell), cell.title(design.others), ending)
        if frames:
            right.plot(*frames.curve, color=design.colour(cell))
            pictures = list(_film(canvas, left, right, frames))
        else:
            canvas.draw()
            pictures = [_picture(canvas)]

    # A broken network has lost its colours by the end.
    samples = np.vstack([np.asarray(pictures[k]) for k in (len(pictures) // 3, -1)])
    palette = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    durations = [_MILLISECONDS] * len(rest) + [_LAST_MILLISECONDS]
    with atomic(path) as partial:
        first.save(partial, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _film(
    canvas: FigureCanvasAgg, left: Axes, right: Axes, frames: Frames
) -> Iterator[Image.Image]:
    label_curve(right)
    drawing = frames.drawing(left)
    add_force_scale(canvas.figure, left)
    (dot,) = right.plot([], [], "o", color="#C83C00", markersize=6)
    # Only the springs and the dot change, so the rest is drawn once.
    drawing.lines.set_animated(True)
    canvas.draw()
    background, path = canvas.copy_from_bbox(canvas.figure.bbox), travelled(frames.curve.strain)
    for frame, time in enumerate(frames.times):
        frames.show(drawing, frame)
        dot.set_data([np.interp(time, path, frames.curve.strain)], [frames.stresses[frame]])
        canvas.restore_region(background)
        left.draw_artist(drawing.lines)
        left.draw_artist(drawing.crack)
        right.draw_artist(dot)
        yield _picture(canvas)


def _picture(canvas: FigureCanvasAgg) -> Image.Image:
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
