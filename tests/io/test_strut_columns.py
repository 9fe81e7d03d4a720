"""Struts in files of networks."""

import json

import numpy as np
import pytest

import lsmcore
from lsmcore import InputError, InputWarning, StrutNetwork
from lsmcore.cli import main
from lsmcore.network.springs import keywords_of
from tests.studies import run_here

BOX = [[1, 0], [0.5, 0.75**0.5]]


def cell_in(folder, titles, values):
    """The triangular lattice, with more columns."""
    (folder / "p.csv").write_text("x,y\n0,0\n")
    rows = (f"0,0,{to},{more}\n" for to, more in zip(("0,1", "1,-1", "1,0"), values, strict=True))
    (folder / "e.csv").write_text(f"i,j,offset_x,offset_y,{titles}\n{''.join(rows)}")
    return {"path": folder / "p.csv", "box": BOX, "edges": folder / "e.csv"}


def beams():
    cell = lsmcore.lattice_network("triangular")
    return lsmcore.as_beams(cell, [70, 80, 90], 0.5, thickness=[0.1, 0.12, 0.14])


@pytest.mark.parametrize("rigid", [True, False])
@pytest.mark.parametrize("suffix", ["csv", "npy", "npz", "xyz", "data", "vtu", "nc"])
def test_struts_read_back_exactly(suffix, rigid, tmp_path):
    struts = lsmcore.tiled(beams(), 3).replace(rigid_joints=rigid, solid_poisson_ratio=0.4)
    struts = struts.replace(stress_unit="MPa" * (suffix == "nc"))
    lsmcore.write_network(struts, tmp_path / f"a.{suffix}")
    found = lsmcore.read_network(tmp_path / f"a.{suffix}")
    assert isinstance(found, StrutNetwork)
    for name, values in keywords_of(struts).items():
        assert np.array_equal(getattr(found, name), values), name


def test_columns_give_each_struts_section_and_solid(tmp_path, capsys):
    titles = "radius,solid_modulus,solid_yield_stress"
    values = ["0.05,70,0.5", "0.06,80,0.5", "0.07,90,0.5"]
    files = cell_in(tmp_path, titles, values)
    with pytest.warns(InputWarning, match="thickness and solid_modulus .* not used"):
        assert not isinstance(lsmcore.read_network(**files), StrutNetwork)
    box = ["--box", *map(str, np.ravel(BOX)), "--edges", str(files["edges"])]
    assert not main(["simulate", str(files["path"]), *box, "--spring-law", "beams", "--json"])
    expected = lsmcore.elastic_tensor(beams())[0, 0, 0, 0]
    assert json.loads(capsys.readouterr().out)["stiffness"] == pytest.approx(expected)

    files = cell_in(tmp_path, f"{titles},rigid_joints", [f"{each},1" for each in values])
    found = lsmcore.read_network(**files)
    assert found.stiffness == pytest.approx(beams().stiffness)
    assert found.compression_limit == pytest.approx(beams().compression_limit)


@pytest.mark.parametrize(
    ("titles", "values", "cause"),
    [
        ("diameter", ["1", "0", "1"], "line 3: the diameter must be positive"),
        ("diameter,radius", ["2,1"] * 3, "two columns give the thickness"),
        ("thickness,rigid_joints", ["1,1"] * 3, "need a thickness and a solid_modulus"),
        ("thickness,k,rigid_joints", ["1,1,1", "1,1,0", "1,1,1"], "1 for all, or 0 for all"),
    ],
)
def test_faults_are_named(titles, values, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        lsmcore.read_network(**cell_in(tmp_path, titles, values))


def test_a_study_perturbs_saved_struts_and_keeps_their_solid(tmp_path):
    lsmcore.write_network(beams(), tmp_path / "cell.csv")
    config = {"name": "a", "data_folder": str(tmp_path), "files": [{"points": "cell.csv"}]}
    folder = run_here(tmp_path, config | {"tiling": 2, "node_perturbation": 0.1})
    network = lsmcore.open_study(folder).network()
    assert network.rigid_joints
    assert np.ptp(network.lengths) > 0.1
    assert network.solid_modulus == pytest.approx([70, 80, 90] * 4)


def test_a_builder_may_give_struts(tmp_path):
    (tmp_path / "own.py").write_text(
        "import lsmcore\ndef rods(points):\n    network = lsmcore.gabriel_network(points)\n"
        "    return lsmcore.as_beams(network, 70, thickness=network.lengths / 9, stress_unit='GPa')"
    )
    config = {"name": "a", "chi": 0, "n_points": 9, "realizations": 1, "network": "own.py:rods"}
    network = lsmcore.open_study(run_here(tmp_path, config)).network()
    assert (network.rigid_joints, network.stress_unit) == (True, "GPa")
    assert network.thickness == pytest.approx(network.lengths / 9)
    assert network.solid_modulus == pytest.approx(70)
