"""What is reported of a load that reverses, against a bar that yields."""

import csv
import json

import numpy as np
import pytest

import lsmcore
from lsmcore.analysis.cycles import leg_measures
from lsmcore.cli.report import as_json, as_text
from tests.studies import SMALL, run_here

YIELD = 0.01  # the bar's strain and stress at its limit


def bar_under(strains, **material):
    bar = lsmcore.SpringNetwork([[0.0], [1.0]], [[0, 1]], tension_limit=YIELD, **material)
    return lsmcore.simulate(bar, lsmcore.grip(strains, depth=0))


def measured(strains, **material):
    return {each.name: each.value for each in leg_measures(bar_under(strains, **material))}


@pytest.mark.parametrize("hardening", [0, 0.25])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_loop_of_a_bar_is_a_parallelogram(hardening, sign):
    flow = (0.03 - YIELD) / (1 + hardening)
    peak = YIELD + hardening * flow
    found = measured(sign * np.array([0.03, -0.03, 0.03]), kinematic_hardening=hardening)
    expected = {"leg_3_loop_area": 4 * YIELD * flow}
    for leg, side in ((1, sign), (2, -sign), (3, sign)):
        expected |= {f"leg_{leg}_strain": side * 0.03, f"leg_{leg}_stress": side * peak}
        expected |= {f"leg_{leg}_residual_strain": -side * flow} if leg > 1 else {}
    assert found == pytest.approx(expected, rel=1e-12)


def test_a_leg_ends_only_where_the_strain_turns_and_a_loop_where_it_began():
    found = measured([0.015, 0.02, -0.02, 0.05, 0.045, 0.046])
    assert [found[f"leg_{k}_strain"] for k in (1, 2, 3)] == pytest.approx([0.02, -0.02, 0.05])
    assert found["leg_3_loop_area"] == pytest.approx(4 * YIELD * (0.02 - YIELD))
    assert np.isnan(found["leg_4_residual_strain"])
    assert not {"leg_4_loop_area", "leg_5_loop_area"} & found.keys()
    assert not measured([0.01, 0.03])


def test_an_elastic_cycle_leaves_nothing():
    found = measured([0.007, 0, 0.007, -0.003])
    assert found["leg_2_residual_strain"] == found["leg_4_residual_strain"] == 0
    assert found["leg_3_loop_area"] == found["leg_4_loop_area"] == 0


def test_a_long_load_gives_its_first_and_last_legs():
    legs = {each.leg for each in leg_measures(bar_under([0.02, -0.02] * 10))}
    assert legs == {*range(1, 11), 19, 20}


def test_the_commands_report_the_legs():
    result = bar_under([0.03, 0.0, 0.001])
    numbers = json.loads(as_json(result))
    assert numbers["leg_2_residual_strain"] == pytest.approx(0.02)
    assert numbers["leg_3_residual_strain"] is None
    assert "leg 3 residual strain  undefined: the stress does not fall" in as_text(result)


def test_the_table_of_a_cyclic_study(tmp_path):
    loads = [{"label": "once"}, {"label": "cycle", "strain": [0.02, -0.02, 0.02]}]
    folder = run_here(tmp_path, SMALL | {"chi": 0, "load": loads})
    text = (folder / "table.md").read_text(encoding="utf-8")
    sheet = text.split("## Cycles, leg by leg")[1].split("##")[0].strip().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[2:-1]] for line in sheet[2:]]
    turns = enumerate(["0.02", "-0.02", "0.02"], 1)
    assert [row[:3] for row in rows] == [["cycle", str(leg), to] for leg, to in turns]
    assert "does not apply" not in text

    # Without hardening, the work round the loop is dissipated or changes the elastic energy.
    study, areas = lsmcore.open_study(folder), []
    for k in range(3):
        result = study.result(load="cycle", realization=k, snapshots=[0.02])
        energy = lsmcore.energies(result)
        total = np.interp([0.02, 0.1], energy.time, energy.elastic + energy.dissipated)
        areas.append(np.ptp(total) / result.network.volume)
    with (folder / "table.csv").open(encoding="utf-8") as file:
        once, cycle = csv.DictReader(file)
    assert float(cycle["leg_3_loop_area_mean"]) == pytest.approx(np.mean(areas), rel=1e-9)
    assert float(rows[2][-1].split()[0]) == pytest.approx(np.mean(areas), rel=0.05)
    assert once["leg_3_loop_area_mean"] == ""
