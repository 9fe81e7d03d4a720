"""Every part of a file is used or named, and one that could change the answer is asked about."""

import os

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore import InputError, InputWarning
from lsmcore.model.point_files import points_from
from tests.io.geometry import read
from tests.io.spellings import EDGES, NOISE, OFFSETS, POINTS, SHUFFLE, SIZES, WEIGHTS, table

pytestmark = pytest.mark.filterwarnings("error::lsmcore.errors.InputWarning")
BOX = [5, 5]
LENGTHS = np.linalg.norm(np.diff(POINTS[EDGES], axis=1)[:, 0] + 5 * OFFSETS, axis=1)
RANDOM = 5 * np.random.default_rng(0).random((200, 3))
HALVES = np.repeat([1, 2], 100)


@pytest.fixture
def text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table("points", [], POINTS, " ")
    table("edges", [], EDGES, " ")

    def text(header, rows, separator=","):
        table("a", header.splitlines(), rows, separator)
        return "a"

    return text


def said(*arguments, **keys):
    return "; ".join(read(*arguments, **keys).remarks)


def assert_whole(geometry):
    """It is the network of POINTS and EDGES, however its nodes are numbered."""
    network = lsmcore.SpringNetwork(**geometry.keywords)
    assert network.n_nodes == 25
    assert_allclose(np.sort(network.lengths), np.sort(LENGTHS), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "keys", "remarks"),
    [
        ("slices.csv", {"frame": -1}, "frame 1 of 2"),
        (
            "state.npz",
            {"array": "particles", "columns": "x=2,y=3"},
            "not used: array velocities and columns 1, 4",
        ),
        ("fibres.mat", {"edge_array": "none"}, "not used: array fibers"),
        ("regions.csv", {"columns": "x=centroid-0,y=Centroid 1"}, "not used: column area"),
        ("node_ids.csv", {}, "not used: column NodeID"),
        ("node_ids.csv", {"edges": "edges_from_1.txt"}, "nodes numbered by NodeID"),
        ("units.csv", {}, "not used: line 2"),
        ("remarked_header.txt", {"fractional": True}, "not used: lines 2, 3"),
        ("flat_x.txt", {}, "flat along x, so y and z are read as x and y"),
        ("with_images.txt", {"edges": "with_images_edges.txt"}, "merged 18 copies of nodes"),
        (
            "points.txt",
            {"edges": "both_ways.txt"},
            "each spring is listed from both ends, and counts once",
        ),
        (
            "points.txt",
            {"adjacency": "weights.txt", "weights": "skip"},
            "not used of the springs' file: section of weights",
        ),
        ("lines.obj", {"edges": "edges_from_1.txt"}, "not used: section of springs"),
    ],
)
def test_what_is_not_used_is_named(inputs, name, keys, remarks):
    assert said(name, BOX, **keys) == remarks


def test_also_in_the_formats_of_simulations(text, inputs, tmp_path):
    lines = (inputs / "network.data").read_text()
    (tmp_path / "b").write_text(f"{lines}\nVelocities\n\n1 0 0 0\n")
    assert said(tmp_path / "b") == "not used: sections Masses, Velocities and Atoms columns 2, 3"
    head = "2\nProperties=species:S:1:pos:R:3:q:R:1 energy=3\n"
    (tmp_path / "b").write_text(f"{head}C 1 1 0 1\nC 2 3 0 1\n")
    assert said(tmp_path / "b", BOX) == "not used: columns species, q and key energy"
    dump = (inputs / "mixed_columns.dump").read_text()
    (tmp_path / "b").write_text(dump.replace("ATOMS id", "ATOMS mol"))
    assert said(tmp_path / "b") == "not used: column mol"


def test_python_is_told_too(inputs, caplog):
    lsmcore.read_points("points.txt", BOX)
    lsmcore.read_points("fibres.mat", BOX)
    lsmcore.read_network("node_ids.csv", BOX)
    assert caplog.messages == [
        "lsmcore: read fibres.mat: not used: array fibers",
        "lsmcore: read node_ids.csv: not used: column NodeID",
    ]
    with pytest.warns(InputWarning) as caught:
        lsmcore.read_network("finite.data")
    assert "no spring crosses" in str(caught[-1].message)


