"""Parts, as trimesh reads them, against volumes that owe nothing to a mesh."""

import json
import subprocess
import sys
import zipfile
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import lsmcore
from lsmcore import InputError, InputWarning, SpringNetwork, as_beams, lattice_network, write_solid
from lsmcore.cli import main
from lsmcore.io.solids.surface import Surface

pytestmark = pytest.mark.filterwarnings("ignore:.*loose piece")


def whole_mesh(path):
    mesh = trimesh.load_mesh(path)
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.body_count == 1
    return mesh


def share_in_struts(network, samples):
    """Of the points, those within half a thickness of a strut or of one of its images."""
    inside, box = np.zeros(len(samples), bool), network.cell
    steps = np.array(list(product(range(-2, 3), repeat=network.dim)))
    starts, radii = network.positions[network.springs[:, 0]], network.thickness / 2
    for shift in box.cartesian(steps) if box else [0]:
        for start, span, radius in zip(starts + shift, network.vectors, radii, strict=True):
            low, high = np.sort([start, start + span], axis=0)
            if np.any(high + radius < 0) or (box and np.any(low - radius > box.corners.max(0))):
                continue
            gaps = samples - start
            gaps -= np.clip(gaps @ span / (span @ span), 0, 1)[:, None] * span
            inside |= np.vecdot(gaps, gaps) < radius**2
    return inside.mean()


def random_fractions(dim):
    from scipy.stats import qmc

    return qmc.Sobol(dim, seed=1).random_base2(16)


def skewed_delaunay():
    box = np.array([[1, 0], [0.4, 0.9]])
    points = lsmcore.PointSet(np.random.default_rng(3).random((12, 2)) @ box, box)
    return lsmcore.delaunay_network(points)


def skewed_rods():
    """Left-handed, with a node in general position."""
    box = [[0.3, 1, 0], [1, 0, 0], [0.2, 0.1, 0.9]]
    return SpringNetwork([[0.7, 0.5, 0.4]], [[0, 0]] * 3, box, np.eye(3, dtype=int))


@pytest.mark.parametrize(
    ("make", "suffix"),
    [
        (skewed_delaunay, ".stl"),
        (lambda: lattice_network("triangular", 2), ".3mf"),
        (skewed_rods, ".3mf"),
        (lambda: lattice_network("octet", 1), ".stl"),
    ],
)
def test_a_cell_has_the_volume_of_its_struts(make, suffix, tmp_path):
    struts = as_beams(make(), 1, relative_density=0.3)
    depth = 0.5 if struts.dim == 2 else None
    part = write_solid(struts, path := tmp_path / f"part{suffix}", depth=depth)
    mesh, box = whole_mesh(path), struts.cell
    expected = share_in_struts(struts, box.cartesian(random_fractions(struts.dim)))
    volume = box.volume * (depth or 1)
    assert mesh.volume + part.loose_pieces[:, 3].sum() == pytest.approx(expected * volume, rel=0.01)
    assert (part.volume, part.true_density * volume) == pytest.approx((mesh.volume,) * 2, rel=1e-5)
    assert part.true_density < part.relative_density == pytest.approx(0.3)
    assert part.size == pytest.approx(mesh.extents)
    fractions = box.fractional(mesh.vertices[:, : struts.dim])
    assert fractions.min() > -1e-6 and fractions.max() < 1 + 1e-6


@pytest.mark.parametrize("sides", [3, 12])
def test_a_polygonal_rod_has_the_round_ones_area(sides, tmp_path):
    def volume(length):
        rod = SpringNetwork([[0, 0, 0], np.multiply(length, [2, 3, 6]) / 7], [[0, 1]])
        path = tmp_path / "rod.stl"
        part = write_solid(as_beams(rod, 1, thickness=0.2), path, grips=None, rod_sides=sides)
        assert part.thinnest_strut == 0.2
        return whole_mesh(path).volume

    assert volume(3) - volume(2) == pytest.approx(np.pi * 0.1**2, rel=1e-4)


