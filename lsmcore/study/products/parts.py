"""A study's chosen realizations as printable parts, with a table of them."""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError, InputWarning, LsmError
from lsmcore.io.solids.part import Part, write_solid
from lsmcore.keys.parts import PART_RULES
from lsmcore.study.layout import Layout
from lsmcore.study.planning.plan import Plan
from lsmcore.study.planning.stored import read_plan
from lsmcore.study.products.tables import write_csv
from lsmcore.study.reader import Study, model_in

_LONGEST_NAME = 100  # bytes of a file's name that come from its cell


def write_part(study: Study, place: dict[str, Any], path: Path, options: Mapping[str, Any]) -> Part:
    """A specimen gets the grips that it was tested with. `place` has the realization too."""
    network, grips = study.network(**place), dict[str, Any]()
    if network.box is None:
        model = model_in(study, **place)
        if model.cuts.specimen == "crack":
            raise InputError("There is no part of specimen crack, whose rim no grips can hold.")
        grips = {"grips": model.load.direction, "grip_depth": model.cuts.grip_depth}
    return write_solid(network, path, **grips, **options)


def write_parts(layout: Layout, asked: Mapping[str, Any]) -> None:
    """One that cannot be made, as of a cell of springs, has the reason in its row."""
    study, plan, rows = Study(layout.folder), read_plan(layout.plan), []
    for stem, cell in _cells(plan, asked.get("cells", {})):
        # Where the dimension is swept, a depth is meant for the 2D cells.
        idle = {"depth"} if cell.get("dim") == 3 else set()
        options = {key: asked[key] for key in asked.keys() & PART_RULES.keys() - idle}
        for realization in dict.fromkeys(asked.get("realizations", [0])):
            name = f"{stem}_{realization}.{asked.get('format', 'stl')}"
            place = cell | {"realization": realization}
            try:
                with warnings.catch_warnings(action="ignore", category=InputWarning):
                    part = write_part(study, place, layout.folder / "parts" / name, options)
                rows.append({"file": name, **place, **part.numbers(), "failure": ""})
            except LsmError as error:
                rows.append({"file": "", **place, "failure": str(error)})
    if all(row["failure"] for row in rows):
        raise InputError(f"No part could be made. {rows[0]['failure']}")
    header = [*max(rows, key=len)]
    table = ([row.get(key, "") for key in header] for row in rows)
    write_csv(layout.folder / "parts" / "parts.csv", header, table)


def _cells(plan: Plan, wanted: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each once: a stem for its files, and its coordinates."""
    seen = set()
    for number, cell in enumerate(plan.cells):
        values = {
            k: axis.values[i] for (k, axis), i in zip(plan.axes.items(), cell.index, strict=True)
        }
        if cell.pieces not in seen and all(values[key] == value for key, value in wanted.items()):
            seen.add(cell.pieces)
            words = "_".join(f"{key}={value}" for key, value in values.items())
            words = (
                re.sub(r"[^\w.=+-]", "_", words).encode()[:_LONGEST_NAME].decode(errors="ignore")
            )
            yield f"{number}_{words}", values
