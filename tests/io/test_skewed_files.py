"""Skewed boxes in files: ours read back, and other programs' read rightly."""

import json

import numpy as np
import pytest

import lsmcore
from lsmcore import InputError
from lsmcore.cli import main
from tests.cells import rotation

TILTED = np.array([[2.0, 0.0, 0.0], [-0.7, 1.8, 0.0], [0.4, -0.5, 2.2]])


def sample(dim, turned=False):
    turn = rotation(np.random.default_rng(1), dim) if turned else np.eye(dim)
    return lsmcore.poisson_points(40, 1, box=TILTED[:dim, :dim] @ turn)


def rows(values):
    return "".join(" ".join(map(str, row)) + "\n" for row in np.asarray(values).tolist())


def assert_is(found, points, accuracy=1e-12):
    assert found.box == pytest.approx(points.box, abs=accuracy)
    assert found.positions == pytest.approx(points.positions, abs=accuracy)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.filterwarnings("ignore:Some springs span half")
def test_our_files_read_back_exactly(dim, turned, tmp_path):
    points = sample(dim, turned)
    for suffix in ("txt", "npz", "xyz", "data", "vtu"):
        lsmcore.write_points(points, tmp_path / f"points.{suffix}")
        assert_is(lsmcore.read_points(tmp_path / f"points.{suffix}"), points, 0)
    one_node = lsmcore.delaunay_network(lsmcore.PointSet(points.positions[:1], points.box))
    for network in (lsmcore.delaunay_network(points), one_node):
        for suffix in ("csv", "npy", "npz", "xyz", "data", "vtu", "nc"):
            lsmcore.write_network(network, tmp_path / f"network.{suffix}")
            found = lsmcore.read_network(tmp_path / f"network.{suffix}")
            assert_is(found, network, 0)
            assert np.array_equal(found.vectors, network.vectors), suffix


@pytest.mark.parametrize("form", ["extxyz", "lammps-data"])
def test_ase_and_we_read_each_others_boxes(form, tmp_path):
    ase, io = pytest.importorskip("ase"), pytest.importorskip("ase.io")
    points, path = sample(3), tmp_path / ("a.xyz" if form == "extxyz" else "a.data")
    lsmcore.write_points(points, path)
    assert np.array(io.read(path, format=form).cell) == pytest.approx(TILTED)
    atoms = ase.Atoms("H40", points.positions, cell=TILTED, pbc=True)
    io.write(path, atoms, format=form)
    assert_is(lsmcore.read_points(path), points, 1e-7)
    assert_is(lsmcore.as_points(atoms), points)


@pytest.mark.parametrize("columns", ["x y z", "xs ys zs", "xs y zs"])
def test_a_dump_gives_the_bounds_of_its_tilted_box(columns, tmp_path):
    points, origin = sample(3), np.array([-1.0, 0.5, 2.0])
    corners = np.indices((2, 2, 2)).reshape(3, -1).T @ TILTED + origin
    bounds = np.column_stack([corners.min(axis=0), corners.max(axis=0), [-0.7, 0.4, -0.5]])
    scaled = [name.endswith("s") for name in columns.split()]
    values = np.where(scaled, points.positions @ np.linalg.inv(TILTED), points.positions + origin)
    (path := tmp_path / "a.dump").write_text(
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n40\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
        f"{rows(bounds)}ITEM: ATOMS {columns}\n{rows(values)}"
    )
    assert_is(lsmcore.read_points(path), lsmcore.PointSet(points.positions + origin, TILTED))


@pytest.mark.parametrize("dim", [2, 3])
def test_gsd_and_freud_give_tilt_factors(dim, tmp_path):
    hoomd, freud = pytest.importorskip("gsd.hoomd"), pytest.importorskip("freud")
    points, frame = sample(dim), hoomd.Frame()
    box = freud.Box.from_matrix(np.pad(points.box.T, (0, 3 - dim)))
    frame.configuration.box = [*box.L, box.xy, box.xz, box.yz]
    frame.particles.N = 40
    frame.particles.position = np.pad(points.positions, ((0, 0), (0, 3 - dim)))
    with hoomd.open(tmp_path / "a.gsd", "w") as file:
        file.append(frame)
    assert_is(lsmcore.read_points(tmp_path / "a.gsd"), points, 1e-6)
    assert_is(lsmcore.as_points((box, frame.particles.position)), points, 1e-6)