def test_blocks_are_frames_only_if_they_overlap(text):
    grid = np.indices((20, 10)).reshape(2, -1).T / [4, 2]
    by_x = RANDOM[np.argsort(RANDOM[:, 0]), :2]
    for title, points in (
        ("type", RANDOM[:, :2]),
        ("side", by_x),
        ("colour", np.r_[grid[::2], grid[1::2]]),
    ):
        assert said(text(f"x,y,{title}", np.c_[points, HALVES]), BOX) == f"not used: column {title}"
    for labels in HALVES, np.repeat([1, 2], [110, 90]), np.tile(np.arange(100), 2):
        with pytest.raises(
            InputError, match=r"column run divides the points into 2 sets.*skip=run"
        ):
            read(text("x,y,run", np.c_[RANDOM[:, :2], labels]), BOX)
        assert len(read("a", BOX, columns="skip=run").keywords["positions"]) == 200
    with pytest.raises(InputError, match="column 3 divides"):
        read(text("", np.c_[RANDOM[:, :2], HALVES]), periodic=False)
    chosen = read(
        text("x,y,type", np.c_[RANDOM[:, :2], HALVES]), BOX, columns="frame=type", frame=0
    )
    assert_array_equal(chosen.keywords["positions"], RANDOM[:100, :2])


def test_fibres_are_no_frames_but_tracks_with_gaps_are(text):
    fibres = RANDOM[:40, None, :2] + np.arange(5)[:, None] * (RANDOM[40:80, None, :2] - 2.5) / 10
    rows = np.c_[fibres.reshape(-1, 2), np.repeat(np.arange(40), 5)]
    assert said(text("x,y,fibre", rows), periodic=False) == "not used: column fibre"
    tracks = [(*(POINTS[k] + 0.01 * t * NOISE[k]), t) for k in range(25) for t in range(3)]
    with pytest.raises(InputError, match="column sec divides the points into 3 sets"):
        read(text("x,y,sec", tracks[1:]), BOX)


def test_a_third_column_may_be_no_coordinate(text):
    with pytest.raises(InputError, match="may be no coordinate, and there is no header"):
        read(text("", np.c_[POINTS, SIZES / 10]), periodic=False)
    with pytest.raises(InputError, match="may be no coordinate: cx, cy, area"):
        read(text("cx,cy,area,run", np.c_[RANDOM, HALVES]), frame=0, periodic=False)


def test_a_permutation_is_an_id_if_the_springs_agree(text):
    assert (
        said(text("x,y,rank", np.c_[POINTS, SHUFFLE]), BOX, edges="edges")
        == "not used: column rank"
    )
    assert_whole(read("a", BOX, edges="edges"))
    assert_whole(read(text("", np.c_[POINTS[SHUFFLE], SHUFFLE]), BOX, edges="edges"))
    np.savez("b.npz", pos=POINTS[SHUFFLE], tags=SHUFFLE, bonds=EDGES)
    assert_whole(read("b.npz", BOX))
    table("worded", ["source,target"], [(f"n{i}", f"n{j}") for i, j in EDGES])
    assert_whole(
        read(text("x,y,name", [(*POINTS[k], f"n{k}") for k in SHUFFLE]), BOX, edges="worded")
    )
    with pytest.raises(InputError, match="id=n or skip=n"):
        read(text("x,y,n", np.c_[POINTS, [1, 0, *range(2, 25)]]), BOX, edges="edges")


@pytest.mark.parametrize("header", ["px,py,pz", "c-0,c-1,c-2", "XM,YM,ZM", "x_um,y_um,z_um"])
def test_one_vectors_three_titles_are_coordinates(text, header):
    assert_array_equal(read(text(header, RANDOM), periodic=False).keywords["positions"], RANDOM)


