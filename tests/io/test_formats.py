"""One network as other programs save it, written by their libraries or to their specifications."""

import bz2
import gzip
import lzma
import sys

import h5py
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import lsmcore
from lsmcore.errors import InputWarning
from lsmcore.io.formats import text
from tests.io.geometry import read, read_geometry

pytestmark = pytest.mark.filterwarnings("error::lsmcore.errors.InputWarning")


@pytest.fixture
def save(tmp_path):
    def save(content, name="a"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture
def rows(sample):
    """The points as lines of a template, with ids k from 1."""
    return lambda form: "".join(
        form.format(k=k, gappy=10 * k, x=x, y=y, xs=x / 4, noise=1e-9 * (-1) ** k % 1) + "\n"
        for k, (x, y) in enumerate(sample.positions, 1)
    )


@pytest.fixture
def matrix(sample):
    upper = sparse.coo_array((np.ones(48), tuple(sample.springs.T)), shape=(16, 16))
    return sparse.csc_array(upper + upper.T)


def assert_is(sample, path, *box, **options):
    found = read_geometry(path, *box, **options)
    assert_allclose(found["positions"], sample.positions, rtol=1e-7)
    assert_array_equal(found["box"], [4, 4])
    assert_array_equal(found.get("springs", sample.springs), sample.springs)
    return found


def data_file(sample, atoms, style="", coefficients="", kind="1", step=1):
    bonds = (f"{k} {kind} {step * i} {step * j}" for k, (i, j) in enumerate(sample.springs + 1, 1))
    head = "% 3 atoms!\n\n16 atoms # all\n48 bonds\n0 angles\n-1 3 xlo xhi\n0 4 ylo yhi\n"
    return f"{head}\n{coefficients}\nAtoms {style}\n\n{atoms}\nBonds\n\n" + "\n".join(bonds)


@pytest.mark.parametrize("flags", ["", " 0 -1 0"])
@pytest.mark.parametrize(
    ("style", "form"),
    [
        ("", "{k} 1 {x} {y} 0"),
        ("", "{k} 7 1 {x} {y} 0"),
        ("", "{k} 7 1 -0.5 {x} {y} 0"),
        ("# sphere", "{k} 1 0.5 1.0 {x} {y} 0"),
        ("# bpm/sphere", "{k} 7 1 0.5 1.0 {x} {y} 0"),
        ("# hybrid", "{k} 1 {x} {y} 0 0.5 1.0 7"),
        ("# dipole", "{k} 1 0.0 {x} {y} 0 0.1 0.2 0.3"),
    ],
)
def test_lammps_atom_styles(sample, save, rows, style, form, flags):
    atoms = "".join(rows(form + flags + " # C").splitlines(True)[::-1])
    assert "springs" in assert_is(sample, save(data_file(sample, atoms, style)))


def test_lammps_coefficients_labels_and_ids_with_gaps(sample, save, rows):
    def with_(coefficients):
        labels = "Bond Type Labels\n\n1 A-A\n2 C-C\n\nBond Coeffs "
        whole = data_file(
            sample, rows("{gappy} 1 C {x} {y} 0"), "", labels + coefficients, "C-C", 10
        )
        return assert_is(sample, save(whole))

    with pytest.warns(InputWarning, match="not at their rest length"):
        assert with_("# harmonic\n\n1 9 1\n2 1.5 1\n")["stiffness"].tolist() == [3] * 48
    with pytest.warns(InputWarning, match="bonds are fene"):
        assert "stiffness" not in with_("# fene\n\n1 30 1.5 1 1\n2 30 1.5 1 1\n")


def dump(what, names, body, step=0):
    box = "ITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n0 1\n"
    count = f"ITEM: NUMBER OF {what}\n{body.count(chr(10))}\n"
    return f"ITEM: TIME\n0.5\nITEM: TIMESTEP\n{step}\n{count}{box}ITEM: {what} {names}\n{body}"


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("c_1[1] c_1[2] c_1[3]", "1 {i} {j}"),
        ("index c_1[1] c_1[2] c_1[3] c_2", "{k} {i} {j} 1 0.97"),
        ("batom2 btype batom1", "{j} 1 {i}"),
    ],
)
def test_local_bonds_are_matched_by_id_and_time_step(sample, save, rows, names, form):
    points = save(dump("ATOMS", "id xs yu z", rows("{gappy} {xs} {y} {noise}"), 50))
    pairs = enumerate(10 * (sample.springs + 1), 1)
    bonds = [form.format(k=k, i=i, j=j) + "\n" for k, (i, j) in pairs]
    frames = dump("ENTRIES", names, bonds[0]) + dump("ENTRIES", names, "".join(bonds), 50)
    assert_is(sample, points, edges=save(frames, "bonds"))


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("16\nLattice=[[4,0,0], [0,4,0], [0,0,0]] pbc=[T, T, F]\n", "C {x} {y} 0"),
        ('16\nnote="a \\" Lattice=1 # b" "Lattice" = "4 0 0 0 4 0 0 0 1" pbc=T\n', "C {x} {y} 0"),
        ("16\nLattice={4 0 0 0 4 0 0 0 1} Properties=a:S:1:pos:R:3\n", '"a, #b" {x} {y} {noise}'),
        ("2 HS\n16 1\n16\n0.5\n4 0 0 4\nT T T\n", "{x} {y}"),
        ("2\n16\n4 0\n0 4\n", "{x} {y} 0.4"),
        ("2\n16\n0.5\n4.0 4.0\n", "{k} {x} {y}"),
        ("16\n4.0 4.0\n", "{x} {y}"),
        ("16\n4 0\n0 4\n", "{x} {y} 0.{k}"),
    ],
)
def test_headers_that_give_the_box(sample, save, rows, head, form):
    assert_is(sample, save(head + rows(form)))


