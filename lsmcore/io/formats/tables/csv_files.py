"""A network as one table, in which the `kind` of each row is box, node or spring."""

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    box_of_vectors,
    choose_frame,
    from_spring_columns,
    refuse_options,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import is_number
from lsmcore.io.formats.tables.layout import text_table


def read_network_csv(source: Source, choices: Choices) -> Contents:
    refuse_options(source.path, "a network's CSV file", columns=choices.columns)
    choose_frame(source, 1, choices.frame)
    table = text_table(source, source.lines, lambda names: {"kind", "x", "i"} <= {*names})
    names = table.names
    if not {"kind", "x", "i", "j"} <= {*names}:
        raise table.error(0, "a network's table needs the columns kind, x, i and j.")
    kinds = np.array([word.lower() for word in table.words(names.index("kind"))])
    if (unknown := ~np.isin(kinds, ["box", "node", "spring"])).any():
        raise table.error(int(np.argmax(unknown)), "the kind must be box, node or spring.")
    box, nodes, springs = (
        table.take(np.flatnonzero(kinds == k)) for k in ("box", "node", "spring")
    )
    axes = [names.index(axis) for axis in "xyz" if axis in names]
    if box.height not in (0, 1, len(axes)) or not nodes.height or not springs.height:
        expected = (
            "expected nodes, springs and at most one box, as a row of sides or as its vectors"
        )
        raise table.error(-1, f"{expected}. Is the file cut short?")
    rows = box.numbers(axes) if box.height else None
    if rows is not None:
        line = None if box.line_numbers is None else int(box.line_numbers[0])
        rows = rows[0] if box.height == 1 else box_of_vectors(source.path, line, rows)
    columns = {
        name: springs.numbers([k], finite=False)[:, 0]
        for k, name in enumerate(names)
        if name not in ("", *"xyzij") and any(map(is_number, springs.words(k)))
    }
    used = [k for k, name in enumerate(names) if name in ("kind", *"xyzij", *columns)]
    source.account.leave("column", table.titles_but(used))
    ends = springs.whole([names.index("i"), names.index("j")])
    return Contents(
        "network CSV",
        nodes.numbers(axes),
        rows,
        springs={"springs": ends} | from_spring_columns(source.path, columns),
        dim=len(axes),
        boxless=not box.height,
    )
