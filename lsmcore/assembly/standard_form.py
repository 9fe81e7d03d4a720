"""Any loaded network as the paper's matrices, with nothing eliminated.

A periodic box adds its strain components to the coordinates, and constraints that drive them.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsmcore.assembly.constraints import free_translations, on_levers
from lsmcore.elements.choice import elements_of
from lsmcore.linalg.csr import to_scipy
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import STRAIN_COMPONENTS, SpringNetwork
from lsmcore.problem.laws import Laws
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
    laws: Laws


def standard_form(network: SpringNetwork, load: LoadPath) -> StandardForm:
    rows, dim, n_times = elements_of(network).rows(), network.dim, len(load.times)
    n_dofs = network.positions.size + len(rows.own_nodes)
    compatibility = to_scipy(rows.compatibility, n_dofs)
    given, pushes = on_levers(load, rows.rotation_levers)
    constraints, forces = given.copy(), np.zeros((n_times, n_dofs))
    constraints.resize(given.shape[0], n_dofs)
    forces[:, : pushes.shape[1]] = pushes
    if network.box is None:
        none = np.zeros((0, dim, dim))
        return StandardForm(compatibility, constraints, load.imposed, forces, none, rows.laws)

    first, second = STRAIN_COMPONENTS[dim]
    length = network.lengths.mean()  # makes the strain coordinates lengths like the rest
    basis = np.zeros((len(first), dim, dim))
    basis[range(len(first)), first, second] = basis[range(len(first)), second, first] = 1 / length
    stretches = rows.stretches * basis.sum(axis=(1, 2))
    driven = ~load.free_strain[first, second]

    shifts = free_translations(given, network).T
    still_centre = sparse.csr_array(np.tile(shifts, network.n_nodes) / network.n_nodes**0.5)
    still_centre.resize(len(shifts), n_dofs)
    on_nodes = sparse.vstack([constraints, still_centre])
    strains = load.strain[:, first, second][:, driven] * length
    held_stress = np.tile(rows.laws.initial_force @ stretches * ~driven, (n_times, 1))
    return StandardForm(
        sparse.hstack([compatibility, stretches], format="csr"),
        sparse.block_diag([on_nodes, sparse.csr_array(np.eye(len(first))[driven])], format="csr"),
        np.hstack([load.imposed, np.zeros((n_times, len(shifts))), strains]),
        np.hstack([forces, held_stress]),
        basis,
        rows.laws,
    )
