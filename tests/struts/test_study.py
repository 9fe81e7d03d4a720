"""Studies of struts: their keys, datasets, tables and costs."""

import csv
from math import sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore
from lsmcore.errors import InputError
from lsmcore.plots.study.data import StudyData
from lsmcore.plots.study.density import density_figure
from lsmcore.plots.study.responses import stress_strain_figure
from lsmcore.study.layout import Layout
from lsmcore.study.planning.costs import estimate, long_leapfrog_notices
from tests.studies import planned, run_here

SMALL = {"chi": 0, "n_points": 16, "realizations": 3}
ELASTIC = SMALL | {"spring_law": "beams", "solid_modulus": 1000, "relative_density": 0.1}
BEAMS = ELASTIC | {"solid_yield_stress": 5, "load": {"strain": 0.02}}
LABELS = {"length_unit": "=m_m$", "stress_unit": "N/mm^2 $%&"}
OWN_CODE = """
import lsmcore
import numpy as np

def slab(n_points, box, rng, thickness=1.0):
    return rng.random((n_points, 2)) * box * [1, thickness]

def graded(points):
    network = lsmcore.delaunay_network(points)
    return lsmcore.as_beams(network, 9.0, thickness=np.linspace(1, 2, network.n_springs) / 999)
"""


def records(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    keys = {"spring_law": ["bars", "beams"], "relative_density": [0.05, 0.1, 0.2]}
    config = BEAMS | LABELS | keys | {"point_spacing": 5, "observables": ["shear_modulus"]}
    return run_here(tmp_path_factory.mktemp("swept"), config, ("summary", "curves", "tables"))


def test_a_realization_is_what_the_library_makes(swept):
    study, cell = lsmcore.open_study(swept), {"spring_law": "beams", "relative_density": 0.1}
    points, row = study.points(realization=1), study.summary.sel(chi=0, realization=1, **cell)
    side = 5 * sqrt(16)
    scaled = lsmcore.PointSet(points.positions * side / points.box, [side, side])
    beams = lsmcore.as_beams(lsmcore.delaunay_network(scaled), 1000, 5, relative_density=0.1)
    result = lsmcore.simulate(beams, lsmcore.strain(0.02))
    expected = {
        "tensile_strength": result.curve.stress[-1],
        "tensile_strength_per_density": result.curve.stress[-1] / 0.1,
        "thickness": 0.1 * side**2 / beams.lengths.sum(),
        "relative_density_actual": 0.1,
        "reference_spacing": 5,
        "shear_modulus": lsmcore.elastic_moduli(beams).shear_modulus,
        "dissipated_energy": lsmcore.energies(result).dissipated[-1],
        "bending_share": result.snapshots[1].bending_share,
    }
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-7)
    assert study.result(realization=1, **cell).network.stress_unit == LABELS["stress_unit"]
    with pytest.raises(InputError, match="give relative_density"):
        study.network(spring_law="beams")


def test_exponents_are_those_of_single_networks(swept):
    summary = lsmcore.open_study(swept).summary.sel(chi=0, spring_law="beams")
    x, y = np.log(summary.relative_density), np.log(summary.stiffness.values)
    slopes, intercepts = np.polyfit(x, y, 1)
    rows = {(r["spring_law"], r["property"]): r for r in records(swept / "exponents.csv")}
    found = [float(rows["beams", "stiffness"][k]) for k in ("exponent", "ci_high", "prefactor")]
    high = slopes.mean() + 4.302653 * slopes.std(ddof=1) / sqrt(3)
    assert_allclose(found, [slopes.mean(), high, np.exp(intercepts.mean())], rtol=1e-6)
    assert float(rows["bars", "tensile_strength"]["exponent"]) == pytest.approx(1)


def test_labels_reach_datasets_tables_and_axes_as_text(swept):
    length, stress = LABELS.values()
    summary, curves = (lsmcore.open_dataset(swept / f"{k}.nc") for k in ("summary", "curves"))
    assert summary.stiffness.units == curves.stress.units == summary.stress_unit == stress
    assert summary.thickness.units == length
    assert "spring" not in summary.first_yield_strain.description
    for name in ("table", "realizations", "exponents"):
        assert records(swept / f"{name}.csv")[0]["length_unit"] == "'" + length
    assert r"stiffness (N/mm^2 \$%\&)" in (swept / "table.md").read_text()
    assert r"thickness (=m\_m\$)" in (swept / "table.tex").read_text()
    for draw, words in ((density_figure, "stiffness"), (stress_strain_figure, "stress")):
        assert draw(StudyData(Layout(swept))).axes[0].get_ylabel() == rf"{words} (N/mm^2 \$%&)"


