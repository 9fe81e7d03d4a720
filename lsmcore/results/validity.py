"""Where a run is past its model's range: of beam theory at small strain, or of a crack's K."""

from math import pi

import numpy as np

from lsmcore.loads.path import SMALL_SCALE, CrackedDisc
from lsmcore.network.springs import SpringNetwork
from lsmcore.network.struts import StrutNetwork
from lsmcore.problem.solution import EventKind
from lsmcore.results.events import Events
from lsmcore.results.snapshots import Snapshot
from lsmcore.utils.arrays import Floats
from lsmcore.utils.notices import IF_PAST_EULER, IF_SHORT, MANY_SHORT, SHORT_BELOW


def short_share(network: StrutNetwork) -> float:
    return float(np.mean(network.lengths < SHORT_BELOW * network.thickness))


def euler_ratios(network: StrutNetwork, state: Snapshot) -> Floats:
    """Each strut's compression over π² E I / ℓ², at which it would buckle between pins."""
    rigidity = network.solid_modulus * network.second_moment
    return -state.forces * network.lengths**2 / (pi**2 * rigidity)


def range_remarks(
    network: StrutNetwork, snapshots: tuple[Snapshot, ...], first_yield: float
) -> tuple[str, ...]:
    remarks = []
    if (share := short_share(network)) >= MANY_SHORT:
        remarks.append(
            f"{share:.0%} of the struts are shorter than {SHORT_BELOW:g} thicknesses. {IF_SHORT}"
        )
    ratios = np.array([euler_ratios(network, state) for state in snapshots])
    if count := np.count_nonzero(ratios.max(axis=0) > 1):
        is_elastic = [state.time <= first_yield for state in snapshots]
        early = ", some before any has yielded" * bool(ratios[is_elastic].max() > 1)
        remarks.append(
            f"{count} of {network.n_springs} struts are compressed past Euler's load for pinned "
            f"ends, by up to {ratios.max():.3g} times{early}. {IF_PAST_EULER}"
        )
    return tuple(remarks)


def process_zones(crack: CrackedDisc, network: SpringNetwork, events: Events) -> Floats:
    """At each break, how far from the tip anything has yielded or broken, over the radius."""
    return np.maximum.accumulate(crack.reach(network)[events.spring])[
        events.kind == EventKind.BREAKS
    ]


def crack_remarks(crack: CrackedDisc, network: SpringNetwork, events: Events) -> tuple[str, ...]:
    zones = process_zones(crack, network, events)
    if not len(zones) or zones[0] <= SMALL_SCALE:
        return ()
    return (
        f"At the first break, the plastic or damaged zone reaches {zones[0]:.0%} of the disc's "
        f"radius. Past {SMALL_SCALE:.0%} the toughness depends on the disc: use a larger one.",
    )
