"""Which of a study's networks is animated."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsmcore.plots.animation import write_gif
from lsmcore.plots.study.data import StudyData
from lsmcore.plots.study.design import Design
from lsmcore.study.products.cells import Cell


def write_animation(data: StudyData, path: Path, asked: Mapping[str, Any]) -> None:
    design = data.design
    frames = data.frames(cell := animated_cell(design, asked))
    ending = "realization 0" if frames else "realization 0 failed"
    heading = design.label(cell), cell.title(design.others), ending
    write_gif(frames, path, design.colour(cell), heading)


def animated_cell(design: Design, asked: Mapping[str, Any]) -> Cell:
    """Of the cells that have the values `asked` for, a middle one of the first case."""

    def fit(cell: Cell) -> tuple[bool, int]:
        """A key that does not apply to a cell is no conflict, but a match is better."""
        matches = [cell.labels[k] == v for k, v in asked.items() if cell.labels[k] is not None]
        return all(matches), sum(matches)

    best = max(map(fit, design.cells))
    panels = design.panels(design.others, len(design.cells))[0]
    cases = [cells for panel in panels if (cells := [c for c in panel.cells if fit(c) == best])]
    # Between brittle and ductile, a crack has a zone of flow at its tip.
    cells = cases[(len(cases) - 1) // 2 if "ductility" in design.others else 0]
    return cells[len(cells) // 2]
