"""The network that a realization tests, and its measures."""

import numpy as np

from lsmcore.model.specimen import cut_network, uncut_network
from lsmcore.model.struts import scale_of
from lsmcore.network.springs import SpringNetwork
from lsmcore.study.planning.recipes import Simulations
from lsmcore.study.quantity import Quantity
from lsmcore.study.stages.geometry import Geometry
from lsmcore.study.stages.rows import Row
from lsmcore.study.stages.task import Task


def network_of(settings: Simulations, geometry: Geometry, task: Task) -> SpringNetwork:
    def seed_for(purpose: str) -> int:
        return task.seed_for({} if purpose == "strength" else purpose)  # as released

    whole = uncut_network(settings.model, geometry.keywords(), geometry.spacing, seed_for)
    return cut_network(settings.model, whole, seed_for)


def scaled_spacing(settings: Simulations, geometry: Geometry) -> Row:
    """In place of the points' own, where struts have been given a real size."""
    assert geometry.spacing
    factor = scale_of(settings.model.struts, geometry.positions, geometry.box, geometry.spacing)
    description = "mean spacing of the points, at the struts' size"
    return {"reference_spacing": Quantity(factor * geometry.spacing, "length", description)}


def measure_network(network: SpringNetwork) -> Row:
    lengths = network.lengths
    coordination = np.bincount(network.springs.ravel(), minlength=network.n_nodes)
    per_volume = "length^(1-dim)", "total spring length per unit volume"
    return {
        "n_nodes": Quantity(network.n_nodes, "1", "nodes"),
        "n_springs": Quantity(network.n_springs, "1", "springs"),
        "length_mean": Quantity(lengths.mean(), "length", "mean spring length"),
        "length_std": Quantity(lengths.std(), "length", "standard deviation of the lengths"),
        "length_density": Quantity(lengths.sum() / network.volume, *per_volume),
        "coordination_mean": Quantity(
            2 * network.n_springs / network.n_nodes, "1", "mean number of springs at a node"
        ),
        "coordination_std": Quantity(coordination.std(), "1", "standard deviation of that number"),
    }
