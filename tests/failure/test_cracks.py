"""A cracked disc against the reference lattices, Irwin's field and the energy that it releases."""

from math import pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore
from lsmcore import crack_test, properties, r_curve, simulate
from lsmcore.failure.tip_field import TipField
from lsmcore.loads.path import cut_short


def isotropic(modulus, ratio):
    eye, shear = np.eye(2), modulus / (2 + 2 * ratio)
    pairs = np.einsum("ac,bd->abcd", eye, eye)
    swelling = modulus * ratio / (1 - ratio**2) * np.multiply.outer(eye, eye)
    return swelling + shear * (pairs + pairs.swapaxes(2, 3))


def test_the_isotropic_field_is_irwins():
    field, angles, kappa = TipField(isotropic(7, 0.3)), np.linspace(-3.1, 3.1, 9), 2.7 / 1.3
    motion = field.motion(4 * np.column_stack([np.cos(angles), np.sin(angles)]))
    size = sqrt(4 / (2 * pi)) * 1.3 / 7 * (kappa - np.cos(angles))
    assert_allclose(motion[:, :2].T, size * [np.cos(angles / 2), np.sin(angles / 2)], atol=1e-7)
    assert field.modulus == pytest.approx(7, rel=1e-7)


def test_an_anisotropic_field_is_in_balance_and_leaves_the_faces_free():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(6, 3))
    tensor, step = lsmcore.elastic_tensor(network), 1e-4
    field = TipField(tensor)

    def slopes(function, place):
        steps = step * np.eye(2)
        return np.array([function(place + h) - function(place - h) for h in steps]) / (2 * step)

    def gradient(place):
        return slopes(lambda x: field.motion(x[None])[0, :2], np.array(place))

    def stress(place):
        return np.tensordot(tensor, gradient(place))

    assert_allclose(stress([2, 0])[1], [0, 1 / sqrt(4 * pi)], atol=1e-7)
    assert_allclose([stress([-1, side * 2 * step])[1] for side in (1, -1)], 0, atol=1e-3)
    assert_allclose(np.einsum("aab->b", slopes(stress, np.array([0.3, 0.8]))), 0, atol=1e-5)
    (_, dv_dx), (du_dy, _) = gradient([0.3, 0.8])
    assert field.motion(np.array([[0.3, 0.8]]))[0, 2] == pytest.approx((dv_dx - du_dy) / 2)


def lattice_toughness(name, density, radius):
    lattice = lsmcore.lattice_network(name, 1)
    beams = lsmcore.as_beams(lattice, 1000, 1, relative_density=density)
    brittle = beams.replace(ductility=0, breaks_in_compression=False)
    upright = np.abs(lattice.directions[:, 1]).argmax()  # the crack runs through their middles
    tip = lattice.positions[lattice.springs[upright, 0]] + lattice.vectors[upright] / 2
    tip[0] += sqrt(3) / 2 if name == "hexagonal" else 0.25  # halfway to the next one
    disc, load = crack_test(brittle, radius=radius, tip=tip)
    # Only the first break is wanted, and a run would follow the crack a long way.
    first = simulate(disc.replace(limit=np.inf), load).final.surface_stress.max()
    result = simulate(disc, cut_short(load, 1.3 * load.times[-1] / first))
    return properties(result).fracture_toughness / density ** (1 + (name == "hexagonal"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "density", "expected"),
    [
        ("triangular", 0.01, 0.595),
        ("triangular", 0.1, 0.547),
        ("hexagonal", 0.01, 0.900),
        ("hexagonal", 0.1, 0.859),
    ],
)
def test_the_reference_lattices(name, density, expected):
    radius = 15 if name == "triangular" else 40
    small, large = (lattice_toughness(name, density, each) for each in (radius, 2 * radius))
    assert large == pytest.approx(expected, rel=0.02)
    assert small == pytest.approx(large, rel=0.03)


@pytest.fixture(scope="module")
def brittle_run():
    lattice = lsmcore.lattice_network("triangular", 1).replace(ductility=0)
    return simulate(*crack_test(lattice, radius=25))


def test_brittle_springs_release_the_energy_that_k_says(brittle_run):
    extension, intensity = r_curve(brittle_run)
    youngs_modulus = 2 / sqrt(3)
    assert brittle_run.load.crack.modulus == pytest.approx(youngs_modulus, rel=1e-7)
    assert_allclose(np.diff(extension), 0.5)
    released = brittle_run.breaks.released_energy[: len(extension)] / 0.5
    assert_allclose(released, intensity**2 / youngs_modulus, rtol=0.02)


def test_a_perfect_lattice_resists_no_more_as_its_crack_grows(brittle_run):
    extension, intensity = r_curve(brittle_run)
    assert extension[-1] >= 7 and not brittle_run.remarks
    assert_allclose(intensity, properties(brittle_run).fracture_toughness, rtol=0.01)


def test_the_run_ends_when_the_crack_has_outgrown_the_disc(brittle_run):
    reach = brittle_run.load.crack.reach(brittle_run.network)[brittle_run.breaks.spring]
    assert reach[-1] > 0.3 >= reach[:-1].max()
    assert brittle_run.time[-1] == brittle_run.breaks.time[-1] < 0.04
    lsmcore.verify(brittle_run)
    assert "no uniform stress" in properties(brittle_run).undefined["stiffness"]


@pytest.mark.parametrize("is_beams", [False, True])
def test_ductility_toughens_until_the_disc_is_too_small(is_beams):
    network = lsmcore.delaunay_network(lsmcore.stealthy_points(150, 0.4, seed=1))
    network = lsmcore.as_beams(network, 1000, 2, relative_density=0.1) if is_beams else network
    brittle, ductile = (simulate(*crack_test(network.replace(ductility=d))) for d in (0, 30))
    assert properties(ductile).fracture_toughness > 1.5 * properties(brittle).fracture_toughness
    assert not any("disc" in each for each in brittle.remarks)
    assert "use a larger one" in ductile.remarks[0] and not len(r_curve(ductile).extension)
    lsmcore.verify(ductile)


def test_a_saved_run_keeps_its_crack(brittle_run, tmp_path):
    lsmcore.save_result(brittle_run, tmp_path / "crack.nc")
    again = lsmcore.load_result(tmp_path / "crack.nc")
    assert np.array_equal(r_curve(again), r_curve(brittle_run))
    assert np.array_equal(again.curve, brittle_run.curve)


def test_refusals():
    points = lsmcore.poisson_points(100, 0)
    network = lsmcore.delaunay_network(points)
    for arguments, options, cause in [
        ([lsmcore.cut_specimen(network)], {}, "periodic network in 2D"),
        ([lsmcore.lattice_network("octet", 2)], {}, "periodic network in 2D"),
        ([lsmcore.voronoi_network(points)], {}, "no stiffness under some strain"),
        ([network], {"radius": 0.1}, "too small"),
        ([network], {"radius": 1e6}, "smaller one"),
        ([network, -0.01], {}, "pass through each other"),
    ]:
        with pytest.raises(lsmcore.LsmError, match=cause):
            crack_test(*arguments, **options)
    with pytest.raises(lsmcore.InputError, match="crack_test"):
        r_curve(simulate(network))
    unbroken = properties(simulate(*crack_test(network, 0.001)))
    assert unbroken.undefined["fracture_toughness"] == "no spring breaks"
