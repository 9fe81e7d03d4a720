"""Struts against the values of an independent dense solver."""

import csv

import numpy as np
import pytest

import lsmcore

SOLID = {"solid_modulus": 1000, "solid_poisson_ratio": 0.3, "solid_yield_stress": 2}


def reference_case(reference, row):
    expected = list(csv.DictReader((reference / "struts.csv").read_text().splitlines()))[row]
    folder = reference / "DHU_NetworkData" / f"stealth_{expected.pop('chi')}" / "config1"
    join = getattr(lsmcore, f"{expected.pop('network')}_network")
    expected = {name: float(value) for name, value in expected.items()}
    network = join(lsmcore.read_points(folder / "Iconfig.txt"))
    density = expected["relative_density"]
    return lsmcore.as_beams(network, **SOLID, relative_density=density), expected


@pytest.mark.parametrize("row", range(8))
def test_moduli_and_first_yield(reference, row):
    network, expected = reference_case(reference, row)
    assert network.thickness == pytest.approx(expected["thickness"], rel=1e-9)
    tensor = lsmcore.elastic_tensor(network)
    assert tensor[0, 0, 0, 0] == pytest.approx(expected["stiffness"], rel=1e-8)
    assert tensor[0, 1, 0, 1] == pytest.approx(expected["shear_stiffness"], rel=1e-8)
    runs = [(network, "leapfrog"), (network, "catchup"), (network.replace(ductility=0), "leapfrog")]
    for each, method in runs:
        load = lsmcore.strain(1.2 * expected["first_yield_strain"])
        measured = lsmcore.properties(lsmcore.simulate(each, load, method=method))
        assert measured.stiffness == pytest.approx(expected["stiffness"], rel=1e-8)
        assert measured.first_yield_strain == pytest.approx(
            expected["first_yield_strain"], rel=1e-8
        )


@pytest.mark.slow
@pytest.mark.parametrize("row", range(8))
def test_plateaus(reference, row):
    network, expected = reference_case(reference, row)
    for name, free in {"limit_stress": False, "limit_stress_free_sides": True}.items():
        plateau = lsmcore.limit_load(network, lsmcore.strain(free_sides=free))
        assert plateau == pytest.approx(expected[name], rel=0.015)
        result = lsmcore.simulate(network, lsmcore.strain(1, free_sides=free))
        assert result.curve.stress[-1] <= plateau * (1 + 1e-8)
        assert result.curve.stress[-1] == pytest.approx(expected[name], rel=0.015)


def test_rods(reference):
    points = lsmcore.PointSet(np.loadtxt(reference / "points_3d.txt"), [4, 4, 4])
    network = lsmcore.as_beams(lsmcore.delaunay_network(points), **SOLID, relative_density=0.05)
    assert network.n_springs == 123
    # The reference has eight digits, so these are half a unit of its last.
    assert network.thickness == pytest.approx(0.12619408, abs=5e-9)
    tensor = lsmcore.elastic_tensor(network)
    assert tensor[0, 0, 0, 0] == pytest.approx(6.0055950, abs=5e-8)
    assert tensor[0, 1, 0, 1] == pytest.approx(2.6648335, abs=5e-8)
    result = lsmcore.simulate(network, lsmcore.strain(0.003))
    assert lsmcore.properties(result).stiffness == pytest.approx(tensor[0, 0, 0, 0], rel=1e-10)
