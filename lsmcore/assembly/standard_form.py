"""Any loaded network as the paper's matrices, with nothing eliminated.

A periodic box adds its strain components to the coordinates, and constraints that drive them.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsmcore.assembly.constraints import free_translations
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats


class StandardForm(NamedTuple):
    """Elongations are `compatibility` @ z, where `constraints` @ z = `imposed`.

    `imposed` and `forces` have a row for each turning point. The load's own constraints come first.
    """

    compatibility: sparse.csr_array
    constraints: sparse.csr_array
    imposed: Floats
    forces: Floats
    strain_basis: Floats  # (extra coordinates, d, d) the strain that each stands for


def standard_form(network: SpringNetwork, load: LoadPath) -> StandardForm:
    dim, forces = network.dim, load.forces_at(load.times)
    if network.box is None:
        none = np.zeros((0, dim, dim))
        return StandardForm(network.compatibility, load.constraints, load.imposed, forces, none)

    first, second = np.triu_indices(dim)
    length = network.lengths.mean()  # makes the strain coordinates lengths like the rest
    basis = np.zeros((len(first), dim, dim))
    basis[range(len(first)), first, second] = basis[range(len(first)), second, first] = 1 / length
    stretches = np.einsum("ma,cab,mb->mc", network.vectors, basis, network.directions)
    driven = ~load.free_strain[first, second]

    shifts = free_translations(load.constraints, network).T
    still_centre = sparse.csr_array(np.tile(shifts, network.n_nodes) / network.n_nodes**0.5)
    on_nodes = sparse.vstack([load.constraints, still_centre])
    n_times = len(load.times)
    strains = load.strain[:, first, second][:, driven] * length
    held_stress = np.tile(network.initial_force @ stretches * ~driven, (n_times, 1))
    return StandardForm(
        sparse.hstack([network.compatibility, stretches], format="csr"),
        sparse.block_diag([on_nodes, sparse.csr_array(np.eye(len(first))[driven])], format="csr"),
        np.hstack([load.imposed, np.zeros((n_times, len(shifts))), strains]),
        np.hstack([forces, held_stress]),
        basis,
    )