@pytest.mark.parametrize(
    ("top", "head", "form"),
    [
        ("t x y\n", "", "TIME {x} {y}"),
        ("id x y\n", "", "{k} {x} {y}"),
        ("", "x,y\n", "{x},{y}"),
        ("", "# frame TIME\n", "{x} {y}"),
        ("", "16\n", "{x} {y}"),
        ("", "2\n16\n0.5\n", "{x} {y}"),
        ("", "16\n4 0\n0 4\n", "{x} {y}"),
    ],
)
def test_frames_are_never_merged(sample, save, rows, top, head, form):
    before, after = head + rows(form.replace("{x}", "{xs}")), head + rows(form)
    path = save(top + before.replace("TIME", "9") + after.replace("TIME", "10"))
    assert_is(sample, path, [4, 4], frame=1)
    with pytest.raises(lsmcore.InputError, match="2 frames"):
        lsmcore.read_points(path, [4, 4])


def test_a_frames_label_is_not_its_place(save, rows):
    path = save("frame x y\n" + rows("1 {x} {y}") + rows("2 {x} {y}"))
    with pytest.warns(InputWarning, match="whose frame is 1 would be --frame 0"):
        lsmcore.read_points(path, [4, 4], frame=1)


def test_blocks_may_be_frames(sample, save, rows):
    path = save(rows("{xs} {y}") + "\n" + rows("{x} {y}"))
    assert_is(sample, path, [4, 4], frame=-1)
    with pytest.warns(InputWarning, match="2 blocks of 16 rows"):
        assert lsmcore.read_points(path, [4, 4]).n_points == 32


