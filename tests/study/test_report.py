"""A report is of the config that it is asked for, and says which that is."""

import html
import json
import re
import shutil

import pytest

from tests.studies import ROOT, run_study

pytestmark = pytest.mark.slow


def test_a_report_from_before_the_first_run_to_after_a_change(tmp_path):
    shutil.copy(ROOT / "config" / "data" / "points_1.csv", tmp_path / "a<b>.csv")
    config = {"name": "my study", "files": [{"points": "a<b>.csv", "box": [0.5, 0.5]}]}
    report = ["--report", page := tmp_path / "report.html"]
    said = run_study(tmp_path, *report, config=config, succeeds=False)
    assert re.fullmatch("lsmcore: error: The study has no tables .*--report-after-run.\n", said)

    run_study(tmp_path, *report, "--report-after-run", config=config)
    first_screen = json.loads(re.search(r'workflow_desc = (".*")', page.read_text())[1])
    assert "<h2>my study<" in first_screen
    assert "a<b>" not in first_screen
    assert '"points": "a<b>.csv"' in html.unescape(first_screen)
    assert "# spring_limit: 0.001" in first_screen

    page.unlink()
    said = run_study(tmp_path, *report, config=config | {"spring_limit": 0.002}, succeeds=False)
    assert "were made with another config" in said
    assert not page.exists()
    run_study(tmp_path, *report, config=config)
    assert page.exists()
