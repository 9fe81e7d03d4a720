"""Tessellations, dilution, specimens and composites, in studies and by command."""

import json

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import lsmcore
from lsmcore.cli import main
from tests.studies import ROOT, planned, run_here

ONE = {"chi": 0.3, "n_points": 60, "realizations": 2}
INPUTS = ROOT / "tests" / "data" / "inputs"


def opened(folder, config):
    return lsmcore.open_study(run_here(folder, config))


def printed(capsys, *words):
    assert main(["simulate", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def points(tmp_path):
    lsmcore.write_points(made := lsmcore.stealthy_points(60, 0.3), tmp_path / "points.txt")
    return made


def test_tessellations_and_their_moduli(tmp_path):
    moduli = ["bulk_modulus", "shear_modulus", "anisotropy"]
    study = opened(tmp_path, ONE | {"network": ["delaunay", "voronoi"], "observables": moduli})
    cells, dual = study.summary.sel(chi=0.3, network="voronoi"), study.network(network="delaunay")
    assert_allclose(cells.stiffness[0], dual.volume / np.sum(dual.lengths**2), rtol=1e-9)
    assert_allclose(cells.bulk_modulus, cells.stiffness, rtol=1e-9)
    assert_array_equal([cells.shear_modulus, cells.coordination_mean], [[0, 0], [3, 3]])
    assert_array_equal(cells.zero_modes, 2 * 120 - 2 - (180 - 1))  # Maxwell, with one self-stress
    assert "anisotropy: the network has no shear stiffness" in cells.undefined.values[0]


def test_a_sweep_of_dilutions_is_nested_and_each_spring_keeps_its_strength(tmp_path):
    study = opened(tmp_path, ONE | {"dilution": [0, 0.2, 0.7], "strength_disorder": 0.3})
    networks = [study.network(dilution=share, realization=1) for share in (0, 0.2, 0.7)]
    whole, some, few = (set(zip(*n.springs.T, n.tension_limit, strict=True)) for n in networks)
    assert whole > some > few
    assert_allclose(study.summary.coordination_mean[0, :, 0], [6, 4.8, 1.8])
    floppy = study.summary.sel(chi=0.3, dilution=0.7, realization=1)
    assert floppy.stiffness == 0
    assert "tensile_strength: the network has no stiffness" in floppy.undefined.item()


def test_a_notched_specimen_is_what_the_library_gives(tmp_path):
    study = opened(tmp_path, ONE | {"specimen": ["periodic", "gripped"], "notch": 0.3})
    whole = lsmcore.delaunay_network(study.points(realization=1))
    expected = {
        "periodic": lsmcore.simulate(lsmcore.with_notch(whole, 0.3)),
        "gripped": lsmcore.simulate(
            lsmcore.with_notch(lsmcore.cut_specimen(whole), 0.3), lsmcore.grip()
        ),
    }
    for kind, result in expected.items():
        assert_array_equal(study.result(specimen=kind, realization=1).curve, result.curve)
        stored = study.summary.yield_strength.sel(chi=0.3, specimen=kind, realization=1)
        assert stored == lsmcore.properties(result).yield_strength


def test_a_file_with_no_box_is_gripped(tmp_path, capsys):
    rows = np.indices((11, 4)).reshape(2, -1).T
    np.savetxt(tmp_path / "grid.txt", rows + 0.0, header="x y", comments="")
    # Gabriel's network is four chains along x of unit springs, in a cross-section of 3.
    files = {"files": [{"points": "grid.txt"}], "data_folder": str(tmp_path)}
    study = opened(tmp_path, files | {"specimen": "gripped", "network": "gabriel"})
    by_command = printed(
        capsys, tmp_path / "grid.txt", "--specimen", "gripped", "--network", "gabriel"
    )
    for name, value in {"stiffness": 4 / 3, "tensile_strength": 0.004 / 3}.items():
        assert_allclose([study.summary[name].item(), by_command[name]], value, rtol=1e-9)
    assert by_command["zero_modes"] == study.summary.zero_modes.item() == 7
    with pytest.raises(lsmcore.InputError, match="no periodic points"):
        study.points()


def test_a_composite_lies_between_its_bounds(tmp_path):
    config = {"chi": 0.3, "n_points": 6, "realizations": 1, "network": "composite", "resolution": 6}
    config |= {"stiffness_ratio": [1, 4], "spring_stiffness": 2, "load": {"strain": 1e-4}}
    summary = opened(tmp_path, config).summary
    uniform, mixed = summary.stiffness.values.ravel()
    assert uniform == pytest.approx(2 * 3 * 3**0.5 / 4, rel=0.03)
    assert 1 / (0.7 + 0.3 / 4) < mixed / uniform < 0.7 + 0.3 * 4
    assert "does nothing" not in "".join(summary.warnings.values.ravel())


def test_a_picture_of_phases(tmp_path, capsys):
    labels = np.zeros((12, 14), np.uint8)
    labels[3:7, 2:9], labels[9:, 10:] = 255, 128
    Image.fromarray(labels).save(tmp_path / "phases.png")
    stiffness = {0: 1, 128: 0, 255: 5}
    network = lsmcore.labelled_network(
        labels, stiffness, {0: 0.01, 128: 1, 255: 0.001}, resolution=2
    )
    expected = lsmcore.properties(
        lsmcore.simulate(network, lsmcore.strain(1e-3))
    ).first_yield_strain
    group = {"phases": "*.png", "phase_stiffness": stiffness, "phase_limit": {0: "1e-2"}}
    config = {"files": [group | {"resolution": 2}], "data_folder": str(tmp_path)}
    study = opened(tmp_path, config | {"load": {"strain": 1e-3}})
    flags = "--phase-stiffness 0=1 128=0 255=5 --phase-limit 0=0.01 --resolution 2 --strain 1e-3"
    by_command = printed(capsys, tmp_path / "phases.png", *flags.split())
    assert by_command["first_yield_strain"] == expected
    assert study.summary.first_yield_strain.item() == pytest.approx(expected, rel=1e-14)


def test_a_picture_that_fails_is_named(tmp_path):
    (tmp_path / "broken.png").write_bytes(b"no picture")
    group = {"phases": "*.png", "phase_stiffness": {0: 1}}
    with pytest.raises(lsmcore.SolverError, match=r"Realization 0 \(.*broken\.png\) failed"):
        opened(tmp_path, {"files": [group], "data_folder": str(tmp_path), "on_failure": "stop"})


@pytest.mark.parametrize(
    ("flags", "build"),
    [
        ("--network voronoi", lsmcore.voronoi_network),
        (
            "--dilution 0.2 --seed 3",
            lambda p: lsmcore.with_dilution(lsmcore.delaunay_network(p), 0.2, 3),
        ),
        ("--hole 0.4", lambda p: lsmcore.with_hole(lsmcore.delaunay_network(p), 0.4)),
        (
            "--network composite --resolution 3 --volume-fraction 0.5 --stiffness 3",
            lambda p: lsmcore.composite_network(
                p, 0.5, stiffness_ratio=5, resolution=3, stiffness=3
            ),
        ),
    ],
)
def test_the_commands_flags(points, tmp_path, capsys, flags, build):
    expected = lsmcore.properties(lsmcore.simulate(build(points), lsmcore.strain(1e-4))).stiffness
    found = printed(capsys, tmp_path / "points.txt", *flags.split(), "--strain", 1e-4)
    assert found["stiffness"] == expected


@pytest.mark.parametrize(
    "flags",
    ["--seed 1", "--notch-width 0.1", "--grip-depth 0.2", "--resolution 4", "--phase-limit 0=1"],
)
def test_a_flag_that_cannot_apply_is_refused(points, tmp_path, capsys, flags):
    assert main(["simulate", str(tmp_path / "points.txt"), *flags.split()]) == 1
    assert f"{flags.split()[0]} does not apply" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "stiffness"),
    [
        ("honeycomb.txt --edges honeycomb_edges.txt --direction biaxial", 3**-0.5),
        ("rattler_points.txt --box 4 4 --edges ref_edges.txt", 1.0337086),
    ],
)
def test_the_command_takes_zero_modes_and_mentions_them(capsys, monkeypatch, words, stiffness):
    monkeypatch.chdir(INPUTS)
    assert printed(capsys, *words.split())["stiffness"] == pytest.approx(stiffness, abs=1e-7)
    main(["simulate", *words.split()])
    assert "zero modes" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"specimen": "gripped", "load": {"direction": "biaxial"}}, "'biaxial' in 2D with grips"),
        ({"network": "composite", "spring_law": "bars"}, "cannot be bars"),
        ({"files": [{"phases": "a.png"}]}, "'phase_stiffness' is a required"),
        ({"files": [{"points": "a.txt", "resolution": 2}]}, "resolution does not apply"),
    ],
)
def test_refusals(tmp_path, config, message):
    with pytest.raises(lsmcore.InputError, match=message):
        planned(tmp_path, config)


@pytest.mark.slow
def test_rigidity_is_lost_near_two_thirds_of_the_springs(tmp_path):
    config = yaml.safe_load((ROOT / "config" / "dilution.yaml").read_text())
    changes = {"dilution": [0.31, 0.34, 0.37], "realizations": 24, "load": {"strain": 1e-4}}
    moduli = opened(tmp_path, config | changes | {"on_failure": "record"}).summary.shear_modulus[0]
    # Three have a mode too soft to follow, and are refused. They may count either way.
    assert moduli.isnull().sum() <= 3
    for is_rigid in (moduli > 0, moduli != 0):
        rigid = is_rigid.mean("realization")
        assert rigid[0] > 0.85 > rigid[1] > 0.15 > rigid[2]