def test_each_remark_is_made_once(swept, tmp_path):
    text = (swept / "work/closing.txt").read_text()
    assert [text.count(k) for k in ("Euler's", "shorter than", "before dilution")] == [1, 1, 0]
    folder = run_here(tmp_path, ELASTIC | {"dilution": [0, 0.2]})
    text = (folder / "table.md").read_text()
    assert [text.count(k) for k in ("stay elastic", "before dilution", "spring")] == [1, 1, 0]
    assert lsmcore.open_study(folder).summary.relative_density.sel(dilution=0.2).max() < 0.09


def test_labels_rerun_no_simulation(tmp_path):
    assert planned(tmp_path, BEAMS).plan.recipes == planned(tmp_path, BEAMS | LABELS).plan.recipes


def test_springs_beside_struts_keep_their_own_keys(tmp_path):
    keys = {"spring_law": ["uniform", "beams"], "spring_limit": 2, "ductility": [1, 2]}
    plan = planned(tmp_path, BEAMS | keys | {"solid_yield_stress": [5, "inf"]}).plan
    models = {repr(plan.lineage(cell.pieces[0].recipe)[2]) for cell in plan.cells}
    assert len(models) == 2 + 2 + 1  # springs, struts that break, and elastic struts


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spring_stiffness": 1}, "spring_stiffness does not apply to struts"),
        ({"spring_law": "bars", "axial_rigidity": 2}, "axial_rigidity does not apply to struts"),
        ({"spring_law": "uniform"}, "relative_density applies only to struts"),
        ({"solid_modulus": None}, "need a solid_modulus"),
        ({"thickness": 1}, "a thickness or a relative_density, not both"),
        ({"method": ["leapfrog", "catchup-full"]}, "catchup-full knows only pin joints"),
        ({"network": "composite"}, "spring_law cannot be beams"),
        ({"kinematic_hardening": 0.1}, "does not apply without a solid_yield_stress"),
        ({"spring_law": ["uniform", "beams"], "length_unit": "mm"}, "this study has springs"),
        ({"stress_unit": "a\nb"}, "one line"),
    ],
)
def test_refusals_come_before_any_job(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"Config: .*{message}"):
        planned(tmp_path, ELASTIC | keys)


def test_a_users_parameter_may_be_called_thickness(tmp_path):
    (tmp_path / "own.py").write_text(OWN_CODE)
    plan = planned(tmp_path, SMALL | {"pattern": "own.py:slab", "thickness": [0.5, 1]}).plan
    assert (plan.axes["thickness"].stage, plan.has_struts) == ("points", False)


def test_a_builders_struts_keep_their_grading(tmp_path):
    (tmp_path / "own.py").write_text(OWN_CODE)
    keys = {"network": "own.py:graded", "solid_yield_stress": 1}
    study = lsmcore.open_study(run_here(tmp_path, ELASTIC | keys, ("summary",)))
    struts = study.network()
    assert_allclose(struts.thickness / struts.thickness[0], np.linspace(1, 2, struts.n_springs))
    assert_allclose([struts.solid_modulus / 9, struts.solid_yield_stress], 1)
    assert_allclose(study.summary.relative_density, 0.1)
    assert "solid_modulus does nothing" in study.summary.warnings.item(0)


def test_beams_that_flow_are_planned_as_dearer_than_bars(tmp_path):
    def planned_as(config):
        plan = planned(tmp_path, config | {"n_points": 20_000}).plan
        return estimate(plan.lineage(plan.cells[0].pieces[0].recipe)), long_leapfrog_notices(plan)

    (beams, notices), (bars, _) = planned_as(BEAMS), planned_as(BEAMS | {"spring_law": "bars"})
    assert all(np.greater(beams, bars))
    elastic, none = planned_as(ELASTIC)
    assert (elastic.seconds < beams.seconds / 10, len(notices), none) == (True, 1, [])
