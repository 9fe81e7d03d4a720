"""Whole curves of open networks against OpenSees's fibre beams."""

import numpy as np
import pytest

import lsmcore
from benchmarks.opensees_struts import DEFAULT, opensees_curve
from lsmcore import grip

pytestmark = pytest.mark.slow

# The network, its points, the dimension and the load.
CASES = {
    "delaunay": ("delaunay", 25, 2, grip(0.12)),
    "gabriel sheared": ("gabriel", 25, 2, grip(0.4, "xy")),
    "voronoi cycled": ("voronoi", 20, 2, grip([0.06, -0.06, 0.02])),
    "delaunay in 3D": ("delaunay", 14, 3, grip(0.12, "z")),
    "gabriel in 3D cycled": ("gabriel", 16, 3, grip([0.25, -0.1], "xy")),
}


@pytest.fixture(autouse=True)
def _needs_opensees():
    pytest.importorskip("openseespy", reason="install the crosscheck extra, as .ci/run does")


def specimen(case, isotropic=0.0):
    """Every strut has its own thickness, modulus and strength. Returns the load too."""
    kind, n_points, dim, load = CASES[case]
    points = lsmcore.poisson_points(n_points, seed=1, dim=dim)
    network = lsmcore.cut_specimen(getattr(lsmcore, f"{kind}_network")(points))
    network = lsmcore.as_beams(network, 1000, 10, solid_poisson_ratio=0.25, relative_density=0.15)
    network = lsmcore.with_scatter(network, thickness=0.1, solid_modulus=0.1)
    network = lsmcore.with_strength_disorder(network, 0.1)
    return lsmcore.with_hardening(network, 0.02, isotropic), load


def gap(result, curve):
    """The largest difference in stress at the points of `curve`, over the largest stress."""
    travel = np.append(0, np.abs(np.diff(curve.strain)).cumsum())
    assert travel[-1] == pytest.approx(result.time[-1]), "it stopped early"
    ours = np.interp(travel, result.time, result.curve.stress)
    return np.abs(ours - curve.stress).max() / np.abs(ours).max()


@pytest.mark.parametrize("case", CASES)
def test_only_the_error_of_its_steps_parts_the_curves(case):
    """A step is exact unless a fibre turns back within it, and none does between two events."""
    network, load = specimen(case)
    result = lsmcore.simulate(network, load)
    assert np.mean(result.final.accumulated_flow > 0) > 0.25
    stepped = opensees_curve(network, load, tolerance=1e-8)
    by_events = opensees_curve(network, load, tolerance=1e-8, times=result.time)
    assert gap(result, stepped) < 1e-4
    assert gap(result, by_events) < 1e-10


@pytest.mark.parametrize("case", ["voronoi cycled", "gabriel in 3D cycled"])
def test_with_isotropic_hardening_its_steps_converge_to_both_methods(case):
    network, load = specimen(case, isotropic=0.01)
    coarse, fine = (
        opensees_curve(network, load, DEFAULT._replace(steps=steps), tolerance=1e-8)
        for steps in (20, 640)
    )
    exact, stepped = (lsmcore.simulate(network, load, method=m) for m in ("leapfrog", "catchup"))
    assert gap(exact, fine) < min(1e-5, gap(exact, coarse) / 10)
    assert gap(stepped, fine) < 1e-4 + stepped.residuals["curve_error"]


def test_a_twisted_frame_matches_it_past_the_limit_of_torsion():
    """A crank: moving its ends apart, across its plane, twists the strut in the middle."""
    corners = [[0, 0, 0], [1, 0, 0], [1, 0.5, 0], [4, 0.5, 0.5]]
    network = lsmcore.SpringNetwork(corners, [[0, 1], [1, 2], [2, 3]])
    network = lsmcore.as_beams(network, 1000, 10, thickness=[0.3, 0.15, 0.3])
    network, load = lsmcore.with_hardening(network, 0.05, 0), grip([0.5, -0.3], "zx")
    result = lsmcore.simulate(network, load)
    assert abs(result.final.torques[1]) > 10 / 3**0.5 * np.pi * 0.15**3 / 12
    curve = opensees_curve(network, load, tolerance=1e-8, times=result.time)
    assert gap(result, curve) < 1e-10