@pytest.mark.parametrize("header", ["40\n", "40 0.3\n", "2\n40\n0.01\n"])
def test_vectors_head_a_table(header, tmp_path):
    points = sample(2, turned=True)
    (path := tmp_path / "a.txt").write_text(header + rows(points.box) + rows(points.positions))
    assert_is(lsmcore.read_points(path), points)


def test_what_only_looks_like_vectors_is_no_box(tmp_path):
    points = sample(2)
    (path := tmp_path / "a.txt").write_text("38\n" + rows(points.positions))
    with pytest.raises(InputError, match=r"line 2: .* Correct their count"):
        lsmcore.read_points(path)
    for box in (points.box.T, [[0.01, 2.0], [0.02, 1.9]]):  # as columns, and bounds
        np.savez(path := tmp_path / "a.npz", positions=points.positions, box=box)
        with pytest.raises(InputError, match=r"rows of box\. .* --box"):
            lsmcore.read_points(path)
        assert_is(lsmcore.read_points(path, points.box), points)


@pytest.mark.filterwarnings("ignore:.*the points fill only")
def test_a_layer_whose_images_leave_its_plane_stays_3d(tmp_path):
    flat = np.pad(sample(2).positions, ((0, 0), (0, 1)))
    for height, dim in ((0.0, 2), (0.3, 3)):
        lattice = " ".join(map(str, (TILTED + height * np.eye(3, k=2)).ravel()))
        (path := tmp_path / "a.xyz").write_text(f'40\nLattice="{lattice}"\n{rows(flat)}')
        assert lsmcore.read_points(path).dim == dim


def test_a_drawn_cell_of_one_node_is_merged(tmp_path):
    (path := tmp_path / "cell.obj").write_text("v 0 0 0\nv 1 0 0\nv 0.5 0.866025 0\nl 1 2 3 1\n")
    network = lsmcore.read_network(path, [[1, 0], [0.5, 0.75**0.5]])
    assert (network.n_nodes, network.n_springs) == (1, 3)
    assert network.lengths == pytest.approx(1)


def test_a_very_short_spring_across_the_boundary_is_kept(tmp_path):
    (path := tmp_path / "cell.obj").write_text(
        "v 0.0001 0 0\nv 0.9999 0 0\nv 0.6 0.3 0\nl 1 2 3 1\n"
    )
    assert lsmcore.read_network(path, [[1, 0], [0.5, 0.9]]).lengths[0] == pytest.approx(2e-4)


def test_a_tie_between_skewed_images_is_refused(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n0,0\n0.25,-0.45\n0.3,0.1\n")
    (tmp_path / "e.csv").write_text("i,j\n0,1\n1,2\n")
    with pytest.raises(InputError, match="could go either way"):
        lsmcore.read_network(tmp_path / "p.csv", [[1, 0], [0.5, 0.9]], edges=tmp_path / "e.csv")


def test_the_commands_take_vectors_and_lattices(tmp_path, capsys):
    def stiffness(*words):
        assert not main(["simulate", *words, "--json"])
        return json.loads(capsys.readouterr().out)["stiffness"]

    box, path = ["--box", "2", "0", "-0.7", "1.8"], str(tmp_path / "a.csv")
    main(["points", "--pattern", "poisson", "--n-points", "40", "--seed", "1", *box, "-o", path])
    assert "--box 2.0 0.0 -0.7 1.8" in capsys.readouterr().err
    expected = lsmcore.elastic_tensor(lsmcore.delaunay_network(sample(2)))[0, 0, 0, 0]
    assert stiffness(path, *box, "--tiling", "2") == pytest.approx(expected)
    assert stiffness("triangular") == pytest.approx(3 * 3**0.5 / 4)
    rough = ["kagome", "--tiling", "3", "--node-perturbation", "0.1"]
    assert stiffness(*rough) == stiffness(*rough) != stiffness(*rough, "--seed", "1")
    assert main(["simulate", "kagome", *box])
    assert "--box does not apply to a lattice" in capsys.readouterr().err
