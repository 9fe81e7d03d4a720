"""Unit cells and input files into a study, and parts out of it."""

import csv
from pathlib import Path

import pytest
import trimesh

import lsmcore
from lsmcore import InputError
from lsmcore.cli import main
from lsmcore.study.layout import Layout
from lsmcore.study.products.parts import write_parts
from tests.studies import planned, planned_jobs, run_here, run_study, unmade

DATA = Path(__file__).parent / "data"
BEAMS = {"spring_law": "beams", "solid_modulus": 100, "relative_density": 0.1}
SMALL = {"name": "small", "chi": [0.0, 0.3], "n_points": 24, "realizations": 2} | BEAMS

pytestmark = pytest.mark.filterwarnings("ignore:.*loose piece")


def rows_in(folder):
    return list(csv.DictReader((folder / "parts" / "parts.csv").read_text().splitlines()))


@pytest.mark.slow
def test_every_cell_of_a_catalogue_is_a_sample_and_a_part(tmp_path):
    text = (DATA / "cells.lat").read_text().replace("Name: sheared", "Name: =../x")
    (tmp_path / "cells.lat").write_text(text)
    config = {"files": [{"points": "cells.lat"}], "data_folder": str(tmp_path), **BEAMS}
    folder = run_here(tmp_path, config | {"length_unit": "cm"}, ["summary"])
    stiffness = lsmcore.open_study(folder).summary.stiffness.squeeze()
    assert stiffness["sample"].values.tolist() == ["cubic", "octet $1 <a>", "=../x"]
    assert stiffness.sel(sample="cubic") == pytest.approx(100 * 0.1 / 3)

    write_parts(Layout(folder), {"cells": {"sample": "=../x"}, "realizations": [0, 1]})
    made, missing = rows_in(folder)
    assert made["file"] == "2_sample==.._x_0.stl" and not made["sample"].startswith("=")
    volume = trimesh.load_mesh(folder / "parts" / made["file"]).volume
    assert volume == pytest.approx(float(made["volume"]), rel=1e-5)
    assert "no realization 1" in missing["failure"]
    write_parts(Layout(folder), {"cells": {"sample": "cubic"}, "format": "3mf"})
    assert trimesh.load_scene(folder / "parts" / "0_sample=cubic_0.3mf").units == "centimeter"


@pytest.mark.slow
def test_a_change_in_an_included_file_reruns(tmp_path):
    lsmcore.write_network(
        lsmcore.lattice_network("triangular", 3), mesh := tmp_path / "mesh.txt.inp"
    )
    (tmp_path / "job.inp").write_text("*INCLUDE, INPUT=mesh.txt.inp\n")
    config = {"files": [{"points": "job.inp"}], "data_folder": str(tmp_path)}
    folder = run_here(tmp_path, config, ["summary"])
    assert lsmcore.open_study(folder).summary.stiffness.item() == pytest.approx(0.75 * 3**0.5)
    assert not unmade(planned(tmp_path, config))
    mesh.write_text(mesh.read_text() + "** changed\n")
    assert "networks" in unmade(planned(tmp_path, config))


@pytest.mark.slow
def test_open_writes_a_specimen_with_its_own_grips(tmp_path, capsys):
    config = SMALL | {"chi": 0.3, "specimen": "gripped", "grip_depth": 0.2}
    folder = run_here(tmp_path, config | {"load": {"direction": "y"}}, ["summary"])
    words = ["open", str(folder), "--realization", "1", "--depth", "0.1", "--grip-length", "1"]
    assert main(words) == 1 and "without --solid" in capsys.readouterr().err
    part, job = tmp_path / "a.3mf", tmp_path / "a.inp"
    assert main([*words, "--solid", str(part), "--network", str(job)]) == 0
    gauge = lsmcore.open_study(folder).result(realization=1).load.gauge_length
    assert trimesh.load_mesh(part).extents[1:] == pytest.approx([gauge + 2, 0.1], rel=1e-5)
    assert f"MOVING_GRIP, 2, 2, {0.04 * gauge:.6f}"[:-1] in job.read_text()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (SMALL | {"parts": {"format": "3mf"}}, "needs a depth"),
        (SMALL | {"parts": {"depth": 1, "realizations": 2}}, "past the last, 1"),
        (SMALL | {"parts": {"depth": 1, "cells": {"chi": 0.1}}}, "parts.cells has chi: 0.1"),
        ({"parts": {"depth": 1}}, "needs struts"),
    ],
)
def test_parts_that_cannot_be_made_are_refused_before_the_run(config, message, tmp_path):
    with pytest.raises(InputError, match=message):
        planned(tmp_path, config)


@pytest.mark.slow
def test_only_a_study_that_asks_has_the_job(tmp_path):
    asked = {"depth": 0.1, "cells": {"chi": 0.3}, "realizations": [0, 1], "format": "3mf"}
    assert "parts" not in planned_jobs(tmp_path, config=SMALL)
    folder = run_here(tmp_path, SMALL, [])
    run_study(tmp_path, "parts", "--cores", "1", config=SMALL | {"parts": asked})
    assert [row["file"] for row in rows_in(folder)] == ["1_chi=0.3_0.3mf", "1_chi=0.3_1.3mf"]
    assert all(trimesh.load_mesh(path).is_watertight for path in folder.glob("parts/*.3mf"))
    deeper = planned_jobs(tmp_path, config=SMALL | {"parts": asked | {"depth": 0.2}})
    assert deeper["parts"] == 1 and not deeper.keys() & {"summary", "simulations"}
