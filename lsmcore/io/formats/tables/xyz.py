"""Extended XYZ. A network's springs are arrays among the keys of its second line.

ASE reads it too, but demands that species be chemical elements, and names no line in its errors.
"""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from lsmcore.io.formats.contents import (
    FILE_FIELDS,
    Choices,
    Contents,
    Springs,
    box_of_vectors,
    check_count,
    choose_frame,
)
from lsmcore.io.formats.lines import Line, Lines, line_of
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, is_number, numbers_in
from lsmcore.io.formats.tables.columns import column_names, points_of
from lsmcore.io.formats.tables.table import UNNAMED, fixed_table
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Floats

_QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_ARRAY = r"\{[^}]*\}|\[(?:[^\[\]]++|\[[^\[\]]*\])*\]"
_PAIR = re.compile(rf"""({_QUOTED}|[^\s=",;]+)(?:\s*=\s*({_QUOTED}|'[^']*'|{_ARRAY}|\S+))?""")
_WORD = re.compile(rf"{_QUOTED}|\S+")
SPRING_KEYS = {"springs": "springs"} | {k: f"spring_{k}" for k in ("offsets", *FILE_FIELDS)}


def read_xyz(source: Source, choices: Choices) -> Contents:
    path, frames = source.path, _frames(source)
    start, stop = frames[choose_frame(source, len(frames), choices.frame)]
    lines = Lines.of(islice(source.raw_lines(), start, stop), start + 1)
    remark, rows = lines[0], lines[1:].filled
    keys = {
        key.strip('"').lower(): re.sub(r"""["'\[\]{},]""", " ", value).split()
        for key, value in _PAIR.findall(remark.raw)
        if value
    }

    def numbers(key: str) -> Floats:
        return numbers_in(path, remark.number, keys[key], finite=key == "lattice")

    box = None
    if "lattice" in keys:
        if len(keys["lattice"]) != 9:
            raise FileError.at(path, remark.number, "Lattice must have nine numbers.")
        box = box_of_vectors(path, remark.number, numbers("lattice").reshape(3, 3))
    points = _points(source, remark, rows, keys.get("properties"), choices.columns)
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
    used = {"lattice", "properties", "pbc", "dimension", *(SPRING_KEYS[k] for k in springs)}
    source.account.leave("key", (key for key in keys if key not in used))
    boxless = bool(springs) and box is None and not any(periodic)
    return replace(
        points,
        format="extended XYZ",
        box=box,
        springs=springs,
        periodic=periodic,
        dim=dim,
        boxless=boxless,
    )


def _frames(source: Source) -> list[tuple[int, int]]:
    """The numbers of each frame's first line, which counts its points, and of its last."""
    frames, lines = [], enumerate(source.raw_lines(), start=1)
    for opening in (line for each in lines if (line := line_of(*each)).text):
        count, last = "".join(cells_of(opening)), next(lines, None)
        if len(cells_of(opening)) != 1 or not count.isdecimal() or last is None:
            message = "expected the number of points in a frame."
            raise FileError.at(source.path, opening.number, message)
        found = 0
        while found < int(count) and (row := next(lines, None)):
            if row[1][:1].isalnum() or line_of(*row).text:
                found, last = found + 1, row
        if int(count):
            check_count(source.path, opening, int(count), found, last[0])
        frames.append((opening.number, last[0]))
    return frames


def _points(
    source: Source, remark: Line, rows: Lines, properties: list[str] | None, columns: str | None
) -> Contents:
    if not rows:
        raise FileError.at(source.path, remark.number, "the frame has no points.")
    if properties is None:  # plain XYZ: perhaps a species, the coordinates, and anything else
        first = cells_of(rows[0])
        titles = ["species"] * (len(first) > 3 or not is_number(first[0])) + [*"xyz"]
        titles = [*titles, *map(str, range(len(titles) + 1, len(first) + 1))][: len(first)]
    else:
        fields = "".join(properties).lower().split(":")
        if "pos" not in fields[::3] or len(fields) % 3 or not all(map(str.isdecimal, fields[2::3])):
            message = "Properties must list the columns, pos among them."
            raise FileError.at(source.path, remark.number, message)
        titles = [
            name if size == 1 else f"{name}_{'xyz'[k] if size <= 3 else k + 1}"
            for name, size in zip(fields[::3], map(int, fields[2::3]), strict=True)
            for k in range(size)
        ]

    def words_of(line: Line) -> list[str]:
        """A text column may hold blanks, commas or a #, so a table's rules come second."""
        words = _WORD.findall(line.raw)
        return words if properties and len(words) == len(titles) else cells_of(line)

    table = replace(fixed_table(source.path, rows, len(titles), words_of), header=titles)
    known = ("pos_x", "pos_y", "pos_z", "id") if properties else "xyz"
    own = ["x" if title == "pos" else title if title in known else UNNAMED for title in titles]
    return points_of(source, table, column_names(table, own, columns))