@pytest.mark.parametrize(
    ("header", "keys", "message"),
    [
        ("x (mm),y (µm)", {}, "different units: mm and µm"),
        ("x,y\npx,microns", {}, "different units: px and µm"),
        ("x,y", {"columns": "x=east"}, "no one column is called 'east'. They are: x, y"),
        ("x,y", {"columns": "w=x"}, "--columns has no 'w'"),
        ("x,y", {"array": "x"}, "--array does not apply"),
        ("x,y", {"copies": "merge"}, "--copies does not apply"),
        ("x,y", {"edges": "edges", "weights": "limit"}, "--weights does not apply"),
        ("x,y", {"edges": "edges", "edge_array": "e"}, "--edge-array does not apply"),
        ("x,y", {"decimal_mark": ","}, "decimal_mark must be one of point, comma"),
    ],
)
def test_what_cannot_be_settled_so_is_refused(text, header, keys, message):
    with pytest.raises(InputError, match=message):
        read(text(header, POINTS), BOX, **keys)


@pytest.mark.parametrize("save", [lambda path, arrays: np.savez(path, **arrays), scipy.io.savemat])
def test_arrays_are_chosen_by_name(text, save):
    def saved(**arrays):
        with open("b", "wb") as file:  # noqa: PTH123
            save(file, arrays)
        return "b"

    with pytest.raises(InputError, match="--array X,Y"):
        read(saved(px=POINTS[:, 0], py=POINTS[:, 1], v=NOISE, I=EDGES[:, 0], J=EDGES[:, 1]), BOX)
    with pytest.raises(InputError, match="the springs may be in I,J"):
        read("b", BOX, array="px,py")
    assert_whole(read("b", BOX, array="px,py", edge_array="I,J"))

    harmless = {"r0": LENGTHS, "force": LENGTHS - 1, "bond_type": EDGES[:, 0] % 2 + 1, "d": SIZES}
    assert said(saved(pos=POINTS, edges=EDGES, **harmless), BOX).endswith("r0, force, bond_type, d")
    with pytest.raises(InputError, match="stiffness=EA or skip=EA"):
        read(saved(pos=POINTS, edges=EDGES, EA=2 * LENGTHS), BOX)
    found = read("b", BOX, edge_columns="limit=EA")
    assert (found.keywords["tension_limit"].tolist(), found.remarks) == ([*2 * LENGTHS], ())

    with pytest.raises(InputError, match="the springs may be in adj or W"):
        read(saved(pos=POINTS, adj=WEIGHTS > 0, W=WEIGHTS), BOX)
    found = read("b", BOX, edge_array="W", weights="stiffness").keywords
    assert_array_equal(found["stiffness"], WEIGHTS[tuple(found["springs"].T)])


def test_an_edge_lists_other_columns(text):
    assert_whole(read("points", BOX, edges=text("no,n1,n2", np.c_[1:73, EDGES])))
    assert said("points", BOX, edges=text("i,j,r0", np.c_[EDGES, LENGTHS])).endswith("column r0")
    found = read(
        "points", BOX, edges=text("u,v,Weight", np.c_[EDGES, 2 * LENGTHS]), weights="stiffness"
    )
    assert_array_equal(found.keywords["stiffness"], 2 * LENGTHS)
    both_ways = np.c_[np.r_[EDGES, EDGES[:, ::-1]], np.repeat([1, 2], 72)]
    with pytest.raises(InputError, match=r"line 74: .*from its other end with other values"):
        read("points", BOX, edges=text("i,j,k", both_ways))


def test_a_tile_with_nodes_and_springs_on_both_its_edges(text):
    """Its springs are half the box long, so only the drawing says which way they go."""
    points = np.indices((3, 3)).reshape(2, -1).T
    pairs = [(i, j) for i in range(9) for j in range(i) if np.abs(points[i] - points[j]).sum() == 1]
    table("edges", [], pairs)
    found = read(text("x,y", points), [2, 2], edges="edges")
    assert found.remarks == ("merged 5 copies of nodes, and 4 of springs",)
    network = lsmcore.SpringNetwork(**found.keywords)
    assert_array_equal(np.bincount(network.springs.ravel()), [4] * 4)
    assert_allclose(network.lengths, 1)
    with pytest.warns(InputWarning, match="5 points are copies"):
        assert len(points_from("a", {"box": [2, 2]}).positions) == 4