def test_each_strut_has_its_own_thickness(tmp_path):
    cross = SpringNetwork([[1, 1]], [[0, 0]] * 2, [2, 2], [[1, 0], [0, 1]])
    part = write_solid(as_beams(cross, 1, thickness=[0.3, 0.1]), tmp_path / "a.stl", depth=1)
    assert part.volume == pytest.approx(2 * 0.3 + 1.7 * 0.1)
    assert (part.thinnest_strut, part.n_split_struts) == (0.1, 0)


def test_struts_in_a_face_are_reported_as_thinner(tmp_path):
    square = SpringNetwork([[0, 0]], [[0, 0]] * 2, [1, 1], [[1, 0], [0, 1]])
    struts = as_beams(lsmcore.tiled(square, [3, 2]), 1, thickness=0.1)
    part = write_solid(struts, path := tmp_path / "a.stl", depth=1)
    assert part.volume == pytest.approx(6 * (1 - 0.9**2))
    mesh = whole_mesh(path)  # whose faces single precision moves by up to 2⁻²²
    assert mesh.volume == pytest.approx(part.volume, abs=mesh.area * 2**-22)
    assert "cut 5 lengthwise" in str(part)


@pytest.mark.parametrize("name", ["square", "cubic"])
def test_grips_leave_the_gauge_length_between_them(name, tmp_path):
    cell = lattice_network(name, 1)
    counts = [2, 7, 2][: cell.dim]
    struts = as_beams(lsmcore.cut_specimen(lsmcore.tiled(cell, counts)), 1, thickness=0.1)
    how = {"grips": "y", "grip_depth": 0.2, "grip_length": 3, "depth": {2: 1}.get(cell.dim)}
    part = write_solid(struts, path := tmp_path / "a.stl", **how)
    gauge = lsmcore.grip(direction="y", depth=0.2).on(struts).gauge_length
    assert gauge == pytest.approx(4) and whole_mesh(path).extents[1] == pytest.approx(gauge + 6)
    blocks = 6 * part.size[0] * part.size[2]
    assert 0 < part.volume - blocks < part.true_density * struts.volume


def test_loose_pieces_are_dropped_and_named(tmp_path):
    apart = SpringNetwork([[0, 0], [4, 0], [1, 2], [2, 2]], [[0, 1], [2, 3]])
    struts, path = as_beams(apart, 1, thickness=0.1), tmp_path / "a.stl"
    with pytest.warns(InputWarning, match=r"1 loose piece, 21% of the volume, at \(1\.\d+, 2"):
        part = write_solid(struts, path, depth=1, grips=None)
    assert whole_mesh(path).volume == pytest.approx(0.4 + np.pi * 0.05**2, rel=1e-3)
    assert part.true_density == pytest.approx(part.volume / 8)
    with pytest.raises(InputError, match="from one grip to the other"):
        write_solid(struts, path, depth=1, grips="y")


def test_a_sealed_cavity_is_filled(tmp_path):
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    cage = SpringNetwork(corners, np.transpose(np.triu_indices(4, 1)))
    part = write_solid(as_beams(cage, 1, thickness=1.8), path := tmp_path / "a.stl", grips=None)
    assert whole_mesh(path).euler_number == 2
    assert 0 < part.filled_volume < 0.05 and "sealed cavities" in str(part)


def test_a_true_density_is_met(tmp_path):
    struts = lsmcore.with_scatter(as_beams(skewed_delaunay(), 7, thickness=0.01), thickness=0.2)
    part = write_solid(struts, path := tmp_path / "a.stl", depth=2, true_density=0.6)
    assert whole_mesh(path).volume / (2 * 0.9) == pytest.approx(0.6, rel=1e-3)
    assert np.ptp(part.network.thickness / struts.thickness) < 1e-12
    assert part.network.solid_modulus == pytest.approx(7)


