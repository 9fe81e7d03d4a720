"""Abaqus input files in and out, and CalculiX on ours."""

import json
from pathlib import Path
from shutil import which

import meshio
import numpy as np
import pytest

import lsmcore
from benchmarks.calculix import calculix_stress
from lsmcore import InputError, InputWarning, as_bars, as_beams, read_network, write_network
from lsmcore.cli import main

FRAME = Path(__file__).parent / "data" / "frame.inp"
SQUARE = """*NODE
1, 0, 0
2, 4, 0
3, 4, 3
4, 0, 3
*ELEMENT, TYPE={}, ELSET=ALL
1, 1, 2
2, 2, 3
3, 3, 4
4, 4, 1
5, 1, 3
"""
SOLID = "*MATERIAL, NAME=M\n*ELASTIC\n100, 0.25\n"

pytestmark = pytest.mark.filterwarnings("error::lsmcore.InputWarning")


def read_text(folder, text, **how):
    (path := folder / "a.inp").write_text(text)
    return read_network(path, **how)


def disordered(dim, is_open):
    box = np.array([[1, 0, 0], [0.3, 1, 0], [0.2, -0.1, 0.9]])[:dim, :dim]
    fractions = np.random.default_rng(1).random((12, dim))
    network = lsmcore.delaunay_network(lsmcore.PointSet(fractions @ box, box))
    return lsmcore.cut_specimen(lsmcore.tiled(network, 2), 0.7) if is_open else network


def test_parts_instances_sets_and_materials(caplog):
    frame = read_network(FRAME)
    bay = [[0, 0, 0], [10, 0, 0], [10, 5, 2.5]]
    assert frame.positions == pytest.approx(
        np.array([*bay, [20, 0, 0], [20, 10, 0], [15, 10, 2.5]])
    )
    assert frame.springs.tolist() == [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3]]
    assert frame.rigid_joints and frame.box is None
    assert frame.thickness == pytest.approx([1, 0.5, 0.5] * 2)
    assert frame.solid_modulus == pytest.approx([3500, 2600, 2600] * 2)
    assert frame.solid_poisson_ratio == pytest.approx([0.35, 0.3, 0.3] * 2)
    assert frame.solid_yield_stress == pytest.approx([50, np.inf, np.inf] * 2)
    for unused in (
        "*PREPRINT",
        "*DENSITY",
        "*STEP",
        "part PLATE",
        "material STEEL",
        "2 nodes on no",
    ):
        assert unused in caplog.text


@pytest.mark.parametrize(
    ("kind", "section", "area", "second_moment"),
    [
        ("T2D2", "SOLID SECTION\n0.3", 0.3, None),
        ("T3D2", "SOLID SECTION", 1, None),
        ("B21", "BEAM SECTION, SECTION=RECT\n2, 0.1", 0.2, 2 * 0.1**3 / 12),
        ("B31", "BEAM SECTION, SECTION=RECT\n0.1, 2\n1, 1, 0", 0.2, 2 * 0.1**3 / 12),
        ("B23", "BEAM SECTION, SECTION=CIRC\n0.1", np.pi * 0.01, np.pi * 0.1**4 / 4),
    ],
)
def test_a_plane_model_keeps_its_rigidities(kind, section, area, second_moment, tmp_path):
    section = section.replace("SECTION", "SECTION, ELSET=all, MATERIAL=m", 1)
    struts = read_text(tmp_path, f"{SQUARE.format(kind)}*{section}\n{SOLID}")
    assert struts.dim == 2 and struts.stiffness == pytest.approx(100 * area / struts.lengths)
    assert struts.rigid_joints == bool(second_moment)
    if second_moment:
        assert struts.solid_modulus * struts.second_moment == pytest.approx(100 * second_moment)


