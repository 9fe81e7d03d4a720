"""The factor's shape. It depends only on which entries of B are not zero, so it is found once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.csr import CSR, take_rows
from lsmcore.linalg.direct.ordering import order_groups
from lsmcore.utils.arrays import Ints

# A supernode is a run of columns of the factor L, stored as one dense row-major panel: a lower
# triangle of `width` rows, then the `border` rows that belong to its ancestors.
SUPERNODE = np.dtype(
    [
        (name, np.int64)
        for name in (
            "first",  # its first column
            "width",
            "border",
            "parent",  # or -1
            "first_descendant",  # its subtree is the supernodes from this one to itself
            "border_start",  # in Pattern.border
            "panel_start",  # in the factor's values
            "update_start",  # in the workspace of the factorization
            "path_start",  # the sum of its ancestors' widths
        )
    ],
    align=True,
)


class Pattern(NamedTuple):
    supernodes: NDArray[np.void]
    border: Ints  # each supernode's border rows, rising
    in_parent: Ints  # where each of those stands among its parent's columns and border


class Analysis(NamedTuple):
    """B reordered: its rows by the supernode they start in, its columns for little fill."""

    matrix: CSR
    row_order: Ints
    column_order: Ints
    home: Ints  # the supernode of each row's first entry; -1 for an empty row
    pattern: Pattern
    factor_size: int
    update_size: int
    longest_path: int

    @property
    def factor_bytes(self) -> float:
        return 8.0 * (self.factor_size + self.update_size)


def analyse(matrix: CSR, group: Ints, n_last: int = 0) -> Analysis:
    """Analyse Bᵀ B. `group` numbers, from 0 without gaps, the columns that belong together."""
    order, parent, below = order_groups(matrix, group, n_last)
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    column_order = np.argsort(position[group], kind="stable")
    supernodes = _find_supernodes(np.bincount(group)[order], parent, below)
    width, border = supernodes["width"], supernodes["border"]
    factor_size = int(width @ (width + border))
    update_size = int((supernodes["update_start"] + border**2).max(initial=0))

    new_column = np.empty_like(column_order)
    new_column[column_order] = np.arange(len(column_order))
    renumbered = matrix._replace(columns=new_column[matrix.columns])
    home = _homes(renumbered, np.repeat(np.arange(len(supernodes)), width))
    row_order = np.argsort(home, kind="stable")
    ordered, home = take_rows(renumbered, row_order), home[row_order]
    pattern = _find_borders(supernodes, ordered, home, group[column_order])
    longest_path = int((supernodes["path_start"] + width + 7).max(initial=0)) // 8 * 8
    return Analysis(
        ordered, row_order, column_order, home, pattern, factor_size, update_size, longest_path
    )


@subroutine
def padded(width: int) -> int:
    """A supernode's share of a path: whole vectors, so that dot products have no tail."""
    return (width + 7) // 8 * 8


@subroutine
def _worth_merging(width: int, border: int, nonzeros: int) -> bool:
    """Explicit zeros cost less than calls to BLAS on tiny blocks."""
    zero_share = 1 - nonzeros / (width * (width + 1) / 2 + width * border)
    return width <= 6 or zero_share < (0.22 if width <= 24 else 0.08 if width <= 64 else 0.03)


@kernel
def _find_supernodes(sizes: Ints, parent: Ints, below: Ints) -> NDArray[np.void]:
    n_groups = len(sizes)
    supernodes = np.zeros(n_groups, SUPERNODE)
    last_group, nonzeros = np.empty(n_groups, np.int64), np.empty(n_groups, np.int64)
    count = end = 0
    for g in range(n_groups):
        width, entries = sizes[g], sizes[g] * (sizes[g] + 1) // 2 + sizes[g] * below[g]
        while count and 0 <= parent[last_group[count - 1]] <= g:
            child = supernodes[count - 1]
            if not _worth_merging(width + child.width, below[g], entries + nonzeros[count - 1]):
                break
            count -= 1
            width, entries = width + child.width, entries + nonzeros[count]
        end += sizes[g]
        node = supernodes[count]
        node.first, node.width, node.border = end - width, width, below[g]
        node.first_descendant, last_group[count], nonzeros[count] = count, g, entries
        count += 1

    owner = np.full(n_groups + 1, -1, np.int64)
    for s in range(count):
        owner[(last_group[s - 1] + 1 if s else 0) : last_group[s] + 1] = s
    borders = panels = 0
    for s in range(count):
        node = supernodes[s]
        node.parent = owner[parent[last_group[s]]]
        node.border_start, node.panel_start = borders, panels
        borders += node.border
        panels += node.width * (node.width + node.border)
        if node.parent >= 0:
            above = supernodes[node.parent]
            above.first_descendant = min(above.first_descendant, node.first_descendant)
    for s in range(count - 1, -1, -1):
        node = supernodes[s]
        if node.parent >= 0:
            above = supernodes[node.parent]
            node.update_start = above.update_start + above.border * above.border
            node.path_start = above.path_start + padded(above.width)
    return supernodes[:count]


@kernel
def _homes(matrix: CSR, owner: Ints) -> Ints:
    home = np.full(len(matrix.starts) - 1, -1, np.int64)
    for row in range(len(home)):
        for column in matrix.columns[matrix.starts[row] : matrix.starts[row + 1]]:
            if home[row] < 0 or owner[column] < home[row]:
                home[row] = owner[column]
    return home


@kernel
def _find_borders(supernodes: NDArray[np.void], matrix: CSR, home: Ints, group: Ints) -> Pattern:
    """Visit the columns in order, adding each to the supernodes on the paths that lead to it."""
    n_columns, n_supernodes = len(group), len(supernodes)
    # For each group of columns, a linked list of the rows that touch it.
    head, following = np.full(n_columns, -1, np.int64), np.empty(len(matrix.columns), np.int64)
    source = np.empty(len(matrix.columns), np.int64)
    for row in range(len(home)):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            g = group[matrix.columns[entry]]
            following[entry], head[g], source[entry] = head[g], entry, home[row]

    total = supernodes[-1].border_start + supernodes[-1].border if n_supernodes else 0
    border, in_parent = np.empty(total, np.int64), np.empty(total, np.int64)
    filled, visitor = np.zeros(n_supernodes, np.int64), np.full(n_supernodes, -1, np.int64)
    for owner in range(n_supernodes):
        top = supernodes[owner]
        for column in range(top.first, top.first + top.width):
            entry = head[group[column]]
            while entry >= 0:
                s = source[entry]
                while s < owner and visitor[s] != column:
                    visitor[s] = column
                    border[supernodes[s].border_start + filled[s]] = column
                    filled[s] += 1
                    s = supernodes[s].parent
                entry = following[entry]

    for s in range(n_supernodes):
        node = supernodes[s]
        above, k = supernodes[node.parent], 0
        for entry in range(node.border_start, node.border_start + node.border):
            if border[entry] < above.first + above.width:
                in_parent[entry] = border[entry] - above.first
            else:
                while border[above.border_start + k] != border[entry]:
                    k += 1
                in_parent[entry] = above.width + k
    return Pattern(supernodes, border, in_parent)
