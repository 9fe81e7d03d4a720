"""Springs as a symmetric matrix, or one triangle of it: of 0 and 1, or of weights."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from lsmcore.io.formats.contents import (
    PROPERTY_NAMES,
    UNMATCHED,
    Contents,
    EdgeChoices,
    Springs,
    refuse_options,
)
from lsmcore.io.formats.lines import Line, line_of
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, is_number, numbers_in
from lsmcore.io.formats.tables.evidence import is_consecutive
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Bools, Floats

_TRUTH = {"true": "1", "false": "0"}


def springs_of_matrix(
    source: Source, matrix: Any, points: Contents, choices: EdgeChoices, lines: Sequence[int] = ()
) -> Springs:
    """From a dense or a sparse matrix. `lines` has the line of each row, in a text file."""
    path, count = source.path, len(points.positions)
    refuse_options(path, "a matrix", edge_columns=choices.columns, first_node=choices.first_node)
    if points.ids is not None and not is_consecutive(points.ids):
        raise FileError.at(path, None, UNMATCHED)
    if matrix.shape != (count, count) or matrix.dtype.kind not in "biuf":
        message = f"expected a real matrix for {count} points, but its shape is {matrix.shape}."
        raise FileError.at(path, None, f"{message} Is it another network's, or an edge list?")
    entries = sparse.coo_array(matrix, dtype=float)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    first, second, values = entries.row, entries.col, entries.data

    def refuse(bad: Bools, problem: str) -> None:
        if bad.any():
            i, j, value = (each[np.argmax(bad)] for each in (first, second, values))
            entry = f"entry ({i}, {j}), counting from 0, is {value:g}"
            raise FileError.at(path, lines[i] if lines else None, problem.format(entry))

    if not len(values):
        raise FileError.at(path, None, "the matrix has only zeros, so there are no springs.")
    refuse((first == second) | ~(values > 0), "{}. None may be negative, nor on the diagonal.")
    if choices.weights is None:
        advice = "Say what they are with --weights stiffness, limit or skip (weights in a config)."
        refuse(values != 1, f"{{}}, so the matrix has weights, and not only 0 and 1. {advice}")
    if np.all(first < second) or np.all(first > second):
        source.account.note("the matrix is one triangle")
        entries = entries + entries.T
    mirrored = sparse.csr_array(entries)[second, first]
    unlike = ~np.isclose(values, mirrored, rtol=1e-6, atol=0)
    refuse(unlike, "the matrix is not symmetric: {}, and its mirror image is not.")
    upper = sparse.triu(entries, format="csr").sorted_indices().tocoo()
    springs: Springs = {"springs": np.column_stack([upper.row, upper.col]).astype(np.int64)}
    if choices.weights in PROPERTY_NAMES:
        return springs | {PROPERTY_NAMES[choices.weights]: upper.data}
    source.account.leave("section", ["of weights"] * bool(np.any(values != 1)))
    return springs


def read_text_matrix(source: Source, points: Contents, choices: EdgeChoices) -> Springs:
    """Row by row, since the matrix is large and nearly empty."""
    path, n_points = source.path, len(points.positions)
    linked, values, lines = [], [], list[int]()
    for line in (x for each in enumerate(source.raw_lines(), 1) if (x := line_of(*each)).text):
        if (row := _row(path, line, n_points, len(lines))) is None:
            source.account.leave("line", [line.number])
            continue
        if len(row) != n_points or len(lines) == n_points:
            found = f"{len(row)} values" if len(row) != n_points else "a row too many"
            hint = "Is it another network's?" if len(row) > 3 else "For a list, use --edges."
            hint = "Is the file cut short?" if lines and len(row) < n_points else hint
            raise FileError.at(path, line.number, f"{found} for {n_points} points. {hint}")
        linked.append(np.flatnonzero(row))
        values.append(row[linked[-1]])
        lines.append(line.number)
    if len(lines) < n_points:
        message = f"{len(lines)} rows for {n_points} points. Is the file cut short?"
        raise FileError.at(path, lines[-1] if lines else None, message)
    starts = np.cumsum([0, *map(len, linked)])
    parts = np.concatenate(values), np.concatenate(linked), starts
    matrix = sparse.csr_array(parts, (n_points, n_points))
    return springs_of_matrix(source, matrix, points, choices, lines)


def _row(path: Path, line: Line, n_points: int, n_before: int) -> Floats | None:
    """None for a title or a header. A leading index or label is dropped."""
    cells = [_TRUTH.get(cell.lower(), cell) for cell in cells_of(line)]
    if not n_before:
        counted = [[str(k + base) for k in range(n_points)] for base in (0, 1)]
        header = n_points > 2 and cells[-n_points:] in counted
        if header or sum(map(is_number, cells)) <= min(len(cells), n_points) / 2:
            return None
    if len(cells) == n_points + 1 and (
        cells[0] in (str(n_before), str(n_before + 1)) or not is_number(cells[0])
    ):
        cells = cells[1:]
    distinct = sorted(set(cells))
    values = dict(zip(distinct, numbers_in(path, line.number, distinct), strict=True))
    return np.array([values[cell] for cell in cells])