def test_what_a_strut_cannot_be_is_said(tmp_path, caplog):
    mesh, beams = SQUARE.format("B31"), "*BEAM SECTION, ELSET=ALL, MATERIAL=M, SECTION="
    with pytest.warns(InputWarning, match="line 12: a strut cannot have the section PIPE"):
        assert not read_text(tmp_path, f"{mesh}{beams}PIPE\n1, 0.1\n{SOLID}").n_rotations
    with pytest.warns(InputWarning, match="rod of its area, 0.955 times as stiff"):
        read_text(tmp_path, f"{mesh.replace('4, 0, 3', '4, 0, 3, 1')}{beams}RECT\n1, 1\n{SOLID}")
    truss = "*ELEMENT, TYPE=T3D2, ELSET=T\n6, 2, 4\n*SOLID SECTION, ELSET=T, MATERIAL=M\n1\n"
    with pytest.warns(InputWarning, match="line 13: .* trusses are read as beams"):
        read_text(tmp_path, f"{mesh}{truss}{beams}CIRC\n1\n{SOLID}")
    assert read_text(tmp_path, mesh + "*ELEMENT, TYPE=S4R\n9, 1, 2, 3, 4\n").n_springs == 5
    assert "no sections" in caplog.text and "element S4R (1)" in caplog.text


def test_a_cell_is_made_periodic_by_a_box(tmp_path):
    cell = read_text(tmp_path, SQUARE.format("T2D2"), box=[4, 3], copies="merge")
    assert cell.n_nodes == 1 and sorted(cell.lengths) == [3, 4, 5]


def test_includes(tmp_path):
    (folder := tmp_path / "my mesh").mkdir()
    nodes, elements = SQUARE.format("T2D2").removeprefix("*NODE\n").split("*")
    (folder / "Nodes.txt").write_text(nodes)
    (folder / "all.inp").write_text(f"*Node, input=Nodes.txt\n*{elements}")
    main_file = '*Include, input="my mesh\\all.inp"\n'
    assert read_text(tmp_path, main_file).lengths.tolist() == [4, 3, 4, 3, 5]
    (folder / "Nodes.txt").write_text("1, 0, 0\n2, x, 0\n")
    with pytest.raises(InputError, match=r"Nodes\.txt, line 2: 'x'"):
        read_text(tmp_path, main_file)
    for name, message in (("a.inp", "includes itself"), ("b.inp", "no file .*b.inp")):
        with pytest.raises(InputError, match=f"line 1: .*{message}"):
            read_text(tmp_path, f"*INCLUDE, INPUT={name}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3, 3, 1", "3, 3, 7", "line 16: there is no node 7"),
        ("3, 3, 1", "3, 3, 3", "line 16: nodes 3 and 3 are in one place"),
        ("3, 3, 1", "2, 3, 1", "line 16: there is an element 2 already"),
        ("1, 1, 4, 2", "1, 1, 4", "line 13: a B32 has 3 nodes, not 2"),
        (" 2, 3, 1", " 2, 2", "line 16: this element has no section"),
        ("elset=thin", "elset=thi", "line 26: there is no element set THI"),
        ("name=Resin", "name=PLA", "line 22: there is no material RESIN"),
        ("0.35", "0.7", "line 47: .*Poisson's ratio"),
        ("0.25\n", "-0.25\n", "line 27: expected a radius above 0"),
        ("*Density", "*Ngen", r"line 44: lsmcore cannot follow \*NGEN"),
        ("*End Assembly\n", "", r"the \*ASSEMBLY of line 33 has no \*END"),
    ],
)
def test_a_fault_is_placed(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, FRAME.read_text().replace(old, new, 1))


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    write_network(
        as_beams(lsmcore.lattice_network("square", 1), 1, thickness=0.1), tmp_path / "b.inp"
    )
    ours = (tmp_path / "b.inp").read_text().splitlines(keepends=True)
    for lines in (FRAME.read_text().splitlines(keepends=True)[:47], ours):
        for count in range(1, len(lines)):
            with pytest.raises(InputError, match=r"line \d+: "):
                read_text(tmp_path, "".join(lines[:count]))


@pytest.mark.parametrize("name", ["a.inp", "a.ccx.inp"])
@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize(
    ("dim", "law", "stress"), [(2, as_beams, 5), (3, as_beams, np.inf), (3, as_bars, 5)]
)
def test_ours_is_read_back(dim, law, stress, is_open, name, tmp_path):
    solid = {"solid_modulus": 700, "solid_yield_stress": stress, "relative_density": 0.1}
    struts = law(disordered(dim, is_open), **solid, length_unit="mm\n*END STEP")
    struts = lsmcore.with_scatter(struts, thickness=0.1, solid_modulus=0.1)
    struts = lsmcore.with_hardening(struts, 0.01 * (stress < np.inf), 0)
    write_network(struts, path := tmp_path / name)
    again = read_network(path)
    assert again.rigid_joints == struts.rigid_joints and np.all(again.springs == struts.springs)
    for each in (
        "positions",
        "vectors",
        "thickness",
        "stiffness",
        "tension_limit",
        "kinematic_hardening",
    ):
        assert getattr(again, each) == pytest.approx(getattr(struts, each), rel=1e-10, abs=1e-12)
    lines = [line for line in path.read_text().splitlines() if not line.startswith("**")]
    assert lines.count("*END STEP") == 1
    assert max(len(cell.strip()) for x in lines[2:] if x[0] != "*" for cell in x.split(",")) <= 20


