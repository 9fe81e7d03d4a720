"""A network as one table, in which the `kind` of each row is box, node or spring."""

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    choose_frame,
    from_spring_columns,
    refuse_columns,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import is_number
from lsmcore.io.formats.tables.table import text_table


def read_network_csv(source: Source, choices: Choices) -> Contents:
    refuse_columns(source.path, choices.columns, "--columns", "a network's CSV file")
    choose_frame(source.path, 1, choices.frame)
    table = text_table(source.path, source.lines, lambda names: {"kind", "x", "i"} <= {*names})
    names = table.names or []
    if not {"kind", "x", "i", "j"} <= {*names}:
        raise table.error(0, "a network's table needs the columns kind, x, i and j.")
    kinds = np.array([str(row[names.index("kind")]).lower() for row in table.rows])
    if (unknown := ~np.isin(kinds, ["box", "node", "spring"])).any():
        raise table.error(int(np.argmax(unknown)), "the kind must be box, node or spring.")
    box, nodes, springs = (
        table.take(np.flatnonzero(kinds == k)) for k in ("box", "node", "spring")
    )
    if len(box.rows) > 1 or not len(nodes.rows) or not len(springs.rows):
        raise table.error(-1, "expected nodes, springs and at most one box. Is the file cut short?")
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    columns = {
        name: springs.numbers([k], finite=False)[:, 0]
        for k, name in enumerate(names)
        if name not in ("", *"xyzij") and any(is_number(str(row[k])) for row in springs.rows)
    }
    ends = springs.whole([names.index("i"), names.index("j")])
    return Contents(
        "network CSV",
        nodes.numbers(axes),
        box.numbers(axes)[0] if len(box.rows) else None,
        springs={"springs": ends} | from_spring_columns(source.path, columns),
        dim=len(axes),
        boxless=not len(box.rows),
    )
