"""The network that is tested: a geometry with the config's material, and then its cuts.

In that order, a spring has one strength throughout a sweep of dilutions or notches.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.network.laws import Material, with_strength_disorder, with_weibull_limits
from lsmcore.network.springs import SpringNetwork
from lsmcore.study.planning.recipes import Simulations
from lsmcore.study.quantity import Quantity
from lsmcore.study.stages.geometry import Geometry
from lsmcore.study.stages.rows import Row
from lsmcore.study.stages.task import Task


def network_of(settings: Simulations, geometry: Geometry, task: Task) -> SpringNetwork:
    network = Material(**settings.material).network(geometry.keywords())
    if settings.strength_disorder:
        network = with_strength_disorder(network, settings.strength_disorder, task.seed_for({}))
    if settings.weibull_modulus:
        network = with_weibull_limits(network, settings.weibull_modulus, task.seed_for("weibull"))
    if settings.cuts:
        from lsmcore.network.cutting.cuts import Cuts  # most jobs are spared its imports

        network = Cuts(**settings.cuts).made_in(network, task.seed_for("dilution"))
    return network


def measure_network(network: SpringNetwork) -> Row:
    lengths = network.lengths
    coordination = np.bincount(network.springs.ravel(), minlength=network.n_nodes)
    per_volume = "length^(1-dim)", "total spring length per unit volume"
    return {
        "n_nodes": Quantity(network.n_nodes, "1", "nodes"),
        "n_springs": Quantity(network.n_springs, "1", "springs"),
        "length_mean": Quantity(lengths.sum() / len(lengths), "length", "mean spring length"),
        "length_std": Quantity(_deviation(lengths), "length", "standard deviation of the lengths"),
        "length_density": Quantity(lengths.sum() / network.volume, *per_volume),
        "coordination_mean": Quantity(
            2 * network.n_springs / network.n_nodes, "1", "mean number of springs at a node"
        ),
        "coordination_std": Quantity(
            _deviation(coordination), "1", "standard deviation of that number"
        ),
    }


def _deviation(values: NDArray[Any]) -> float:
    """As `std`, in a quarter of the time."""
    offsets = values - values.sum() / len(values)
    return float(offsets @ offsets / len(values)) ** 0.5