@pytest.mark.parametrize(
    "text",
    [
        "4 0\n0 4\nROWS",
        "0 4\n0 4\nROWS",
        "ROWS4.0 4.0",
        "x y\n4 4\nROWS",
        "2 16\nROWS",
        "16 2\n4 4\nROWS",
    ],
)
def test_rows_that_are_no_points_are_named_and_skipped(sample, save, rows, text):
    with pytest.warns(InputWarning, match="line .* not for a point"):
        assert_is(sample, save(text.replace("ROWS", rows("{x} {y}"))), [4, 4])


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("16\n4.0\n", "{x} {y}"),
        ("16\n2\n0.5\n", "{x} {y}"),
        ("16\n\n", "Ar {x} {y} 0.0"),
        ("# lattice='none'\nrun = {'a': 1}\n", "{x} {y}"),
        ("# Created by Octave\n# name: P\n# type: matrix\n", " {x} {y}"),
    ],
)
def test_headers_without_a_box(sample, save, rows, head, form):
    assert_is(sample, save(head + rows(form)), [4, 4])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("network.data", "# bond", "# atomic", "line 18: the atom style atomic has not 6"),
        ("network.data", "48 1 15 16", "", "bonds end after 47.*cut short"),
        ("network.data", "48 1 15 16", "48 1 15 17", "line 84: .*not listed"),
        ("network.data", "zlo zhi", "zlo zhi\n0.5 0 xy xz yz", "line 11: xy xz yz takes 3"),
        ("packing_header.dat", "\n16\n", "\n15\n", "line 6"),
        ("packing_header_no_box.dat", "\n16\n", "\n15\n", "line 4: .*count"),
        ("packing_header_no_box.dat", "\n16\n", "\n17\n", "end after 16"),
    ],
)
def test_faults_are_named(inputs, save, name, old, new, message):
    with pytest.raises(lsmcore.InputError, match=message):
        lsmcore.read_network(save((inputs / name).read_text().replace(old, new)), [4, 4])


@pytest.mark.parametrize(("roughness", "box"), [("e-03", None), ("e-02", [4, 4])])
def test_a_rough_layer_is_flattened_with_a_warning(sample, inputs, save, roughness, box):
    path = save((inputs / "flat_noisy_z.dump").read_text().replace("e-09", roughness))
    with pytest.warns(InputWarning, match="z varies by only"):
        assert_is(sample, path, box)


def test_a_lattice_may_start_on_the_far_corner(save):
    path = save("".join(f"{x} {y}\n" for x in (3, 2, 1) for y in (3, 2, 1)))
    assert lsmcore.read_points(path, [3, 3]).n_points == 9


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_and_its_limit(sample, inputs, save, pack, monkeypatch):
    packed = pack((inputs / "network.data").read_bytes())
    assert_is(sample, save(packed))
    with pytest.raises(lsmcore.InputError, match="damaged or cut short"):
        lsmcore.read_points(save(packed[:-20]))
    monkeypatch.setattr(text, "MAX_FILE_BYTES", len(packed) + 1)
    with pytest.raises(lsmcore.InputError, match="unpacked, it is past the limit"):
        lsmcore.read_points(save(packed))


def test_gsd(sample, tmp_path, monkeypatch):
    import gsd.hoomd

    frame, path = gsd.hoomd.Frame(), tmp_path / "a.gsd"
    frame.configuration.box = [4, 4, 0, 0, 0, 0]
    frame.particles.N, frame.bonds.N, frame.bonds.types = 16, 48, ["A"]
    frame.bonds.group = sample.springs
    with gsd.hoomd.open(path, "w") as file:
        for scale in (0.9, 1):
            frame.particles.position = np.pad(scale * sample.positions, ((0, 0), (0, 1)))
            file.append(frame)
    assert "springs" in assert_is(sample, path, frame=1)
    assert read(path, frame=1).remarks == ("frame 1 of 2", "not used: array bonds/types")
    monkeypatch.setitem(sys.modules, "gsd.hoomd", None)
    with pytest.raises(lsmcore.InputError, match="pip install gsd"):
        lsmcore.read_points(path)


