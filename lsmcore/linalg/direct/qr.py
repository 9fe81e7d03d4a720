"""Which columns of a sparse matrix depend on the others, by a multifrontal QR factorization.

Cholesky's pivots cannot tell: they hold squares, so half the digits are gone. Here only the
decisions are kept, and neither Q nor R.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from lsmcore.linalg.direct.symbolic import Analysis
from lsmcore.utils.arrays import Floats, Ints

# A pivot below this share of its row waits for a later front, where it has more rivals. That keeps
# the independent columns about as well conditioned as the whole matrix.
_LEAST_PIVOT = 0.3
# A subtree with no more columns than this is one front.
_SMALL_SUBTREE = 64


class _Block(NamedTuple):
    columns: Ints  # rising
    values: Floats


def dependent_columns(analysis: Analysis, tolerance: float, n_last: int = 0) -> tuple[Ints, Floats]:
    """Columns without which the rest are independent, and how far each is from the rest's span.

    Columns are in the analysis's order. No other is said to depend on the `n_last` last ones.
    """
    first_of_last = len(analysis.column_order) - n_last
    found: list[tuple[Ints, Floats]] = [(np.zeros(0, dtype=np.int64), np.zeros(0))]
    waiting: list[tuple[int, _Block]] = []
    for first, last in _fronts(analysis):
        blocks = [_own_rows(analysis, first, last)]
        while waiting and 0 <= waiting[-1][0] <= last:
            blocks.append(waiting.pop()[1])
        node = analysis.pattern.supernodes[last]
        end, front = node["first"] + node["width"], _stacked(blocks)
        least_pivot = _LEAST_PIVOT if node["parent"] >= 0 else 0.0
        # The last columns lie in a root, and have a turn of their own.
        for stop in sorted({min(end, first_of_last), end}):
            front, columns, distances = _eliminate(front, stop, tolerance, least_pivot)
            found.append((columns, distances))
        waiting.append((node["parent"], front))
    columns, distances = map(np.concatenate, zip(*found, strict=True))
    return columns, distances


def _fronts(analysis: Analysis) -> Iterator[tuple[int, int]]:
    """The first and last supernode of each front, in postorder."""
    nodes = analysis.pattern.supernodes
    sizes = nodes["first"] + nodes["width"] - nodes["first"][nodes["first_descendant"]]
    is_small = sizes <= _SMALL_SUBTREE
    for s in np.flatnonzero(~is_small[nodes["parent"]] | (nodes["parent"] < 0)).tolist():
        yield int(nodes["first_descendant"][s]) if is_small[s] else s, s


def _own_rows(analysis: Analysis, first: int, last: int) -> _Block:
    (starts, columns, values), (nodes, borders, _) = analysis.matrix, analysis.pattern
    node = nodes[last]
    own = np.arange(nodes["first"][first], node["first"] + node["width"])
    spanned = np.concatenate([own, borders[node["border_start"] :][: node["border"]]])
    top, bottom = analysis.home.searchsorted([first, last + 1])
    entries = slice(starts[top], starts[bottom])
    rows = np.repeat(np.arange(bottom - top), np.diff(starts[top : bottom + 1]))
    dense = np.zeros((bottom - top, len(spanned)))
    np.add.at(dense, (rows, spanned.searchsorted(columns[entries])), values[entries])
    return _Block(spanned, dense)


def _stacked(blocks: list[_Block]) -> _Block:
    columns = np.unique(np.concatenate([block.columns for block in blocks]))
    values, top = np.zeros((sum(len(b.values) for b in blocks), len(columns)), order="F"), 0
    for block in blocks:
        values[top : top + len(block.values), columns.searchsorted(block.columns)] = block.values
        top += len(block.values)
    return _Block(columns, values)


def _eliminate(
    front: _Block, stop: int, tolerance: float, least_pivot: float
) -> tuple[_Block, Ints, Floats]:
    """Pivot among the columns before `stop`. Returns what is left, then the dependent columns."""
    columns, values = front
    width = int(columns.searchsorted(stop))
    if width and len(values):
        work = 64 * (len(columns) + 65)
        packed, order, scalars, *_ = lapack.dgeqp3(values[:, :width], lwork=work)
        border, depth = values[:, width:], len(scalars)
        if border.size:
            border = lapack.dormqr("L", "T", packed[:, :depth], scalars, border, work)[0]
        least = least_pivot * np.abs(border[:depth]).max(axis=1, initial=0.0)
        rank = int(np.append(np.abs(packed.diagonal()) > np.maximum(least, tolerance), 0).argmin())
        rising = order[rank:].argsort()
        values = np.hstack([np.triu(packed[rank:, rank:])[:, rising], border[rank:]])
        columns = np.concatenate([columns[order[rank:][rising] - 1], columns[width:]])
    distances = np.linalg.norm(values, axis=0)
    is_dependent = (distances <= tolerance) & (columns < stop)
    values = values[:, ~is_dependent]
    if len(values) > values.shape[1] > 0:
        values = np.triu(lapack.dgeqrf(values, lwork=64 * len(columns) + 1)[0])
    return (
        _Block(columns[~is_dependent], values[: values.shape[1]]),
        columns[is_dependent],
        distances[is_dependent],
    )