def test_springs_keep_their_forces(tmp_path):
    springs = lsmcore.with_strength_disorder(disordered(2, True), 0.2)
    write_network(springs, path := tmp_path / "a.inp")
    assert np.all(meshio.read(path).cells[0].data == springs.springs)
    assert read_network(path).stiffness == pytest.approx(springs.stiffness)
    assert read_network(path).tension_limit == pytest.approx(springs.tension_limit)
    with pytest.warns(InputWarning, match="no place for the network's ductility"):
        write_network(springs.replace(ductility=0), path)
    with pytest.raises(InputError, match="one strain or one pair of grips"):
        write_network(springs, path, load=lsmcore.pin(0) + lsmcore.move(1, [1, 0]))
    with pytest.raises(InputError, match=r"Only an \.inp"):
        write_network(springs, tmp_path / "a.csv", load=lsmcore.grip())


def test_the_command_writes_its_load_and_reads_the_struts(tmp_path, capsys):
    path, load = str(tmp_path / "a.inp"), ["--strain", "0.003", "--direction", "y", "--json"]
    solid = ["--spring-law", "beams", "--solid-modulus", "70", "--thickness", "0.1"]
    assert main(["simulate", "hexagonal", *solid, *load, "--save-network", path]) == 0
    assert main(["simulate", path, *load]) == 0
    first, second = (
        json.loads(line) for line in capsys.readouterr().out.replace("}\n{", "}\0{").split("\0")
    )
    assert first["stiffness"] == pytest.approx(second["stiffness"], rel=1e-10)
    assert ", 1, 1, 0.003\n" in Path(path).read_text()


@pytest.mark.slow
@pytest.mark.skipif(not which("ccx"), reason="CalculiX is absent: install calculix-ccx")
class TestCalculix:
    """It prints seven digits."""

    @pytest.mark.parametrize(
        ("dim", "load"),
        [
            (2, lsmcore.strain(1e-3, free_sides=True)),
            (3, lsmcore.strain([2e-3, 1e-3], "xz")),
            (2, lsmcore.grip(1e-3, "xy")),
            (3, lsmcore.grip(1e-3, "z", depth=0.2)),
        ],
    )
    def test_bars_have_our_stiffness(self, dim, load):
        is_open = "grip" in repr(load)
        bars = as_bars(disordered(dim, is_open), solid_modulus=700, relative_density=0.05)
        bars = lsmcore.with_scatter(bars, thickness=0.2)
        result, theirs = lsmcore.simulate(bars, load), calculix_stress(bars, load)
        ours = result.curve.stress[-1] if is_open else result.stress[-1]
        theirs = theirs[0 if dim == 2 else 2] if is_open else theirs
        assert theirs == pytest.approx(ours, abs=2e-6 * np.abs(ours).max())

    def test_bars_yield_and_harden_as_ours_do(self):
        solid = {"solid_modulus": 1000, "solid_yield_stress": 0.1, "relative_density": 0.05}
        bars = lsmcore.with_hardening(as_bars(disordered(2, False), **solid), 0, 0.05)
        ours = lsmcore.simulate(bars, load := lsmcore.strain(4e-4)).stress[-1]
        assert calculix_stress(bars, load)[0, 0] == pytest.approx(ours[0, 0], rel=1e-3)

    @pytest.mark.parametrize("name", ["hexagonal", "kelvin"])
    def test_slender_beams_are_nearly_as_stiff_as_ours(self, name):
        beams = as_beams(lsmcore.lattice_network(name, 1), 700, relative_density=0.01)
        ours = lsmcore.simulate(beams, load := lsmcore.strain(1e-4, free_sides=True)).stress[-1]
        assert calculix_stress(beams, load)[0, 0] == pytest.approx(ours[0, 0], rel=0.05)
