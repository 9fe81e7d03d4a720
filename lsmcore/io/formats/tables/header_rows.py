"""Rows that describe a table of points, but have as many numbers as a point has."""

import numpy as np

from lsmcore.io.formats.tables.table import Table
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.utils.arrays import Floats


def without_header_rows(table: Table, box: Floats | None) -> Table:
    """Skip, with a warning, a first row that counts the others, or rows that restate the `box`."""
    if table.height < 5 or table.line_numbers is None:
        return table
    try:
        values = table.numbers()
    except FileError:  # it may be in a column that is never read
        return table
    rows, skipped, what = np.arange(len(values)), None, "the box"
    if not table.header and _counts_the_rest(table, values):
        skipped, what = rows[:1], "the count of the points"
    elif box is not None and box.shape == (table.width,) * 2:
        skipped = rows[: len(box)] if _restates(values, rows[: len(box)], box) else None
    elif box is not None and len(box) == table.width:
        forms = [(rows[:1], box), (rows[-1:], box), (rows[: len(box)], np.diag(box))]
        if len(box) == 2:
            forms += [(rows[:2], np.outer(box, bounds)) for bounds in ([0, 1], [-0.5, 0.5])]
        if _counts_the_rest(table, np.delete(values, 1, axis=0)):
            forms.append((rows[:2], np.array([values[0], box])))
        skipped = next((place for place, form in forms if _restates(values, place, form)), None)
    if skipped is None:
        return table
    line = int(table.line_numbers[skipped[0]])
    warn_at(table.path, line, f"this is taken for {what}, and not for a point.")
    return table.take(np.delete(rows, skipped))


def _counts_the_rest(table: Table, values: Floats) -> bool:
    """In a column of whole numbers it could be an id, or a point of a grid."""
    count = len(values) - 1
    return any(
        first == count and np.any(rest % 1) and (cell.isdecimal() or count > 1.5 * rest.max())
        for cell, first, rest in zip(table.first_row, values[0], values[1:].T, strict=True)
    )


def _restates(values: Floats, place: np.ndarray, form: Floats) -> bool:
    """A lattice may have points on the box's corners; but then it has others on its sides."""
    found, others = values[place], np.delete(values, place, axis=0)
    return (
        np.allclose(found, form, rtol=1e-4, atol=0) and not np.isin(others, found[found != 0]).any()
    )
