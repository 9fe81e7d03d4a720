"""Triangular solves with the supernodal factor.

A row b of B has L⁻¹ b nonzero only on the tree path from its home to the root. Such a *path* is
stored root first, so that two of them line up and b₁ᵀ A⁻¹ b₂ is a dot product of the start
that they share.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.blas import LEFT, PLAIN, TRANSPOSED, UPPER, gemm, trsm
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import (
    HAS_AVX512,
    broadcast,
    load,
    prefetch,
    store,
)
from lsmcore.linalg.csr import CSR
from lsmcore.linalg.direct.symbolic import Pattern, padded
from lsmcore.utils.arrays import Floats, Ints

# The right-hand sides that `back_solve` takes at once.
BLOCK = 32
# Rows of the factor that are applied together; their right-hand sides stay in the fastest cache.
_TILE = 16
# Entries in a line of the cache.
_LINE = 8
# From this width on, fetching the rows of a panel ahead saves more than it costs.
_WIDE = 40
# Sums that spill from the registers double a solve's time, so a row may be taken in strips.
# Four of these fit the registers. No result depends on it.
_STRIP = 32 if HAS_AVX512 else 8


class Sources(NamedTuple):
    """A block of right-hand sides, as sums of paths."""

    used: Ints
    homes: Ints  # of those paths, rising
    weights: Floats  # (paths, BLOCK)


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


@subroutine
def fetch(array: Floats, start: int, count: int) -> None:
    """Start bringing entries into the cache. Any range is harmless."""
    for offset in range(0, count, _LINE):
        prefetch(array, start + offset)


@kernel
def solve_in_place(pattern: Pattern, values: Floats, vector: Floats) -> None:
    """Overwrite `vector` with A⁻¹ vector."""
    _forward(pattern, values, vector)
    _backward(pattern, values, vector)


@subroutine
def _forward(pattern: Pattern, values: Floats, vector: Floats) -> None:
    """Most rows are so short that slicing them, or signed indices, would outweigh the sums."""
    for node in pattern.supernodes:
        width, own = node.width, vector[node.first : node.first + node.width]
        for i in range(width + node.border):
            row, known = node.panel_start + i * width, 0.0
            if width >= _WIDE:
                fetch(values, row + 1024, width)
            for j in range(min(i, width)):
                known += values[np.uint64(row + j)] * own[j]
            if i < width:
                own[i] = (own[i] - known) / values[np.uint64(row + i)]
            else:
                vector[np.uint64(pattern.border[np.uint64(node.border_start + i - width)])] -= known


@subroutine
def _backward(pattern: Pattern, values: Floats, vector: Floats) -> None:
    for s in range(len(pattern.supernodes) - 1, -1, -1):
        node = pattern.supernodes[s]
        width, own = node.width, vector[node.first : node.first + node.width]
        for i in range(width + node.border - 1, -1, -1):
            row = node.panel_start + i * width
            if width >= _WIDE:
                fetch(values, row - 1024, width)
            if i < width:
                known = own[i] = own[i] / values[np.uint64(row + i)]
            else:
                known = vector[np.uint64(pattern.border[np.uint64(node.border_start + i - width)])]
            for j in range(min(i, width)):
                own[j] -= known * values[np.uint64(row + j)]


@subroutine
def path_length(pattern: Pattern, home: int) -> int:
    if home < 0:
        return 0
    return pattern.supernodes[home].path_start + padded(pattern.supernodes[home].width)


@subroutine
def find_shared_lengths(pattern: Pattern, home: int, lengths: Ints) -> None:
    """For each supernode, how many entries its path has in common with that from `home`."""
    low, high = home + 1, home + 1
    while home >= 0:
        first, length = pattern.supernodes[home].first_descendant, path_length(pattern, home)
        lengths[first:low], lengths[high : home + 1] = length, length
        low, high, home = first, home + 1, pattern.supernodes[home].parent
    lengths[:low], lengths[high:] = 0, 0


@subroutine
def _count_below(homes: Ints, counts: Ints) -> None:
    """For each supernode, how many of the sorted `homes` come before it."""
    k = 0
    for s in range(len(counts)):
        while k < len(homes) and homes[k] < s:
            k += 1
        counts[s] = k


@kernel
def find_paths(
    pattern: Pattern, values: Floats, matrix: CSR, chosen: Ints, homes: Ints, paths: Floats
) -> None:
    """Write L⁻¹ b to `paths` for the `chosen` rows b, whose `homes` must be sorted."""
    supernodes, count = pattern.supernodes, len(chosen)
    before = np.empty(len(supernodes) + 1, np.int64)
    _count_below(homes, before)
    # Where each column of the current supernode's ancestors stands on a path.
    n_columns = supernodes[-1].first + supernodes[-1].width if len(supernodes) else 0
    place, stride = np.empty(n_columns, np.int64), paths.shape[1]
    for s in range(len(supernodes)):
        node = supernodes[s]
        if before[node.first_descendant] < before[s + 1]:
            for k in range(node.width):
                place[node.first + k] = node.path_start + k
    for k in range(count):
        paths[k, : path_length(pattern, homes[k])] = 0.0
        for entry in range(matrix.starts[chosen[k]], matrix.starts[chosen[k] + 1]):
            paths[k, place[matrix.columns[entry]]] += matrix.values[entry]

    flat, spill = paths.reshape(-1), np.empty(count * stride)
    for s in range(len(supernodes)):
        node = supernodes[s]
        low, high = before[node.first_descendant], before[s + 1]
        if low == high:
            continue
        width, border, n = node.width, node.border, high - low
        panel, own = values[node.panel_start :], flat[low * stride + node.path_start :]
        fetch(values, node.panel_start, min(width * (width + border), 4096))
        trsm((LEFT, UPPER, TRANSPOSED, PLAIN, width, n, 1.0, panel, width, own, stride))
        if border:
            lower = panel[width * width :]
            op_a, op_b = TRANSPOSED, PLAIN
            gemm((op_a, op_b, border, n, width, 1.0, lower, width, own, stride, 0.0, spill, border))
            columns = pattern.border[node.border_start : node.border_start + border]
            _scatter(spill, columns, place, paths[low:high])


@subroutine
def _scatter(spill: Floats, columns: Ints, place: Ints, paths: Floats) -> None:
    for k in range(len(paths)):
        path, source = paths[k], spill[k * len(columns) :]
        for i in range(len(columns)):
            path[np.uint64(place[np.uint64(columns[i])])] -= source[i]


@kernel
def back_solve(
    pattern: Pattern,
    values: Floats,
    paths: Floats,
    given: Sources,
    start: int,
    stop: int,
    solution: Floats,
) -> None:
    """Set `solution[:, k]` to −L⁻ᵀ Σᵢ weights[i, k] · paths[used[i]], for k < BLOCK.

    This does the supernodes from `start` to `stop`. The later ones must be done.
    """
    supernodes, flat_paths = pattern.supernodes, paths.reshape(-1)
    (used, homes, weights), high = given, int(np.searchsorted(given.homes, stop))
    flat, flat_weights = solution.reshape(-1), weights.reshape(-1)
    starts, sources = np.empty(_TILE, np.int64), np.empty(_TILE, np.int64)
    for s in range(stop - 1, start - 1, -1):
        node = supernodes[s]
        while high and homes[high - 1] > s:
            high -= 1
        low = high
        while low and homes[low - 1] >= node.first_descendant:
            low -= 1
        first, width = node.first, node.width
        for i in range(first, first + width):
            store(solution, i, broadcast(0.0, BLOCK))
            fetch(solution, (i - 24) * BLOCK, BLOCK)
        if width <= 24:  # `_subtract` looks ahead for all but the triangles
            fetch(values, node.panel_start - _lead(width), width * width)

        for top in range(low, high, _TILE):
            count = min(_TILE, high - top)
            for k in range(count):
                starts[k], sources[k] = used[top + k] * paths.shape[1] + node.path_start, top + k
            _subtract(flat, first, width, flat_paths, starts, flat_weights, sources, count)

        for top in range((node.border - 1) // _TILE * _TILE, -1, -_TILE):
            count = min(_TILE, node.border - top)
            for k in range(count):
                starts[k] = node.panel_start + (width + top + k) * width
                sources[k] = pattern.border[node.border_start + top + k]
            _subtract(flat, first, width, values, starts, flat, sources, count)

        for top in range((width - 1) // _TILE * _TILE, -1, -_TILE):
            count = min(_TILE, width - top)
            for k in range(count - 1, -1, -1):
                starts[k], sources[k] = node.panel_start + (top + k) * width, first + top + k
                row = load(solution, sources[k], BLOCK)
                for later in range(count - 1, k, -1):
                    factor = values[np.uint64(starts[later] + top + k)]
                    row = row - factor * load(solution, sources[later], BLOCK)
                inverse = 1 / values[starts[k] + top + k]
                store(solution, sources[k], inverse * row)
            _subtract(flat, first, top, values, starts, flat, sources, count)


@subroutine
def _lead(width: int) -> int:
    """The factor is read backwards, in an order that the processor cannot foresee."""
    return _TILE * width + 1024


@subroutine
def _subtract(
    target: Floats,
    first: int,
    width: int,
    factors: Floats,
    starts: Ints,
    source: Floats,
    rows: Ints,
    count: int,
) -> None:
    """target[first + i] −= Σₖ factors[starts[k] + i] · source[rows[k]], four rows at a time.

    `target` and `source` have `BLOCK` columns, and are flattened.
    """
    ahead = _lead(width)
    for i in range(0, width - 3, 4):
        for strip in range(0, BLOCK, _STRIP):
            place = (first + i) * BLOCK + strip
            a, b = load(target, place, _STRIP), load(target, place + BLOCK, _STRIP)
            c, d = load(target, place + 2 * BLOCK, _STRIP), load(target, place + 3 * BLOCK, _STRIP)
            for k in range(count):
                row, at = load(source, rows[k] * BLOCK + strip, _STRIP), np.uint64(starts[k] + i)
                prefetch(factors, starts[k] + i - ahead)
                a = a - factors[at] * row
                b = b - factors[at + np.uint64(1)] * row
                c = c - factors[at + np.uint64(2)] * row
                d = d - factors[at + np.uint64(3)] * row
            store(target, place, a)
            store(target, place + BLOCK, b)
            store(target, place + 2 * BLOCK, c)
            store(target, place + 3 * BLOCK, d)
    for i in range(width // 4 * 4, width):
        a = load(target, (first + i) * BLOCK, BLOCK)
        for k in range(count):
            a = a - factors[np.uint64(starts[k] + i)] * load(source, rows[k] * BLOCK, BLOCK)
        store(target, (first + i) * BLOCK, a)
