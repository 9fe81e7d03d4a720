"""Beams under the catch-up: the condensed solves against SciPy, and runs against the leapfrog."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import lsmcore
from lsmcore.assembly.system import System
from lsmcore.elements.choice import elements_of
from lsmcore.linalg.csr import to_scipy
from lsmcore.solvers.catchup import iteration, linear_solver
from lsmcore.utils.threads import serial_map
from tests.catchup.test_accuracy import check
from tests.catchup.test_running import assert_same_bits, catch_up
from tests.interruptions import interrupt_after


def beams(n_points, dim=2, kind="delaunay", density=0.15, hardening=0.0, seed=1):
    network = getattr(lsmcore, f"{kind}_network")(lsmcore.poisson_points(n_points, seed, dim=dim))
    solid = lsmcore.as_beams(network, 1, 0.01, relative_density=density)
    return lsmcore.with_hardening(solid, hardening, 0.0)


@pytest.fixture(params=["factor", "iteration"])
def iterates(request, monkeypatch):
    fewest = 0 if request.param == "iteration" else np.inf
    monkeypatch.setattr(linear_solver, "_ITERATIVE_FROM", {2: fewest, 3: fewest})
    return not fewest


def tied(network):
    """Two nodes move alike along x, so that some struts have a column less."""
    row = sparse.csr_array(([1.0, -1.0], ([0, 0], [0, 6])), shape=(1, network.positions.size))
    return network, lsmcore.strain() + lsmcore.constrain(row, [[0], [0]], [0, 0.04])


MODELS = {
    "free sides": lambda: (beams(101), lsmcore.strain(free_sides=True)),
    "3D, free sides": lambda: (beams(21, 3), lsmcore.strain(free_sides=True)),
    "grips": lambda: (lsmcore.cut_specimen(beams(90)), lsmcore.grip(0.03)),
    "pins": lambda: (beams(60), lsmcore.strain() + lsmcore.pin([3, 4]) + lsmcore.clamp(9)),
    "struts to their own node": lambda: (beams(2), lsmcore.strain(free_sides=True)),
    "no fibres": lambda: (lsmcore.as_beams(beams(60), 1, thickness=0.01), lsmcore.strain()),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_condensed_solve_balances_the_forces(name, iterates, monkeypatch):
    monkeypatch.setattr(linear_solver, "_PATIENCE", 1_000)
    monkeypatch.delattr(linear_solver, "ZeroModes")  # it would factor all unknowns
    network, load = MODELS[name]()
    problem, rng = System(elements_of(network), load.on(network)).problem, np.random.default_rng(0)
    solver = linear_solver.LinearSolver(problem, 1, serial_map)
    assert solver.condenses and solver.is_iterating == iterates
    stiffness = problem.laws.stiffness * rng.uniform(0.01, 1, problem.n_rows)
    forces, matrix = (
        rng.normal(size=problem.n_dofs),
        to_scipy(problem.compatibility, problem.n_dofs),
    )
    motion = solver.solve(stiffness, forces, 1e-10)
    assert_allclose(matrix.T @ (stiffness * (matrix @ motion)), forces, atol=1e-7)
    assert_allclose(solver.stretch(forces), matrix @ forces, atol=1e-12)
    assert_allclose(solver.resist(stiffness), matrix.T @ stiffness, atol=1e-12 * stiffness.max())


RUNS = {
    "delaunay": lambda: (beams(40, hardening=0.01), lsmcore.strain()),
    "gabriel": lambda: (beams(40, kind="gabriel"), lsmcore.strain(0.06, free_sides=True)),
    # Too soft for the iteration, which must not be trusted with the first yield.
    "slender voronoi": lambda: (beams(71, 2, "voronoi", 0.003, seed=53), lsmcore.strain(1, "xy")),
    # All the fibres of one strut turn round within a step.
    "cycle": lambda: (beams(25, density=0.02, seed=273), lsmcore.strain([0.02, -0.02])),
    "3D": lambda: (beams(9, 3), lsmcore.strain()),
    "zero modes": lambda: (lsmcore.with_dilution(beams(50), 0.55, seed=1), lsmcore.strain(0.1)),
    "tied nodes": lambda: tied(beams(30)),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_within_its_estimate(name, iterates):
    result, _ = check(*RUNS[name]())
    assert result.final.accumulated_flow.any()
    assert (result.zero_modes > 0) == (name == "zero modes")


def test_kept_states_balance_the_moments_of_slender_struts(iterates):
    """Those are a thousandth of a force at yield times a length."""
    result = catch_up(beams(40, density=0.003), snapshots=[0.015, 0.03])
    residuals = lsmcore.verify(result)
    del residuals["energy balance"]
    assert max(residuals.values()) < 1e-7


@pytest.mark.slow
def test_neither_threads_nor_a_checkpoint_change_a_bit(monkeypatch, tmp_path):
    monkeypatch.setattr(iteration, "_CHUNKS_PER_THREAD", 1)
    network, load = beams(700), lsmcore.strain(0.015, free_sides=True)
    whole, options = catch_up(network, load, tolerance=1e-2), {"checkpoint": tmp_path / "state"}
    interrupt_after(monkeypatch, 3)
    with pytest.raises(KeyboardInterrupt):
        catch_up(network, load, tolerance=1e-2, **options)
    assert_same_bits(catch_up(network, load, tolerance=1e-2, threads=2, **options), whole)
