"""One pass over every spring for a block of steps at once, to find the few that need a look."""

import numpy as np

from lsmcore.arrays import Floats, Ints
from lsmcore.compiled import kernel, subroutine
from lsmcore.linalg.solves import BLOCK
from lsmcore.linalg.symbolic import Rows
from lsmcore.mechanics.leapfrog.springs import TIE, Springs, outward


@subroutine
def spring_rates(rows: Rows, driven: Floats, motions: Floats, spring: int, rates: Floats) -> None:
    """One spring's rate in each step of a block."""
    for k in range(BLOCK):
        rates[k] = driven[spring]
    for entry in range(rows.starts[spring], rows.starts[spring + 1]):
        value, column = rows.values[entry], np.uint64(rows.columns[entry])
        for k in range(BLOCK):
            rates[k] += value * motions[column, k]


@kernel
def survey(
    rows: Rows,
    driven: Floats,
    motions: Floats,
    n_steps: int,
    outside_stiffness: Floats,
    gauges: Rows,
    n_gauges: int,
    extremes: Floats,
) -> Floats:
    """Write each spring's lowest and highest rate to `extremes`.

    Returns the rate of each gauge (a linear function of the forces) in each step, from the springs
    outside the window. Gauge numbers are the columns of `gauges`.
    """
    gauge_rates, rates = np.zeros((n_gauges, BLOCK)), np.empty(BLOCK)
    for spring in range(len(driven)):
        spring_rates(rows, driven, motions, spring, rates)
        lowest = highest = rates[0]
        for k in range(n_steps):
            lowest, highest = min(lowest, rates[k]), max(highest, rates[k])
        extremes[spring, 0], extremes[spring, 1] = lowest, highest
        if outside_stiffness[spring] != 0:
            for entry in range(gauges.starts[spring], gauges.starts[spring + 1]):
                weight = outside_stiffness[spring] * gauges.values[entry]
                gauge = np.uint64(gauges.columns[entry])
                for k in range(BLOCK):
                    gauge_rates[gauge, k] += weight * rates[k]
    return gauge_rates


@kernel
def suspects(springs: Springs, slots: Ints, extremes: Floats, horizon: float, floor: float) -> Ints:
    """The springs outside the window that might change state within `horizon`. None is missed."""
    found, count = np.empty(len(springs), np.int64), 0
    for j in range(len(springs)):
        if slots[j] >= 0:
            continue
        spring, lowest, highest = springs[j], extremes[j, 0], extremes[j, 1]
        if spring.side == 0:
            reach = spring.stiffness * horizon
            margin = 2 * TIE * max(spring.scale, abs(spring.force))
            suspect = (highest > 0 and spring.force + reach * highest + margin >= spring.upper) or (
                lowest < 0 and spring.force + reach * lowest - margin <= spring.lower
            )
        else:
            one, other = outward(spring, lowest, floor), outward(spring, highest, floor)
            suspect = min(one, other) < -1 or (not spring.flowing and max(one, other) > 1)
        if suspect:
            found[count] = j
            count += 1
    return found[:count]
