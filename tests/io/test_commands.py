"""Files like those that researchers publish, through the commands."""

import json

import numpy as np
import pytest

import lsmcore
from lsmcore.cli import main
from lsmcore.utils.notices import COMPILING

FLAT, SOLID = 1.0337086, 0.8074055
REF = "ref_points.txt --box 4 4"


@pytest.fixture
def run(inputs, capsys):
    def run(words, status=0):
        assert main(words.split()) == status
        output, errors = capsys.readouterr()
        return output, [line for line in errors.splitlines() if line != COMPILING]

    return run


@pytest.mark.parametrize(
    ("words", "stiffness"),
    [
        (REF, FLAT),
        (f"{REF} --edges ref_edges.txt", FLAT),
        ("ref_points_3d.txt --box 4 4 4", SOLID),
        ("flat_noisy_z.dump", FLAT),
        ("flat_noisy_z.dump --box 4 4", FLAT),
        ("mixed_columns.dump", SOLID),
        ("mixed_columns.dump --columns id,x,y,-", FLAT),
        ("hash_in_header.xyz", SOLID),
        ("braces.xyz", SOLID),
        ("two_frames.csv --box 4 4 --frame 0", FLAT),
        ("fractional.txt --box 4 4 --fractional", FLAT),
        ("network.data", FLAT),
        ("flat.dump.gz", FLAT),
        ("packing_header.dat", FLAT),
        ("packing_header_no_box.dat --box 4 4", FLAT),
        (f"{REF} --edges bonds_local.dump", FLAT),
        (f"{REF} --edges network.data", FLAT),
        ("flat.dump.gz --edges bonds_local.dump", FLAT),
        (f"{REF} --edges nx_default.edges", FLAT),
        (f"{REF} --edges nx_attributes.edges", 2 * FLAT),
        (f"{REF} --edges nx_one_attribute.edges", 2 * FLAT),
        (f"{REF} --edges numbered_edges.txt --edge-columns -,i,j", FLAT),
    ],
)
def test_each_file_gives_its_value_and_no_warning(run, words, stiffness):
    output, errors = run(f"simulate {words} --json")
    assert json.loads(output)["stiffness"] == pytest.approx(stiffness, abs=1e-7)
    assert [line.startswith("lsmcore: read ") for line in errors] == [True]


@pytest.mark.parametrize("name", ["box_first_line.txt", "count_and_side.txt"])
def test_a_first_line_that_is_no_point_is_named_and_skipped(run, name):
    output, errors = run(f"simulate {name} --box 4 4 --json")
    assert json.loads(output)["stiffness"] == pytest.approx(FLAT, abs=1e-7)
    assert errors[0].startswith(f"lsmcore: warning: {name}, line 1: ")


def test_it_says_what_it_read(run):
    expected = "LAMMPS data, 2D, 16 nodes, 48 springs (the file's own), box 4 x 4"
    expected += "; not used: section Masses and Atoms columns 2, 3"
    assert run("simulate network.data")[1] == [f"lsmcore: read network.data: {expected}"]


def test_networks_with_zero_modes_are_read_whole(inputs):
    honeycomb = lsmcore.read_network("honeycomb.txt", edges="honeycomb_edges.txt")
    assert honeycomb.lengths == pytest.approx(np.ones(36))
    rattler = lsmcore.read_network("rattler_points.txt", [4, 4], edges="ref_edges.txt")
    assert (rattler.n_nodes, rattler.n_springs) == (17, 48)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fractional.txt --box 4 4", "give --fractional"),
        ("ref_points.txt --box 40 40", "fill only 8% of the box"),
        ("ref_points.txt --box 1.1 1.1", "overflow"),
        ("flat_noisy_z.dump --box 4 4 0.2", "fill only 0% of the box along z"),
        (f"{REF} --strain 4", "For 4 per cent, write 0.04"),
    ],
)
def test_implausible_input_warns_and_goes_on(run, words, message):
    output, errors = run(f"simulate {words}")
    assert "stiffness" in output
    assert [message in line for line in errors if line.startswith("lsmcore: warning: ")] == [True]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("two_frames.csv --box 4 4", "2 frames. Choose one with --frame"),
        ("bonds_local.dump", "holds springs, not points"),
        ("nx_default.edges --box 4 4", "holds springs, not points"),
        (f"{REF} --edges flat.dump.gz", "LAMMPS dump file has no bonds"),
        (f"{REF} --adjacency ref_edges.txt", "use --edges"),
        (f"{REF} --frame 2", "one frame"),
        (f"{REF} --first-node 1", "--first-node does not apply"),
        ("network.data --edge-columns i,j", "--edge-columns does not apply"),
        ("network.data --fractional", "--fractional does not apply"),
        (f"{REF} --edges nx_attributes.edges --stiffness 3", "--stiffness does not apply"),
        (f"{REF} --edges nx_attributes.edges --limit 3", "--limit does not apply"),
        (f"{REF} --snapshots 0.01", "--snapshots does not apply"),
        (f"{REF} --steps 10", "--steps does not apply"),
        (f"{REF} --method catchup-full --checkpoint c", "--checkpoint does not apply"),
        (f"{REF} -o out.csv", "End the name in one of: .nc"),
        (f"{REF} --save-network out.txt", "Cannot write a network"),
    ],
)
def test_what_cannot_apply_is_refused(run, words, message):
    output, (error,) = run(f"simulate {words}", status=1)
    assert not output
    assert message in error


def test_an_outputs_suffix_chooses_its_format(run, tmp_path):
    points = f"points --n-points 20 --chi 0 -o {tmp_path}"
    assert "no place for the box" in run(f"{points}/q.npy")[1][0]
    assert np.load(tmp_path / "q.npy").shape == (20, 2)
    run(f"{points}/q.pdb", status=1)
    run(f"{points}/chi0.3")
    saved = run(f"simulate {tmp_path}/chi0.3 --limit 0.002 --save-network {tmp_path}/n.data")[0]
    assert run(f"simulate {tmp_path}/n.data")[0] == saved
    assert {path.name for path in tmp_path.iterdir()} == {"q.npy", "chi0.3", "n.data"}
