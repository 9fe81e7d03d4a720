"""The elastic response: the factored stiffness matrix and the tensor of moduli."""

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.errors import InputError
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.null_space import factor_stiffness, free_motions, moving
from lsmcore.loads.builders import strain
from lsmcore.network.springs import SpringNetwork
from lsmcore.solvers.shared.zero_modes import ZeroModes
from lsmcore.utils.arguments import expect
from lsmcore.utils.arrays import Floats, listing
from lsmcore.utils.threads import serial_blas


def elastic_factor(kinematics: Kinematics) -> Cholesky:
    """Factor the elastic stiffness matrix, under the paper's Assumption 2.

    A network that can move without stretching is refused. `ZeroModes` has a factor for any network.
    """
    network, matrix = kinematics.network, kinematics.compatibility
    n_last = int(kinematics.n_free_strains > 0)
    factor = factor_stiffness(matrix, network.stiffness, kinematics.nodes, n_last)
    motions = free_motions(matrix, factor, most=2)
    if not motions.size:
        return factor

    if moving(motions)[-1] >= kinematics.n_displacements:
        raise InputError(
            "The box can deform freely without stretching a spring, so Assumption 2 (kinematic "
            "determinacy) fails. Use the method leapfrog, or hold the sides (free_sides=False)."
        )
    nodes = moving(kinematics.nodal_motion(motions[:, 0]))
    raise InputError(
        f"Nodes {listing(nodes)} (numbered from 0) can move freely without stretching a spring, "
        "so Assumption 2 (kinematic determinacy) fails. Use the method leapfrog, or pin them."
    )


def elastic_tensor(network: SpringNetwork) -> Floats:
    """The (d, d, d, d) moduli C of a periodic network: σ = C : ε with the nodes relaxed.

    A component of strain that meets no stiffness has moduli of exactly 0.
    """
    expect("network", network, SpringNetwork)
    kinematics = Kinematics(network, strain().on(network))
    with serial_blas():
        modes = ZeroModes(kinematics)
        relaxed = np.array([modes.relax(driven) for driven in kinematics.stretches.T])
    moduli = (relaxed * network.stiffness) @ relaxed.T / network.volume
    return kinematics.symmetric(kinematics.symmetric(moduli).T)
