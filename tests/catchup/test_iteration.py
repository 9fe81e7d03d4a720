"""The conjugate gradients by themselves, against the matrix as SciPy multiplies it."""

import numpy as np
import pytest

import lsmcore
from lsmcore.assembly.system import System
from lsmcore.elements.springs import Springs
from lsmcore.linalg.csr import to_scipy
from lsmcore.loads.grips import grip
from lsmcore.network.cutting.specimens import cut_specimen
from lsmcore.solvers.catchup.iteration import TrussIteration
from lsmcore.utils.threads import serial_map
from tests.catchup.test_accuracy import disordered


def solve(network, load):
    """Returns the share of random forces that is left unbalanced, and the iterations."""
    problem, rng = System(Springs(network), load.on(network)).problem, np.random.default_rng(0)
    stiffness = network.stiffness * rng.uniform(0.3, 1, network.n_springs)
    forces = rng.normal(size=problem.n_dofs)
    motion, count = TrussIteration(problem, problem.framework, 1, serial_map).solve(
        stiffness, forces, (1e-6, 2_000)
    )
    matrix = to_scipy(problem.compatibility, len(forces))
    left = forces - matrix.T @ (stiffness * (matrix @ motion))
    return np.linalg.norm(left) / np.linalg.norm(forces), count


def wheel(n_spokes):
    """The hub has far more springs than the others in its slice."""
    angles = np.arange(n_spokes) * 2 * np.pi / n_spokes
    rim = np.arange(1, n_spokes + 1)
    springs = np.vstack([np.c_[0 * rim, rim], np.c_[rim, np.roll(rim, 1)]])
    network = lsmcore.SpringNetwork(
        np.vstack([[0, 0], np.c_[np.cos(angles), np.sin(angles)]]), springs, stiffness=1.0
    )
    return network, lsmcore.pin(1) + lsmcore.pin(n_spokes // 2)


def clustered(n_points):
    """Cells hold from one node to hundreds."""
    points = lsmcore.poisson_points(n_points, 1)
    crowded = (points.positions / points.box) ** 3 * points.box
    return lsmcore.delaunay_network(lsmcore.PointSet(crowded, points.box)), lsmcore.strain()


MODELS = {
    "fewer nodes than a slice": lambda: (disordered(7), lsmcore.strain()),
    "free sides": lambda: (disordered(501), lsmcore.strain(free_sides=True)),
    "3D, free sides": lambda: (disordered(803, 3), lsmcore.strain(free_sides=True)),
    "grips": lambda: (cut_specimen(disordered(900)), grip(0.03)),
    "a hub": lambda: wheel(37),
    "clusters": lambda: clustered(1_000),
}


@pytest.mark.parametrize("name", MODELS)
def test_it_balances_the_forces(name):
    left, count = solve(*MODELS[name]())
    # Its goal of 1e-6 is in the preconditioner's norm, and its matrix is in single precision.
    assert left < 2e-5
    assert count < 150


def test_the_iterations_hardly_grow_with_the_network():
    """Without the grid, sixteen times the nodes would take four times as many."""
    small, large = (solve(disordered(n), lsmcore.strain())[1] for n in (1_000, 16_000))
    assert large < 1.5 * small
