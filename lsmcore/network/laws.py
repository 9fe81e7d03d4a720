"""Ways to give the springs of a network their stiffness and strength."""

from math import gamma
from typing import Any

import numpy as np

from lsmcore.errors import InputError
from lsmcore.network.springs import BREAKING_FIELDS, SpringNetwork
from lsmcore.points.controls import checked_seed
from lsmcore.utils.arguments import expect, expect_numbers
from lsmcore.utils.arrays import Floats, as_floats

MATERIAL_KEYS = {"stiffness": "spring_stiffness", "tension_limit": "spring_limit"}
# Below this, the limits of a large network span more than double precision can follow.
LEAST_MODULUS = 1.0


def as_bars(network: SpringNetwork, axial_rigidity: float | None = None) -> SpringNetwork:
    """Make the springs bars of one cross-section: stiffness EA / length, limits unchanged.

    By default, a bar one mean spacing (V/N)^(1/d) long keeps its spring's stiffness, where N counts
    this network's nodes. So to compare networks of one material, such as the Delaunay and Voronoi
    networks of some points, give them the same `axial_rigidity`, EA.
    """
    expect("network", network, SpringNetwork)
    rigidity = (
        network.stiffness * network.mean_spacing if axial_rigidity is None else axial_rigidity
    )
    rigidity = as_floats("axial_rigidity", rigidity, (network.n_springs,))
    return network.replace(stiffness=rigidity / network.lengths)


def with_strength_disorder(network: SpringNetwork, spread: float, seed: int = 0) -> SpringNetwork:
    """Scale each spring's two limits by a log-normal factor of mean 1 and deviation `spread`."""
    expect("network", network, SpringNetwork)
    expect_numbers(spread=spread)
    if not 0 <= spread < np.inf:
        raise InputError(f"The spread of the strengths must be 0 or more, not {spread}.")
    variance = np.log1p(spread**2)
    rng = np.random.default_rng(checked_seed(seed))
    return _scaled_limits(network, rng.lognormal(-variance / 2, variance**0.5, network.n_springs))


def with_weibull_limits(network: SpringNetwork, modulus: float, seed: int = 0) -> SpringNetwork:
    """Scale each spring's two limits by a Weibull factor of mean 1.

    A share 1 − exp(−(x/x₀)^modulus) of the factors is below x, where x₀ = 1 / Γ(1 + 1/modulus).
    The larger the modulus, the less they spread.
    """
    expect("network", network, SpringNetwork)
    expect_numbers(modulus=modulus)
    if not modulus >= LEAST_MODULUS:
        raise InputError(f"The Weibull modulus must be at least {LEAST_MODULUS}, not {modulus}.")
    draws = np.random.default_rng(checked_seed(seed)).standard_exponential(network.n_springs)
    return _scaled_limits(network, draws ** (1 / modulus) / gamma(1 + 1 / modulus))


def _scaled_limits(network: SpringNetwork, factors: Floats) -> SpringNetwork:
    return network.replace(
        tension_limit=network.tension_limit * factors,
        compression_limit=network.compression_limit * factors,
    )


def with_hardening(network: SpringNetwork, kinematic: float, isotropic: float) -> SpringNetwork:
    """Set each spring's hardening moduli, as shares of its stiffness."""
    expect("network", network, SpringNetwork)
    each = (network.n_springs,)
    return network.replace(
        kinematic_hardening=as_floats("kinematic", kinematic, each) * network.stiffness,
        isotropic_hardening=as_floats("isotropic", isotropic, each) * network.stiffness,
    )


def overruled(given: dict[str, Any]) -> list[str]:
    """The keys that these keywords of `SpringNetwork` leave with nothing to do."""
    hardening = ["kinematic_hardening", "isotropic_hardening"]
    hardens = any(np.any(given.get(name, 0)) for name in hardening)
    keys = MATERIAL_KEYS | {name: name for name in BREAKING_FIELDS}
    return [key for name, key in keys.items() if name in given] + hardening * hardens
