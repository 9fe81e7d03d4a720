"""Studies of buckling and of cracked discs."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.cli import main
from lsmcore.cli.job import make_products
from lsmcore.errors import InputError
from lsmcore.study.layout import Layout
from lsmcore.study.stages.frames import film_of
from tests.studies import planned, run_here, unmade

POINTS = {"name": "small", "chi": 0, "n_points": 12, "realizations": 2}
SOLID = {"spring_law": "beams", "solid_modulus": 3500, "solid_yield_stress": 50}
STRUTS = POINTS | SOLID | {"relative_density": 0.1, "length_unit": "mm", "stress_unit": "MPa"}
CRACK = {"specimen": "crack", "ductility": 0, "disc_radius": 8}


@pytest.fixture(scope="module")
def cracked(tmp_path_factory):
    config = STRUTS | CRACK | {"tip_x": [0.2, 0.6]}
    return run_here(tmp_path_factory.mktemp("cracked"), config, ("summary", "curves", "tables"))


@pytest.mark.slow
def test_buckling_simulates_nothing_again_and_says_what_comes_first(tmp_path):
    config = STRUTS | {"relative_density": [0.02, 0.6], "load": {"strain": -1e-4}}
    config |= {"realizations": 1, "n_points": 6}
    run_here(tmp_path, config, ())
    assert list(unmade(planned(tmp_path, config | {"buckling": True}))) == ["observables"]
    study = lsmcore.open_study(folder := run_here(tmp_path, config | {"buckling": True}))
    found = lsmcore.buckling(study.network(relative_density=0.02), lsmcore.strain(-0.04))
    summary = study.summary.squeeze()
    assert summary.buckling_stress[0] == pytest.approx(found.stress, rel=1e-6)
    assert summary.buckling_stress.units == "MPa"
    assert summary.buckles_first.values.tolist() == [1, 0]
    table = (folder / "table.md").read_text().partition("Buckling")[2]
    assert 0 < table.index(" buckling |") < table.index(" yielding |")


def test_a_study_gives_a_cracked_disc_back_whole(cracked, capsys):
    study, place = lsmcore.open_study(cracked), {"tip_x": 0.6, "realization": 1}
    points = study.points(**place)
    network = lsmcore.as_beams(lsmcore.delaunay_network(points), 3500, 50, relative_density=0.1)
    radius, tip = 8 * network.lengths.mean(), points.box * [0.6, 0.5]
    own = lsmcore.simulate(
        *lsmcore.crack_test(network.replace(ductility=0), radius=radius, tip=tip)
    )
    result, summary = study.result(**place), study.summary.sel(place).squeeze()
    assert_array_equal(result.breaks.spring, own.breaks.spring)
    assert_allclose(result.load.times, own.load.times)
    assert_allclose(study.network(**place).positions, own.network.positions)
    assert max(lsmcore.verify(result).values()) < 1e-8
    toughness = lsmcore.properties(own).fracture_toughness
    assert summary.fracture_toughness == pytest.approx(toughness)
    assert summary.fracture_toughness.units == "MPa mm^0.5"
    assert summary.relative_density == pytest.approx(0.1)
    curves = lsmcore.open_dataset(cracked / "curves.nc").sel(place).squeeze(["chi"])
    stored = curves.crack_extension.dropna("advance"), curves.stress_intensity.dropna("advance")
    assert len(stored[0])
    assert_allclose(stored, lsmcore.r_curve(own))
    assert main(["open", str(cracked), "tip_x=0.6", "--realization", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["fracture_toughness"] == pytest.approx(toughness)
    assert_array_equal(film_of(result).breaks.spring, own.breaks.spring)


def test_its_tables_leave_out_what_a_disc_lacks(cracked):
    table = (cracked / "table.md").read_text()
    assert "fracture toughness (MPa mm" in table
    assert "stiffness" not in table
    assert np.isnan(lsmcore.open_study(cracked).summary.stiffness).all()


@pytest.mark.slow
def test_and_so_do_its_figures(cracked):
    make_products("figures", Layout(cracked))
    drawn = {path.stem for path in (cracked / "figures").glob("*.png")}
    assert drawn == {"properties", "networks", "structure", "fracture_toughness", "r_curves"}


def test_notes_on_small_discs_and_short_loads(tmp_path):
    config = POINTS | CRACK | {"ductility": 30, "disc_radius": 4, "realizations": 1}
    loads = [{"strain": 1e-6}, {"strain": 0.9}]
    text = (run_here(tmp_path, config | {"load": loads}) / "work/closing.txt").read_text()
    assert "In 1 of 2 realizations, the plastic or damaged zone" in text
    assert "In 1 of 2 realizations nothing breaks" in text


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"buckling": True}, "springs have no thickness"),
        (STRUTS | CRACK | {"observables": ["buckling"]}, "does not apply to specimen crack"),
        (CRACK | {"dim": 3}, "dim is 3"),
        ({"specimen": "crack"}, "finite ductility"),
        (CRACK | {"load": {"direction": "y"}}, "no direction"),
        (CRACK | {"specimen": ["periodic", "crack"]}, "a study of its own"),
    ],
)
def test_refusals_before_any_job(tmp_path, keys, named):
    with pytest.raises(InputError, match=f"Config: .*{named}"):
        planned(tmp_path, POINTS | keys)


def test_a_users_parameters_keep_the_names_of_these_keys(tmp_path):
    code = "def mine(n_points, box, rng, disc_radius=0.1, buckling=2.0):\n    pass\n"
    (tmp_path / "mine.py").write_text(code)
    config = POINTS | {"pattern": "mine.py:mine", "disc_radius": [0.1, 0.2], "buckling": 3}
    plan = planned(tmp_path, config).plan
    assert (len(plan.cells), plan.stages[-1]) == (2, "simulations")
