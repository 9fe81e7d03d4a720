"""Extended XYZ. A network's springs are arrays among the keys of its second line.

ASE reads it too, but demands that species be chemical elements, and names no line in its errors.
"""

import re
from pathlib import Path

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    Springs,
    box_sides,
    check_count,
    choose_frame,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, is_number, to_numbers
from lsmcore.io.formats.tables.columns import named_coordinates
from lsmcore.io.formats.tables.table import fixed_table
from lsmcore.io.formats.text import FileError, Line
from lsmcore.network.springs import SPRING_FIELDS
from lsmcore.utils.arrays import Floats

_QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_ARRAY = r"\{[^}]*\}|\[(?:[^\[\]]++|\[[^\[\]]*\])*\]"
_PAIR = re.compile(rf"""({_QUOTED}|[^\s=",;]+)(?:\s*=\s*({_QUOTED}|'[^']*'|{_ARRAY}|\S+))?""")
_WORD = re.compile(rf"{_QUOTED}|\S+")
SPRING_KEYS = {name: name if name == "springs" else f"spring_{name}" for name in SPRING_FIELDS}


def read_xyz(source: Source, choices: Choices) -> Contents:
    path, frames = source.path, _frames(source)
    remark, rows = frames[choose_frame(path, len(frames), choices.frame)]
    keys = {
        key.strip('"').lower(): re.sub(r"""["'\[\]{},]""", " ", value).split()
        for key, value in _PAIR.findall(remark.raw)
        if value
    }

    def numbers(key: str) -> Floats:
        return to_numbers(path, [keys[key]], [remark.number], finite=key == "lattice")[0]

    box = None
    if "lattice" in keys:
        if len(keys["lattice"]) != 9:
            raise FileError.at(path, remark.number, "Lattice must have nine numbers.")
        box = box_sides(path, remark.number, numbers("lattice").reshape(3, 3))
    positions, ids = _points(path, remark, rows, keys.get("properties"), choices.columns)
    flags = [flag.lstrip(".")[:1] in "tT1" for flag in keys.get("pbc") or "T"]
    periodic = tuple(flags * 3 if len(flags) == 1 else flags)
    stated = "".join(keys.get("dimension", ""))
    dim = int(stated) if stated in ("1", "2", "3") else None

    springs: Springs = {}
    if len(keys.get("springs", ())) > 1:
        springs = {name: numbers(key) for name, key in SPRING_KEYS.items() if key in keys}
        count = len(springs["springs"]) // 2
        with source.naming_damage("list of springs"):
            for name, values in springs.items():
                wide = name in ("springs", "offsets")
                springs[name] = (
                    values.reshape(count, -1) if wide else np.broadcast_to(values, count)
                )
    boxless = bool(springs) and box is None and not any(periodic)
    return Contents("extended XYZ", positions, box, ids, springs, periodic, dim, boxless)


def _frames(source: Source) -> list[tuple[Line, list[Line]]]:
    frames, lines = [], iter(source.lines)
    for opening in lines:
        if not opening.text:
            continue
        count, remark = "".join(cells_of(opening)), next(lines, None)
        if len(cells_of(opening)) != 1 or not count.isdecimal() or remark is None:
            message = "expected the number of points in a frame."
            raise FileError.at(source.path, opening.number, message)
        rows: list[Line] = []
        while len(rows) < int(count) and (line := next(lines, None)):
            rows += [line] if line.text else []
        if int(count):
            check_count(source.path, opening, int(count), rows)
        frames.append((remark, rows))
    return frames


def _points(
    path: Path, remark: Line, rows: list[Line], properties: list[str] | None, names: str | None
) -> tuple[Floats, Floats | None]:
    if not rows:
        raise FileError.at(path, remark.number, "the frame has no points.")
    if properties is None:  # plain XYZ: perhaps a species, the coordinates, and anything else
        first = cells_of(rows[0])
        width, start = len(first), int(len(first) > 3 or not is_number(first[0]))
        columns = {"pos": range(start, min(width, start + 3))}
    else:
        fields = "".join(properties).lower().split(":")
        if "pos" not in fields[::3] or len(fields) % 3 or not all(map(str.isdecimal, fields[2::3])):
            message = "Properties must list the columns, pos among them."
            raise FileError.at(path, remark.number, message)
        starts = np.cumsum([0, *map(int, fields[2::3])]).tolist()
        width = starts[-1]
        columns = {name: range(*starts[i : i + 2]) for i, name in enumerate(fields[::3])}

    def words_of(line: Line) -> list[str]:
        """A text column may hold blanks, commas or a #, so a table's rules come second."""
        words = _WORD.findall(line.raw)
        return words if properties and len(words) == width else cells_of(line)

    table = fixed_table(path, rows, width, words_of)
    if names is not None:
        return named_coordinates(table, names)
    ids = table.numbers(columns["id"])[:, 0] if "id" in columns else None
    return table.numbers(columns["pos"]), ids