def test_joints_in_one_place_may_be_a_crack_and_a_short_spring_is_none(text):
    split = EDGES.copy()
    split[np.flatnonzero(EDGES[:, 0] == 0)[:3], 0] = 25
    table("edges", [], split)
    with pytest.raises(InputError, match="--copies merge or --copies keep"):
        read(text("", POINTS[[*range(25), 0]]), BOX, edges="edges")
    assert_whole(read("a", BOX, edges="edges", copies="merge"))
    assert len(read("a", BOX, edges="edges", copies="keep").keywords["positions"]) == 26
    table("edges", [], [*split, (0, 25)])
    assert said(text("", [*POINTS, POINTS[0] + 1e-6]), BOX, edges="edges") == ""


def test_a_tilted_plane(text):
    x, y = POINTS.T
    for rows in np.c_[x, 0.8 * y, 0.6 * y], np.c_[0.8 * x, y, -0.6 * x], np.c_[0.6 * x, 0.8 * x, y]:
        assert_allclose(
            read(text("x,y,z", rows.round(4)), BOX).keywords["positions"], POINTS, atol=2e-4
        )
    with pytest.raises(InputError, match="tilted plane"):
        read(text("x,y,z", np.c_[x, y, x + y]), BOX)


@pytest.mark.parametrize(
    "title",
    ["Node coordinates", "Final frame", "Run; 2.5", "25 points; L = 5", "Sites; x; y in mm"],
)
def test_a_title_changes_nothing(text, title):
    for rest, mark in ("", " "), ("", ","), ("x,y", ","), ("25\n5 0\n0 5", " "):
        found = read(text(f"{title}\n{rest}", POINTS, mark), BOX)
        assert_array_equal(found.keywords["positions"], POINTS)
    assert_whole(read("points", BOX, edges=text(title, EDGES, " ")))


@pytest.mark.parametrize("note", ["a\tb", "a; b", '"two\nlines"'])
@pytest.mark.parametrize("header", ["", '"x\n(mm)",y,note'])
def test_nor_does_text_in_the_first_row(text, header, note):
    rows = [(*point, "fine" if k else note) for k, point in enumerate(POINTS)]
    assert_array_equal(read(text(header, rows), BOX).keywords["positions"], POINTS)


@pytest.mark.parametrize(
    ("thousands", "decimal", "separator"),
    [(",", ".", x) for x in ";\t "]
    + [(".", ",", x) for x in ";\t "]
    + [(x, ",", "\t") for x in " \u00a0\u202f"]
    + [("'", ".", ",")],
)
def test_thousands_separators(text, thousands, decimal, separator):
    marks = str.maketrans(",.", thousands + decimal)
    rows = [[f"{1000 * x:,.1f}".translate(marks) for x in point] for point in POINTS]
    found = read(text(f"x{separator}y", rows, separator), [5000, 5000])
    assert_allclose(found.keywords["positions"], 1000 * POINTS)


@pytest.mark.parametrize(("thousands", "mark"), [(",", "point"), (".", "comma")])
def test_whole_thousands_may_be_decimals(text, thousands, mark):
    def spelled(rows):
        return [[f"{x:,.0f}".replace(",", thousands) for x in row] for row in rows]

    with pytest.raises(InputError, match=r"line 3: '1.814' .*--decimal-mark"):
        read(text("x;y", spelled(1000 * POINTS), ";"), [5000, 5000])
    found = read("a", [5000, 5000], decimal_mark=mark)
    assert_allclose(found.keywords["positions"], 1000 * POINTS, atol=0.51)
    # The numbers of nodes can only be whole.
    table("edges", [], spelled(990 + EDGES), ";")
    assert_whole(read(text("id,x,y", np.c_[990:1015, POINTS]), BOX, edges="edges"))


def test_a_pipe_is_read_once():
    reading, writing = os.pipe()
    os.write(writing, b"x,y\n1,2\n3,4.5\n")
    os.close(writing)
    assert lsmcore.read_points(f"/dev/fd/{reading}", BOX).positions.tolist() == [[1, 2], [3, 4.5]]
    os.close(reading)
