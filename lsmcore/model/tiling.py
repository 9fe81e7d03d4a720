"""The keys `tiling` and `node_perturbation`, which act before the springs get their material."""

from typing import Any

import numpy as np

from lsmcore.network.springs import SpringNetwork
from lsmcore.network.tiling import tiled, with_perturbed_nodes

_GEOMETRY = ("positions", "springs", "box", "offsets")
_MODULI = ("stiffness", "kinematic_hardening", "isotropic_hardening")


def arranged(given: dict[str, Any], tiling: int, perturbation: float, seed: int) -> dict[str, Any]:
    """The keywords of a network, from those of its cell. A property not given stays so."""
    if tiling == 1 and not perturbation:
        return given
    cell = SpringNetwork(**{name: given[name] for name in _GEOMETRY if name in given})
    network = with_perturbed_nodes(tiled(cell, tiling) if tiling > 1 else cell, perturbation, seed)
    others = {
        name: np.resize(values, network.n_springs) if np.ndim(values) else values
        for name, values in given.items()
        if name not in _GEOMETRY
    }
    if "thickness" in given and "stiffness" in given:  # struts stay of the same solid
        shorter = np.resize(cell.lengths, network.n_springs) / network.lengths
        others |= {name: others[name] * shorter for name in _MODULI if name in others}
    return {name: getattr(network, name) for name in _GEOMETRY} | others
