"""Springs as a symmetric matrix of 0 and 1."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, is_number, to_numbers
from lsmcore.io.formats.text import FileError, Line
from lsmcore.utils.arrays import Floats, Ints

_TRUTH = {"true": "1", "false": "0"}


def springs_of_matrix(path: Path, matrix: Any, n_points: int, lines: Sequence[int] = ()) -> Ints:
    """From a dense or a sparse matrix. `lines` has the line of each row, in a text file."""
    if matrix.shape != (n_points, n_points) or matrix.dtype.kind not in "biuf":
        message = f"expected a real matrix for {n_points} points, but its shape is {matrix.shape}."
        raise FileError.at(path, None, f"{message} Is it another network's, or an edge list?")
    entries = sparse.coo_array(matrix, dtype=float)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    first, second = entries.row.astype(np.int64), entries.col.astype(np.int64)
    if (bad := (entries.data != 1) | (first == second)).any():
        i = first[bad][0]
        problem = f"row {i} (from 0) must hold only 0 and 1, with 0 on the diagonal."
        message = f"{problem} For weighted springs, use an edge list."
        raise FileError.at(path, lines[i] if lines else None, message)
    if (lone := ~np.isin(second * n_points + first, first * n_points + second)).any():
        i, j = first[lone][0], second[lone][0]
        problem = f"entry ({i}, {j}) is 1 but ({j}, {i}) is 0, counting from 0"
        message = f"the matrix is not symmetric: {problem}. Make the two agree."
        raise FileError.at(path, lines[i] if lines else None, message)
    if not len(first):
        raise FileError.at(path, None, "the matrix has only zeros, so there are no springs.")
    springs = np.column_stack([first, second])[first < second]
    return springs[np.lexsort(springs.T[::-1])]


def read_text_matrix(source: Source, n_points: int) -> Ints:
    """Row by row, since the matrix is large and nearly empty."""
    path, body = source.path, [line for line in source.lines if line.text]
    linked, values, lines = [], [], list[int]()
    for line in body:
        if (row := _row(path, line, n_points, len(lines))) is None:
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
    return springs_of_matrix(path, sparse.csr_array(parts, (n_points, n_points)), n_points, lines)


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
    values = dict(zip(distinct, to_numbers(path, [distinct], [line.number])[0], strict=True))
    return np.array([values[cell] for cell in cells])
