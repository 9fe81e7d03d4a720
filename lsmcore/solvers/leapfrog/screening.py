"""One pass over every spring for a block of steps at once, to find the few that need a look."""

from typing import Any, NamedTuple

import numpy as np

from lsmcore.jit import simd as lanes
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.csr import Rows
from lsmcore.solvers.leapfrog.tableau import Plan
from lsmcore.solvers.shared.rows import TIE, Springs, may_break, outward
from lsmcore.utils.arrays import Floats, Ints


class Block(NamedTuple):
    """Up to `BLOCK` steps of a plan, solved for the whole network."""

    plan: Plan
    motions: Floats  # (unknowns, BLOCK) what each step adds to the base motion
    extremes: Floats  # (springs, 2) lowest and highest rate
    gauge_rates: Floats  # (gauges, BLOCK)


@subroutine
def spring_rates(rows: Rows, base_rates: Floats, motions: Floats, spring: int) -> Any:
    """One spring's rate in each step of a block, as lanes."""
    rates = lanes.filled(base_rates[spring])
    for entry in range(np.uint64(rows.starts[spring]), np.uint64(rows.starts[spring + 1])):
        motion = lanes.load(motions, rows.columns[entry])
        rates = lanes.plus_multiple(rates, rows.values[entry], motion)
    return rates


@subroutine
def add_to_gauges(gauges: Rows, spring: int, factor: float, rates: Any, totals: Floats) -> None:
    for entry in range(np.uint64(gauges.starts[spring]), np.uint64(gauges.starts[spring + 1])):
        gauge, weight = gauges.columns[entry], factor * gauges.values[entry]
        lanes.store(totals, gauge, lanes.plus_multiple(lanes.load(totals, gauge), weight, rates))


@subroutine
def survey(
    rows: Rows,
    base_rates: Floats,
    outside_stiffness: Floats,
    gauges: Rows,
    first: int,
    last: int,
    block: Block,
) -> None:
    """Find the lowest and highest rate of each spring in a range, and add to the gauges' rates.

    A gauge is a linear function of the forces. Only springs outside the window count here.
    """
    motions, extremes, gauge_rates = block.motions, block.extremes, block.gauge_rates
    for spring in range(first, last):
        rates = spring_rates(rows, base_rates, motions, spring)
        extremes[spring, 0], extremes[spring, 1] = lanes.extremes(rates)
        add_to_gauges(gauges, spring, outside_stiffness[spring], rates, gauge_rates)


@kernel
def suspects(springs: Springs, slots: Ints, block: Block, horizon: float, breaking: bool) -> Ints:
    """The springs outside the window that might change state within `horizon`. None is missed."""
    extremes, floor = block.extremes, np.inf
    for step in block.plan.steps:
        floor = min(floor, step.floor)
    found, count = np.empty(len(springs), np.int64), 0
    for j in range(len(springs)):
        if slots[j] >= 0:
            continue
        spring, lowest, highest = springs[j], extremes[j, 0], extremes[j, 1]
        if spring.side == 0:
            reach = spring.stiffness * horizon
            margin = 2 * TIE * max(spring.scale, abs(spring.force))
            suspect = (spring.force + reach * highest + margin >= spring.upper and highest > 0) or (
                spring.force + reach * lowest - margin <= spring.lower and lowest < 0
            )
        else:
            one, other = outward(spring, lowest, floor), outward(spring, highest, floor)
            suspect = min(one, other) < -1 or (not spring.flowing and max(one, other) > 1)
            suspect |= breaking and may_break(spring, 2 * horizon * max(-lowest, highest))
        if suspect:
            found[count] = j
            count += 1
    return found[:count]