def test_matlab(sample, matrix, tmp_path):
    path, (x, y) = tmp_path / "a.mat", sample.positions.T
    for variables in (
        {"P": sample.positions, "A": matrix, "L": 4, "note": "text"},
        {"net": {"x": x, "y": y, "Lx": 4, "Ly": 4, "adj": matrix.toarray() > 0}},
        {"pos": sample.positions.T, "bonds": sample.springs + 1.0, "box": [4, 4], "k": 2},
    ):
        scipy.io.savemat(path, variables, do_compression=True)
        assert "springs" in (found := assert_is(sample, path))
    assert found["stiffness"].tolist() == [2] * 48
    scipy.io.savemat(path, {"before": sample.positions, "after": sample.positions})
    with pytest.raises(lsmcore.InputError, match=r"before \(16, 2\), after"):
        lsmcore.read_points(path, [4, 4])
    with h5py.File(path, "w", userblock_size=512) as file:
        file["points"], group = sample.positions.T, file.create_group("A")
        group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)
        group.attrs["MATLAB_sparse"] = 16
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert "springs" in assert_is(sample, path, [4, 4])


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npz", sparse.save_npz),
        ("a.npz", lambda path, matrix: np.savez(path, matrix.toarray())),
        ("a.npy", lambda path, matrix: np.save(path, matrix.toarray())),
        ("a.mat", lambda path, matrix: scipy.io.savemat(path, {"C": matrix})),
        ("a.mtx", scipy.io.mmwrite),
        ("a.mtx", lambda *both: scipy.io.mmwrite(*both, field="pattern", symmetry="symmetric")),
        ("a.mtx", lambda path, matrix: scipy.io.mmwrite(path, matrix.toarray())),
    ],
)
def test_matrices(sample, inputs, matrix, tmp_path, name, write):
    write(path := tmp_path / name, matrix)
    assert_is(sample, "ref_points.txt", [4, 4], adjacency=path)
    with pytest.raises(lsmcore.InputError, match="17 points"):
        lsmcore.read_network("rattler_points.txt", [4, 4], adjacency=path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(lsmcore.InputError, match="not a whole"):
        lsmcore.read_network("ref_points.txt", [4, 4], adjacency=path)


def test_networkx_edge_lists(sample, inputs, tmp_path):
    import networkx as nx

    graph, path = nx.Graph(), tmp_path / "a"
    graph.add_nodes_from(range(16))
    graph.add_edges_from(sample.springs.tolist(), weight=np.float64(2), limit=np.inf, tag="a, #}")
    nx.write_edgelist(graph, path)
    with pytest.raises(lsmcore.InputError, match="'weight' is unknown"):
        lsmcore.read_network("ref_points.txt", [4, 4], edges=path)
    found = assert_is(sample, "ref_points.txt", [4, 4], edges=path, edge_columns="i,j,k,limit,-")
    assert ({*found["stiffness"]}, {*found["tension_limit"]}) == ({2}, {np.inf})


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\x28\xb5\x2f\xfd\0\0", "Zstandard"),
        (b"PK\x03\x04\0\0[Content_Types].xml", "spreadsheet"),
        (b"LammpS RestartT\0", "LAMMPS restart"),
        ("Si\n1.0\n4 0 0\n0 4 0\n0 0 4\nSi\n2\nDirect\n0 0 0\n.5 .5 .5\n", "POSCAR"),
        ("ATOM      1  N   ALA A   1      11.104   6.134  -6.504\n", "PDB"),
        ("water\n1\n    1SOL     OW    1   0.126   1.624   1.679\n 4 4 4\n", "GROMACS"),
        ('<?xml version="1.0"?>\n<gexf>', "GEXF"),
        ("version https://git-lfs.github.com/spec/v1\nsize 12\n", "Git LFS"),
    ],
)
def test_a_format_that_we_cannot_read_is_named(save, content, kind):
    with pytest.raises(lsmcore.InputError, match=f"this is .*{kind}"):
        lsmcore.read_points(save(content), [4, 4, 4])


def test_a_specimen_without_a_box(sample, inputs, save):
    edges = save("0 1\n1 2\n0 5\n")
    network = lsmcore.read_network("ref_points.txt", edges=edges, periodic=False)
    assert (network.box, network.n_springs) == (None, 3)
    assert read_geometry("ref_points.txt", periodic=False).keys() == {"positions", "box"}
    with pytest.raises(lsmcore.InputError, match="no periodic box"):
        lsmcore.read_network("ref_points.txt", edges=edges)


@pytest.mark.parametrize(("count", "dim"), [(40, 2), (400, 2), (200, 3)])
def test_another_networks_springs_warn_and_its_own_do_not(tmp_path, count, dim):
    for seed in (0, 1):
        lsmcore.write_points(points := lsmcore.poisson_points(count, seed, dim=dim), tmp_path / "p")
        ends = np.unique(np.sort(lsmcore.delaunay_network(points).springs), axis=0)
        np.save(tmp_path / f"{seed}.npy", ends)
        lsmcore.read_network(tmp_path / "p", edges=tmp_path / f"{seed}.npy")
    with pytest.warns(InputWarning, match="far longer than the points' spacing"):
        lsmcore.read_network(tmp_path / "p", edges=tmp_path / "0.npy")
