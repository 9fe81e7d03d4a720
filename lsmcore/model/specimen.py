"""The network that is tested: a geometry with its material and disorder, and then its cuts.

In that order, a spring has one strength throughout a sweep of dilutions or notches.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from lsmcore.keys.model import Cuts, Model
from lsmcore.network.laws import Material, with_strength_disorder, with_weibull_limits
from lsmcore.network.springs import SpringNetwork

# Gives a seed of its own for "strength", for "weibull" and for "dilution".
Seeds = Callable[[str], int]


def uncut_network(model: Model, given: dict[str, Any], seed_for: Seeds) -> SpringNetwork:
    """From the keywords of `SpringNetwork` that a user's files or a builder gave."""
    springs = model.springs
    network = Material(*springs).network(given)
    if springs.strength_disorder:
        network = with_strength_disorder(network, springs.strength_disorder, seed_for("strength"))
    if springs.weibull_modulus != inf:
        network = with_weibull_limits(network, springs.weibull_modulus, seed_for("weibull"))
    return network


def cut_network(model: Model, network: SpringNetwork, seed_for: Seeds) -> SpringNetwork:
    if model.cuts == Cuts():
        return network
    from lsmcore.network.cutting.cuts import with_cuts  # most runs are spared its imports

    return with_cuts(network, model.cuts, seed_for("dilution"))