@pytest.mark.parametrize(("label", "unit"), [("", "millimeter"), ("µm", "micron"), ("in", "inch")])
def test_3mf_has_the_unit_and_the_name_as_text(label, unit, tmp_path):
    struts = as_beams(lattice_network("square", 1), 1, thickness=0.1, length_unit=label)
    name = 'a"><b &\x07'
    part = write_solid(struts, path := tmp_path / f"{name}.3mf", depth=0.5, scale=10)
    model = ElementTree.fromstring(zipfile.ZipFile(path).read("3D/3dmodel.model"))
    assert model.get("unit") == unit and model.find(".//{*}object").get("name") == 'a"><b & '
    assert part.size == (10, 10, 5) and part.thinnest_strut == 1


def test_vertices_stay_apart_in_single_precision():
    vertices = np.array([[1, 1, 1], [1 + 1e-12, 1, 1], [1, 1 + 1e-12, 1], [1, 1, 1], [0, 0, 0]])
    rounded = Surface(vertices, np.zeros((0, 3), int)).rounded().vertices
    assert len(np.unique(rounded.astype(np.float32), axis=0)) == 5
    assert rounded == pytest.approx(vertices, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "how", "message"),
    [
        ("a.obj", {}, "End the name in .stl or .3mf"),
        ("a.stl", {"depth": None}, "needs a depth"),
        ("a.stl", {"depth": -1}, "depth must be positive"),
        ("a.stl", {"true_density": 1}, "below 1"),
        ("a.stl", {"rod_sides": 2}, "from 3"),
        ("a.3mf", {"length_unit": "furlong"}, "no length unit 'furlong'"),
    ],
)
def test_refusals(name, how, message, tmp_path):
    struts = as_beams(lattice_network("square", 1), 1, thickness=0.1)
    with pytest.raises(InputError, match=message):
        write_solid(struts, tmp_path / name, **{"depth": 1} | how)
    assert not list(tmp_path.iterdir())


def test_what_a_part_needs_is_named(tmp_path, monkeypatch):
    springs = lattice_network("cubic", 1)
    with pytest.raises(InputError, match="as_beams"):
        write_solid(springs, tmp_path / "a.stl")
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    with pytest.raises(InputError, match="pip install manifold3d"):
        write_solid(as_beams(springs, 1, thickness=0.1), tmp_path / "a.stl")


@pytest.mark.parametrize(
    "flags",
    [
        "--true-density 0.19",
        "--thickness 0.1",
        "--relative-density 0.2 --spring-law bars --solid-modulus 3500",
    ],
)
def test_the_command(flags, tmp_path, capsys):
    path = tmp_path / "a.stl"
    words = ["solid", "square", "-o", str(path), "--tiling", "2", "--depth", "3", "--json"]
    assert main([*words, *flags.split()]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["true_density"], report["size_z"]) == pytest.approx((0.19, 3), rel=1e-3)
    assert whole_mesh(path).volume == pytest.approx(0.19 * 12, rel=1e-3)


def test_the_command_grips_a_specimen(tmp_path, capsys):
    words = ["solid", "square", "-o", str(tmp_path / "a.stl"), "--tiling", "4", "--depth", "1"]
    words += ["--thickness", "0.1", "--grip-length", "2", "--direction", "y"]
    assert main(words) == 1 and "without --specimen gripped" in capsys.readouterr().err
    assert main([*words, "--specimen", "gripped", "--save-network", str(tmp_path / "a.inp")]) == 0
    printed = capsys.readouterr()
    assert "3.12 x 7 x 1" in printed.out and "a modulus of 1" in printed.err
    assert "MOVING_GRIP, 2, 2, 0.12" in (tmp_path / "a.inp").read_text()


@pytest.mark.slow
def test_who_makes_no_part_imports_none_of_it():
    program = """
import sys
from lsmcore.cli import main
assert main(["simulate", "triangular"]) == 0
assert not [name for name in sys.modules if "manifold" in name or "io.solids" in name]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
