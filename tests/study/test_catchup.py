"""The catch-up, in studies and by command."""

import json

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.analysis.properties import PROPERTY_NAMES
from lsmcore.cli import main
from lsmcore.study.planning.costs import batch_resources
from tests.studies import ROOT, planned, run_here


def test_a_study_of_both_methods(tmp_path):
    config = {"chi": 0.3, "realizations": 2, "method": ["leapfrog", "catchup"]}
    folder = run_here(tmp_path, config | {"catchup_tolerance": [1e-5, 1e-3]})
    study = lsmcore.open_study(folder)
    found = study.summary[list(PROPERTY_NAMES)].to_array().sel(chi=0.3)
    for tolerance in (1e-5, 1e-3):
        exact, approximate = found.sel(catchup_tolerance=tolerance).transpose("method", ...)
        assert_allclose(approximate, exact, rtol=tolerance)
    stored = study.result(method="catchup", catchup_tolerance=1e-3)
    fresh = lsmcore.simulate(stored.network, method="catchup", tolerance=1e-3)
    assert_array_equal(stored.stress, fresh.stress)
    assert "estimates its relative error" in (folder / "table.md").read_text()


def test_resources_follow_the_method_and_a_long_leapfrog_is_announced(tmp_path, capsys):
    needs = {}
    for method in ("catchup", "leapfrog"):
        study = planned(
            tmp_path, {"chi": 0, "n_points": 10**6, "realizations": 1, "method": method}
        )
        (batch,) = (each for each in study.plan.batches.values() if each.stage == "simulations")
        needs[method] = batch_resources(study.plan, batch, 1)
        study.announce()
        assert ("The method catchup" in capsys.readouterr().err) == (method == "leapfrog")
    assert 10 * needs["catchup"].runtime < needs["leapfrog"].runtime
    assert needs["catchup"].mem_mb < needs["leapfrog"].mem_mb


def test_the_command(capsys):
    words = ["simulate", str(ROOT / "config/data/points_1.csv"), "--box", "0.5", "0.5", "--json"]
    answers = []
    for extra in ([], ["--method", "catchup", "--tolerance", "1e-5", "--threads", "2"]):
        assert main([*words, *extra]) == 0
        answers.append(json.loads(capsys.readouterr().out))
    assert answers[1]["yield_strength"] == pytest.approx(answers[0]["yield_strength"], rel=1e-5)
    assert answers[1]["residuals"]["error_estimate"] <= 1e-5
    assert main([*words, "--method", "catchup", "--steps", "9"]) == 1
    assert "--steps does not apply" in capsys.readouterr().err
