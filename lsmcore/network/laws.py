"""Ways to give the springs of a network their stiffness and strength."""

from typing import Any

import numpy as np

from lsmcore.errors import InputError
from lsmcore.network.springs import SpringNetwork


def as_bars(network: SpringNetwork, axial_rigidity: float | None = None) -> SpringNetwork:
    """Make the springs bars of one cross-section: stiffness EA / length, limits unchanged.

    By default, a bar one mean spacing (V/N)^(1/d) long keeps its spring's stiffness.
    """
    spacing = (network.volume / network.n_nodes) ** (1 / network.dim)
    rigidity = network.stiffness * spacing if axial_rigidity is None else axial_rigidity
    return network.replace(stiffness=rigidity / network.lengths)


def with_strength_disorder(network: SpringNetwork, spread: float, seed: int = 0) -> SpringNetwork:
    """Scale each spring's two limits by a log-normal factor of mean 1 and deviation `spread`."""
    if not 0 <= spread < np.inf:
        raise InputError(f"The spread of the strengths must be 0 or more, not {spread}.")
    variance = np.log1p(spread**2)
    factors = np.random.default_rng(seed).lognormal(-variance / 2, variance**0.5, network.n_springs)
    return network.replace(
        tension_limit=network.tension_limit * factors,
        compression_limit=network.compression_limit * factors,
    )


def with_hardening(network: SpringNetwork, kinematic: float, isotropic: float) -> SpringNetwork:
    """Set each spring's hardening moduli, as shares of its stiffness."""
    return network.replace(
        kinematic_hardening=kinematic * network.stiffness,
        isotropic_hardening=isotropic * network.stiffness,
    )


def build_network(
    given: dict[str, Any],
    law: str,
    stiffness: float,
    limit: float,
    kinematic: float,
    isotropic: float,
) -> SpringNetwork:
    """Complete the keywords that a user's files gave with the options of a command or a config."""
    network = SpringNetwork(**{"stiffness": stiffness, "tension_limit": limit} | given)
    if law == "bars":
        if "stiffness" in given:
            raise InputError(
                "The edge list gives each stiffness, so the spring law cannot be bars."
            )
        network = as_bars(network)
    return with_hardening(network, kinematic, isotropic) if kinematic or isotropic else network
