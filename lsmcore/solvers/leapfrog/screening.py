"""One pass over every row for a block of steps at once, to find the few that need a look."""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import Vector, broadcast, extremes, load, store
from lsmcore.linalg.csr import CSR
from lsmcore.linalg.direct.triangular import BLOCK
from lsmcore.solvers.leapfrog.tableau import Plan
from lsmcore.solvers.shared.rows import TIE, Rows, may_break, outward
from lsmcore.utils.arrays import Floats, Ints


class Block(NamedTuple):
    """Up to `BLOCK` steps of a plan, solved for the whole network."""

    plan: Plan
    motions: Floats  # (dofs, BLOCK) what each step adds to the base motion
    extremes: Floats  # (rows, 2) lowest and highest rate
    reaction_rates: Floats  # (reactions, BLOCK)


@subroutine
def row_rates(matrix: CSR, base_rates: Floats, motions: Floats, row: int) -> Vector:
    """One row's rate in each step of a block."""
    rates = broadcast(base_rates[row], BLOCK)
    for entry in range(np.uint64(matrix.starts[row]), np.uint64(matrix.starts[row + 1])):
        motion = load(motions, matrix.columns[entry], BLOCK)
        rates = rates + matrix.values[entry] * motion
    return rates


@subroutine
def add_to_reactions(
    prescribed: CSR, row: int, factor: float, rates: Vector, totals: Floats
) -> None:
    for entry in range(np.uint64(prescribed.starts[row]), np.uint64(prescribed.starts[row + 1])):
        reaction, weight = prescribed.columns[entry], factor * prescribed.values[entry]
        store(totals, reaction, load(totals, reaction, BLOCK) + weight * rates)


@subroutine
def survey(
    matrix: CSR,
    base_rates: Floats,
    outside_stiffness: Floats,
    prescribed: CSR,
    first: int,
    last: int,
    block: Block,
) -> None:
    """Find the lowest and highest rate of each row in a range, and add to the reactions' rates.

    The candidates do not count here, since their stiffness may change.
    """
    motions, spans, reaction_rates = block.motions, block.extremes, block.reaction_rates
    for row in range(first, last):
        rates = row_rates(matrix, base_rates, motions, row)
        spans[row, 0], spans[row, 1] = extremes(rates)
        add_to_reactions(prescribed, row, outside_stiffness[row], rates, reaction_rates)


@kernel
def suspects(rows: Rows, slots: Ints, block: Block, horizon: float, breaking: bool) -> Ints:
    """The other rows that might change state within `horizon`. None is missed."""
    spans, floor = block.extremes, np.inf
    for step in block.plan.steps:
        floor = min(floor, step.floor)
    found, count = np.empty(len(rows), np.int64), 0
    for j in range(len(rows)):
        if slots[j] >= 0:
            continue
        row, lowest, highest = rows[j], spans[j, 0], spans[j, 1]
        if row.side == 0:
            reach = row.stiffness * horizon
            margin = 2 * TIE * max(row.scale, abs(row.force))
            suspect = (row.force + reach * highest + margin >= row.upper and highest > 0) or (
                row.force + reach * lowest - margin <= row.lower and lowest < 0
            )
        else:
            one, other = outward(row, lowest, floor), outward(row, highest, floor)
            suspect = min(one, other) < -1 or (not row.flowing and max(one, other) > 1)
            suspect |= breaking and may_break(row, 2 * horizon * max(-lowest, highest))
        if suspect:
            found[count] = j
            count += 1
    return found[:count]
