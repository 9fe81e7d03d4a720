"""One study, or one file of points, makes its bars of one material."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.cli import main
from tests.studies import SMALL, run_here
from tests.study.test_remarks import said

BARS = SMALL | {"chi": 0, "realizations": 1, "spring_law": "bars"}
HALVING = """
import lsmcore
def half(points):
    return lsmcore.delaunay_network(lsmcore.PointSet(points.positions[::2], points.box))
"""


def rigidities(network):
    return network.stiffness * network.lengths


def test_every_builder_of_a_study_gets_the_same_bars(tmp_path):
    (tmp_path / "own.py").write_text(HALVING)
    builders = ["delaunay", "gabriel", "voronoi", "own.py:half"]
    folder = run_here(tmp_path, BARS | {"network": builders, "spring_stiffness": 3})
    study = lsmcore.open_study(folder)
    for builder in builders:
        assert_allclose(rigidities(study.network(network=builder)), 3 * 150**-0.5)
    released = lsmcore.as_bars(lsmcore.delaunay_network(study.points()).replace(stiffness=3))
    assert_array_equal(study.network(network="delaunay").stiffness, released.stiffness)
    assert not any("one material" in note for note in said(folder))


@pytest.mark.parametrize("periodic", [True, False])
def test_so_does_every_tessellation_of_a_file(tmp_path, periodic):
    positions, file = lsmcore.poisson_points(60, 1, box=[2, 3]).positions, tmp_path / "p.txt"
    np.savetxt(file, positions)
    spacing = np.sqrt((6 if periodic else np.ptp(positions, axis=0).prod()) / 60)
    group = {"points": str(file)} | ({"box": [2, 3]} if periodic else {})
    config = {"files": [group], "spring_law": "bars", "network": ["delaunay", "voronoi"]}
    config["specimen"] = "periodic" if periodic else "gripped"
    study = lsmcore.open_study(run_here(tmp_path, config, ["summary"]))
    words = ["simulate", file, "--spring-law=bars", "--save-network", tmp_path / "n.npz"]
    words += ["--box", 2, 3] if periodic else ["--specimen=gripped"]
    for kind in config["network"]:
        assert main([*map(str, words), "--network", kind]) == 0
        assert_allclose(rigidities(lsmcore.read_network(tmp_path / "n.npz")), spacing)
        assert_allclose(rigidities(study.network(network=kind)), spacing)


def test_unlike_spacings_are_noted_and_axial_rigidity_settles_them(tmp_path):
    config = BARS | {"density": [100, 400], "kinematic_hardening": 0.1}
    (note,) = said(run_here(tmp_path, config))
    assert "not of one material" in note
    assert "from 0.05 to 0.1" in note
    folder = run_here(tmp_path, config | {"axial_rigidity": 0.07, "spring_stiffness": 2})
    assert said(folder) == ["spring_stiffness does nothing: no cell of this study depends on it."]
    for density in config["density"]:
        network = lsmcore.open_study(folder).network(density=density)
        assert_allclose(rigidities(network), 0.07)
        assert_allclose(network.kinematic_hardening, 0.1 * network.stiffness)


def test_as_bars_goes_by_the_networks_own_nodes():
    cells = lsmcore.voronoi_network(lsmcore.poisson_points(30))
    assert_allclose(rigidities(lsmcore.as_bars(cells)), 300**-0.5)
