"""The elastic response: the factored stiffness matrix and the tensor of moduli."""

import numpy as np

from lsmcore.arrays import Floats, listing
from lsmcore.errors import InputError
from lsmcore.linalg.cholesky import Cholesky
from lsmcore.linalg.rows import to_scipy
from lsmcore.mechanics.kinematics import Kinematics
from lsmcore.mechanics.loads import strain
from lsmcore.network.modes import factor_stiffness, free_motions, moving
from lsmcore.network.springs import SpringNetwork
from lsmcore.threads import serial_blas


def elastic_factor(kinematics: Kinematics) -> Cholesky:
    """Factor the elastic stiffness matrix, refusing a network that can move without stretching."""
    network, matrix = kinematics.network, kinematics.compatibility
    n_last = int(kinematics.n_free_strains > 0)
    factor = factor_stiffness(matrix, network.stiffness, kinematics.nodes, n_last)
    motions = free_motions(matrix, factor, most=2)
    if not motions.size:
        return factor

    nodes = np.unique(kinematics.nodes[moving(motions)])
    if nodes[-1] == network.n_nodes:
        raise InputError(
            "The box can deform freely without stretching a spring, so Assumption 2 (kinematic "
            "determinacy) fails. Hold the sides (free_sides=False) or add springs."
        )
    if network.box is not None:
        shift = kinematics.displacements(0.0, motions[:, 0])
        shift -= kinematics.displacements(0.0, 0 * motions[:, 0])
        nodes = moving(shift - np.median(shift, axis=0))
    raise InputError(
        f"Nodes {listing(nodes)} (numbered from 0) can move freely without stretching a spring, "
        "so Assumption 2 (kinematic determinacy) fails. Pin them, add springs, or remove them."
    )


def elastic_tensor(network: SpringNetwork) -> Floats:
    """The (d, d, d, d) moduli C of a periodic network: σ = C : ε with the nodes relaxed."""
    kinematics = Kinematics(network, strain().on(network))
    matrix, stiffness = to_scipy(kinematics.compatibility, len(kinematics.nodes)), network.stiffness
    relaxed = kinematics.stretches.T.copy()
    with serial_blas():
        factor = elastic_factor(kinematics)
        order = factor.analysis.column_order
        for elongations in relaxed:
            motion = np.empty(len(order))
            motion[order] = factor.solve((matrix.T @ (stiffness * elongations))[order])
            elongations -= matrix @ motion
    moduli = (relaxed * stiffness) @ relaxed.T / network.volume
    return kinematics.symmetric(kinematics.symmetric(moduli).T)
