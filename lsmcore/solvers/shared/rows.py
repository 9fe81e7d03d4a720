"""The state of a spring, and the rules by which it changes.

A *rate* is a rate of total elongation. `floor` is the rounding noise of the rates at hand.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.network.springs import SpringNetwork, yield_elongations
from lsmcore.utils.arrays import Floats, Ints

# A spring is at its limit within this share of it, so that ties are one event.
TIE = 1e-11
# A rate counts as zero if, over the whole load, it changes the force by less than this share.
SLACK = 1e-9
# Rounding noise, as a share of the largest rate.
NOISE = 1e-13

# A brittle spring breaks where a plastic one yields. A broken one is *limp*, with limits of 0,
# until it first flows. From then on it is *severed*: it flows either way, and is at no limit.
PLASTIC, BRITTLE, BROKEN = 0, 1, 2

SPRING = np.dtype(
    [
        ("side", np.int8),  # +1 or -1 at the upper or lower limit, else 0
        ("flowing", np.bool_),  # of springs that could flow equally well, not all do
        ("nature", np.int8),
        ("wears_in_compression", np.bool_),
        ("stiffness", np.float64),
        ("slack", np.float64),  # SLACK as a rate
        ("force", np.float64),
        ("lower", np.float64),
        ("upper", np.float64),
        ("scale", np.float64),
        ("tangent", np.float64),  # the stiffness while it flows
        ("recoil", np.float64),  # kinematic less isotropic hardening: how the other limit moves
        ("plastic", np.float64),
        ("accumulated", np.float64),
        ("backflow", np.float64),  # plastic flow against the force, for the certificate
        ("reserve", np.float64),  # the flow that it will yet survive
    ],
    align=True,
)
Springs = NDArray[np.void]
Spring = Any


def initial_springs(network: SpringNetwork, order: Ints, elongations: Floats) -> Springs:
    hardening = network.kinematic_hardening + network.isotropic_hardening
    springs = np.zeros(network.n_springs, SPRING)
    springs["stiffness"] = network.stiffness
    springs["force"] = network.initial_force
    springs["lower"] = -network.compression_limit
    springs["upper"] = network.tension_limit
    springs["scale"] = network.force_scale
    springs["tangent"] = network.stiffness * hardening / (network.stiffness + hardening)
    springs["recoil"] = network.kinematic_hardening - network.isotropic_hardening
    springs["plastic"] = elongations - network.initial_force / network.stiffness
    springs["reserve"] = np.inf
    if network.can_break:
        is_brittle = network.ductility == 0
        springs["nature"] = np.where(is_brittle, BRITTLE, PLASTIC)
        springs["wears_in_compression"] = network.breaks_in_compression
        springs["reserve"] = network.ductility * yield_elongations(network)
        springs["lower"][is_brittle & ~network.breaks_in_compression] = -np.inf
    return springs.take(order)


@subroutine
def current_stiffness(spring: Spring) -> float:
    return spring.tangent if spring.flowing else spring.stiffness


@subroutine
def is_resting(spring: Spring) -> bool:
    """At a limit, but not flowing. That is rare, so as one test it is easy to predict."""
    return abs(spring.side) > spring.flowing


@subroutine
def outward(spring: Spring, rate: float, floor: float) -> float:
    """The rate towards the spring's limit, in units of what counts as zero.

    Above 1, a spring that is not flowing is pushed past its limit. Below -1, it leaves the limit;
    or, if it is flowing, it flows against its force.
    """
    return spring.side * rate / max(spring.slack, floor)


@subroutine
def _gap(spring: Spring, rate: float) -> float:
    above, below = spring.upper - spring.force, spring.force - spring.lower
    return above if rate > 0 else below


@subroutine
def time_to_limit(spring: Spring, rate: float, floor: float) -> float:
    if spring.side != 0 or abs(rate) <= max(spring.slack, floor) / 2:
        return np.inf
    return max(_gap(spring, rate), 0.0) / (spring.stiffness * abs(rate))


@subroutine
def release(spring: Spring, rate: float, floor: float) -> bool:
    """Take the spring off its limit if it is leaving."""
    leaving = is_resting(spring) and outward(spring, rate, floor) < -1
    if leaving:
        spring.side = 0
    return leaving


@subroutine
def arrive(spring: Spring, rate: float, floor: float) -> bool:
    """Put the spring on a limit if it has just reached it."""
    if spring.side != 0 or abs(rate) <= max(spring.slack, floor) / 2:
        return False
    if _gap(spring, rate) <= TIE * max(spring.scale, abs(spring.force)):
        spring.side = 1 if rate > 0 else -1
    return spring.side != 0


@subroutine
def _wears(spring: Spring) -> bool:
    return spring.side > 0 or (spring.side < 0 and spring.wears_in_compression)


@subroutine
def time_to_break(spring: Spring, rate: float) -> float:
    flow_rate = spring.side * rate * (1 - spring.tangent / spring.stiffness)
    if not (spring.flowing and flow_rate > 0 and _wears(spring)):
        return np.inf
    return max(spring.reserve, 0.0) / flow_rate


@subroutine
def may_break(spring: Spring, elongation: float) -> bool:
    """Whether, at a limit, it could use up its reserve within so much elongation outwards."""
    return _wears(spring) and spring.reserve <= elongation + TIE * spring.scale / spring.stiffness


@kernel
def stop_backflow(springs: Springs, rates: Floats, floor: float) -> bool:
    """Stop every flow that goes against its force, and return whether there was one."""
    stopped = False
    for j in range(len(springs)):
        if springs[j].flowing and outward(springs[j], rates[j], floor) < -1:
            springs[j].flowing, stopped = False, True
    return stopped


@subroutine
def stretch(spring: Spring, elongation: float) -> None:
    change = current_stiffness(spring) * elongation
    spring.force += change
    if spring.flowing and spring.nature != BROKEN:
        flow = elongation - change / spring.stiffness
        spring.plastic += flow
        spring.accumulated += spring.side * flow
        spring.reserve -= spring.side * flow if _wears(spring) else 0.0
        spring.backflow += max(-spring.side * flow, 0.0)
        spring.upper += change if spring.side > 0 else spring.recoil * flow
        spring.lower += change if spring.side < 0 else spring.recoil * flow
