import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

import lsmcore
from lsmcore import InputError, PointSet, SpringNetwork
from lsmcore.loads.grips import grip
from lsmcore.network.cutting.dilution import with_dilution
from lsmcore.network.cutting.flaws import with_notch
from lsmcore.network.cutting.specimens import cut_specimen
from lsmcore.network.gabriel import gabriel_network


def specimen(dim, n_points=80):
    points = lsmcore.poisson_points(n_points, box=[0.9, 0.6, 0.5][:dim])
    return cut_specimen(lsmcore.delaunay_network(points))


def fibres(*shape):
    """A square or cubic grid of spacing 1/2."""
    points = PointSet(np.array(list(np.ndindex(shape))) / 2, np.array(shape) / 2)
    return cut_specimen(gabriel_network(points, stiffness=3.0))


@pytest.mark.parametrize("depth", [0, 0.1, 0.25])
@pytest.mark.parametrize(("shape", "section"), [((11, 4), 1.5), ((11, 4, 3), 1.5 * 1)])
def test_a_bundle_of_fibres(shape, section, depth):
    per_area = np.prod(shape[1:]) / section
    result = lsmcore.simulate(fibres(*shape), grip([0.01, -0.01], depth=depth))
    measured = lsmcore.properties(result)
    assert_allclose(measured.stiffness, 1.5 * per_area)
    assert_allclose(measured.first_yield_strain, 0.001 / 1.5)
    assert_allclose([measured.yield_strength, measured.tensile_strength], 0.001 * per_area)
    assert_allclose([values[-1] for values in result.curve], [-0.01, -0.001 * per_area])
    assert_allclose(result.load.gauge_length, {0: 5, 0.1: 4, 0.25: 3}[depth])
    # The total stress is a mean over the grips too, whose springs are slack.
    assert_allclose(result.stress[:, 0, 0], result.curve.stress * result.load.gauge_length / 5)


@pytest.mark.parametrize(
    ("dim", "direction"), [(2, "x"), (2, "y"), (2, "xy"), (2, "yx"), (3, "z"), (3, "xz")]
)
def test_against_a_dense_solve_and_the_energy(dim, direction):
    network = specimen(dim)
    result = lsmcore.simulate(network, grip([0.03, -0.01], direction), snapshots=[0.02])
    lsmcore.verify(result)

    heights = network.positions[:, "xyz".index(direction[-1])]
    shares = (heights - heights.min()) / np.ptp(heights)
    low, high = shares < 0.1, shares > 0.9
    length = heights[high].min() - heights[low].max()
    volume = np.ptp(network.positions, axis=0).prod() / np.ptp(heights) * length
    motion = np.outer(high, np.eye(dim)["xyz".index(direction[0])]) * length
    matrix = network.compatibility.toarray()
    driven, free = matrix @ motion.ravel(), matrix[:, np.repeat(~(low | high), dim)]
    elongations = driven - free @ np.linalg.lstsq(free, driven)[0]
    measured = lsmcore.properties(result)
    assert_allclose(measured.stiffness, elongations @ elongations / volume)
    assert_allclose(measured.first_yield_strain, 0.001 / np.abs(elongations).max())

    strain, stress = result.curve
    _, elastic, _, dissipated = lsmcore.energies(result)
    assert_allclose(volume * trapezoid(stress, strain), elastic[-1] + dissipated[-1])
    assert_allclose(result.at(0.02).displacements[high], 0.02 * motion[high], atol=1e-15)
    assert_allclose(result.events.strain, np.interp(result.events.time, result.time, strain))


def test_a_long_strip_has_the_youngs_modulus_of_its_rows():
    """Each of n rows is a chain; the springs between them stay slack as the strip narrows."""
    sites = [(i + j % 2 / 2, j * 0.75**0.5) for i in range(200) for j in range(4)]
    strip = cut_specimen(lsmcore.delaunay_network(PointSet(sites, [200, 2 * 3**0.5])))
    stiffness = lsmcore.properties(lsmcore.simulate(strip, grip(1e-4))).stiffness
    assert_allclose(stiffness, 4 / (3 * 0.75**0.5), rtol=0.005)


def test_a_notch_leaves_the_strength_of_the_ligament():
    notched = with_notch(fibres(10, 11), 0.3)
    strength = lsmcore.properties(lsmcore.simulate(notched, grip())).tensile_strength
    assert_allclose(strength, 8 * 0.001 / 5)


def test_compression_and_the_printed_method_agree():
    network = specimen(2, 25)
    pulled = lsmcore.simulate(network, pickle.loads(pickle.dumps(grip(0.05))))
    pushed = lsmcore.simulate(network, grip(-0.05), method="leapfrog-reduced")
    assert_allclose(pushed.curve.stress[-1], -pulled.curve.stress[-1], rtol=1e-6)
    assert pushed.n_events == pulled.n_events > 0


def test_a_floppy_specimen_has_no_stiffness():
    for network, way in (with_dilution(specimen(2), 0.6), "x"), (fibres(6, 6), "xy"):
        measured = lsmcore.properties(lsmcore.simulate(network, grip(direction=way)))
        assert measured.stiffness == 0
        assert "no stiffness" in measured.undefined["tensile_strength"]


def test_grips_among_other_loads():
    chain = SpringNetwork(np.arange(5)[:, None] * [1, 0], [[0, 1], [1, 2], [2, 3], [3, 4]])
    guided = lsmcore.simulate(chain, lsmcore.pin([1, 2, 3], "y") + grip())
    assert_allclose(lsmcore.properties(guided).stiffness, 1)
    pushed = lsmcore.simulate(chain, lsmcore.move([1, 2, 3], 0.1, "y") + grip())
    assert lsmcore.properties(pushed).undefined["stiffness"] == "the load is not a single strain"
    with pytest.raises(InputError, match="periodic box"):
        lsmcore.poisson_ratio(guided)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: grip(depth=0.5), "less than 0.5"),
        (lambda: grip([0.01, 0.02], times=[0, 1]), "start at rest"),
        (lambda: grip(direction="biaxial").on(fibres(3, 3)), "x, y, xy, yx"),
        (lambda: (grip() + grip(direction="y")).on(fibres(3, 3)), "one pair"),
        (lambda: grip(direction="y").on(fibres(3, 1)), "no length along y"),
        (lambda: grip().on(lsmcore.delaunay_network(lsmcore.poisson_points(5))), "cut_specimen"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_stored_run_keeps_its_gauge(tmp_path):
    result = lsmcore.simulate(specimen(2), grip(100.0))
    lsmcore.save_result(result, tmp_path / "run.nc")
    assert_allclose(lsmcore.load_result(tmp_path / "run.nc").curve, result.curve)
    assert_allclose(lsmcore.limit_load(result.network, grip()), result.curve.stress[-1])
