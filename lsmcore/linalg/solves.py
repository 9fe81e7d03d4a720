"""Triangular solves with the supernodal factor.

A row b of B has L⁻¹ b nonzero only on the tree path from its home to the root. Such a *path* is
stored root first, so that two of them line up and b₁ᵀ A⁻¹ b₂ is a dot product of their shared start.
"""

import numpy as np

from lsmcore.arrays import Floats, Ints
from lsmcore.compiled import kernel, subroutine
from lsmcore.linalg.blas import LEFT, PLAIN, RIGHT, TRANSPOSED, UPPER, gemm, trsm
from lsmcore.linalg.symbolic import Pattern, Rows

# Right-hand sides are solved this many at a time, side by side in an (n, BLOCK) array.
BLOCK = 32


@subroutine
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@subroutine
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@kernel
def solve_in_place(pattern: Pattern, values: Floats, vector: Floats, halfway: Floats) -> None:
    """Overwrite `vector` with A⁻¹ vector, and `halfway` with L⁻¹ vector."""
    for node in pattern.supernodes:
        width, own = node.width, vector[node.first : node.first + node.width]
        for i in range(width + node.border):
            row = values[node.panel_start + i * width : node.panel_start + (i + 1) * width]
            if i < width:
                own[i] = halfway[node.first + i] = (own[i] - dot(row[:i], own)) / row[i]
            else:
                vector[pattern.border[node.border_start + i - width]] -= dot(row, own)
    for s in range(len(pattern.supernodes) - 1, -1, -1):
        node = pattern.supernodes[s]
        width, own = node.width, vector[node.first : node.first + node.width]
        for i in range(width + node.border - 1, -1, -1):
            row = values[node.panel_start + i * width : node.panel_start + (i + 1) * width]
            if i < width:
                own[i] /= row[i]
                add_multiple(own[:i], -own[i], row)
            else:
                add_multiple(own, -vector[pattern.border[node.border_start + i - width]], row)


@subroutine
def shared_length(pattern: Pattern, home: int, other_home: int) -> int:
    """How many entries the paths from two supernodes have in common."""
    while home >= 0:
        node = pattern.supernodes[home]
        if node.first_descendant <= other_home <= home:
            return node.path_start + node.width
        home = node.parent
    return 0


@subroutine
def _count_below(homes: Ints, n_supernodes: int) -> Ints:
    """For each supernode, how many of the sorted `homes` come before it."""
    counts, k = np.empty(n_supernodes + 1, np.int64), 0
    for s in range(n_supernodes + 1):
        while k < len(homes) and homes[k] < s:
            k += 1
        counts[s] = k
    return counts


@kernel
def find_paths(
    pattern: Pattern, values: Floats, rows: Rows, chosen: Ints, homes: Ints, paths: Floats
) -> None:
    """Write L⁻¹ b to `paths` for the `chosen` rows b, whose `homes` must be sorted."""
    supernodes, count = pattern.supernodes, len(chosen)
    before = _count_below(homes, len(supernodes))
    # Where each column of the current supernode's ancestors stands on a path.
    n_columns = supernodes[-1].first + supernodes[-1].width if len(supernodes) else 0
    place, stride = np.empty(n_columns, np.int64), paths.shape[1]
    for s in range(len(supernodes)):
        node = supernodes[s]
        if before[node.first_descendant] < before[s + 1]:
            for k in range(node.width):
                place[node.first + k] = node.path_start + k
    for k in range(count):
        paths[k, : shared_length(pattern, homes[k], homes[k])] = 0.0
        for entry in range(rows.starts[chosen[k]], rows.starts[chosen[k] + 1]):
            paths[k, place[rows.columns[entry]]] += rows.values[entry]

    flat, spill = paths.reshape(-1), np.empty(count * stride)
    for s in range(len(supernodes)):
        node = supernodes[s]
        low, high = before[node.first_descendant], before[s + 1]
        if low == high:
            continue
        width, border, n = node.width, node.border, high - low
        panel, own = values[node.panel_start :], flat[low * stride + node.path_start :]
        trsm((LEFT, UPPER, TRANSPOSED, PLAIN, width, n, 1.0, panel, width, own, stride))
        if border:
            lower = panel[width * width :]
            gemm(
                (TRANSPOSED, PLAIN, border, n, width, 1.0, lower, width, own, stride, 0.0, spill,
                 border)
            )  # fmt: skip
            columns = pattern.border[node.border_start : node.border_start + border]
            for k in range(n):
                path, source = paths[low + k], spill[k * border :]
                for i in range(border):
                    path[np.uint64(place[np.uint64(columns[i])])] -= source[i]


@kernel
def back_solve(
    pattern: Pattern,
    values: Floats,
    halfway: Floats,
    paths: Floats,
    used: Ints,
    homes: Ints,
    weights: Floats,
    n_sides: int,
    solution: Floats,
) -> None:
    """Set `solution[:, k]` to L⁻ᵀ (halfway + Σᵢ weights[i, k] · paths[used[i]]), for k < n_sides.

    `homes`, those of the used paths, must be sorted.
    """
    supernodes = pattern.supernodes
    before = _count_below(homes, len(supernodes))
    flat, flat_weights = solution.reshape(-1), weights.reshape(-1)
    gathered = np.empty(paths.shape[1] * max(BLOCK, len(used)))
    for s in range(len(supernodes) - 1, -1, -1):
        node = supernodes[s]
        width, border = node.width, node.border
        panel, own = values[node.panel_start :], flat[node.first * BLOCK :]
        for i in range(width):
            solution[node.first + i, :] = halfway[node.first + i]

        low, high = before[node.first_descendant], before[s + 1]
        if low < high:
            for k in range(high - low):
                target, source = gathered[k * width :], paths[used[low + k], node.path_start :]
                for i in range(width):
                    target[i] = source[i]
            gemm(
                (PLAIN, TRANSPOSED, n_sides, width, high - low, 1.0, flat_weights[low * BLOCK :],
                 BLOCK, gathered, width, 1.0, own, BLOCK)
            )  # fmt: skip
        if border:
            for i in range(border):
                target, source = (
                    gathered[i * BLOCK :],
                    solution[pattern.border[node.border_start + i]],
                )
                for k in range(BLOCK):
                    target[k] = source[k]
            gemm(
                (PLAIN, TRANSPOSED, n_sides, width, border, -1.0, gathered, BLOCK,
                 panel[width * width :], width, 1.0, own, BLOCK)
            )  # fmt: skip
        trsm((RIGHT, UPPER, TRANSPOSED, PLAIN, n_sides, width, 1.0, panel, width, own, BLOCK))
