import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore

POINTS, BOX = [[0.125, 0.5], [1.5, 0.25], [0.75, -0.5], [1.25, 0.875]], [2.0, 1.0]
ROWS = "0.125 0.5\n1.5 0.25\n0.75 -0.5\n1.25 0.875\n"
CSV = ROWS.replace(" ", ",")


def numbered(text, first=0, mark=",", rest=""):
    return "".join(f"{k}{mark}{line}{rest}\n" for k, line in enumerate(text.splitlines(), first))


ICONFIG = "4\n2.0 0.0\n0.0 1.0\n" + ROWS.replace(" ", " \t").replace("\n", " \t\n")
XYZ = '4\nLattice="2 0 0 0 1 0 0 0 9" Properties=species:S:1:pos:R:3 pbc="T T F"\n' + "".join(
    f"Ar {line} 0.0\n" for line in ROWS.splitlines()
)
DUMP_HEAD = (
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n4\nITEM: BOX BOUNDS pp pp pp\n0 2\n-1 0\n-0.5 0.5\n"
)
DUMP = (
    DUMP_HEAD
    + "ITEM: ATOMS id x y z\n"
    + "".join(numbered(ROWS, 1, " ", " 0").splitlines(True)[::-1])
)
SCALED = "ITEM: ATOMS type xs ys\n1 0.0625 1.5\n1 0.75 1.25\n2 0.375 0.5\n2 0.625 1.875\n"

WITH_BOX = {
    "Iconfig.txt": ICONFIG,
    "more fields.txt": ICONFIG.replace("4\n", "4 0.3\n", 1),
    "words.txt": ICONFIG.replace("4\n", "4 points chi=0.3\n", 1),
    "titled.txt": "My points\n\n" + ICONFIG,
    "commas.txt": ICONFIG.replace(".", ","),
    "a.xyz": XYZ,
    "a.dump": DUMP,
    "scaled.lammpstrj": DUMP_HEAD + SCALED,
    "untilted.dump": DUMP.replace(
        "pp pp pp\n0 2\n-1 0\n-0.5 0.5", "xy xz yz pp pp pp\n0 2 0\n-1 0 0\n-0.5 0.5 0"
    ),
}
WITHOUT_BOX = {
    "spaces": ROWS,
    "commas": CSV,
    "comma and space": ROWS.replace(" ", ", "),
    "tabs": "x\ty\n" + ROWS.replace(" ", "\t"),
    "header in any case": "X (µm),Y (µm)\n" + CSV,
    "commented header": "# y x\n" + "".join(f"{y} {x}\n" for x, y in POINTS),
    "title": "Sample 3, März 2026\n\nx,y\n" + CSV,
    "title alone": "Positions of my points\n" + ROWS,
    "comments and blank rows": "# made by hand\nx,y\n\n" + CSV.replace("\n", " # ok\n,\n", 1),
    "decimal commas": "x;y\n" + ROWS.replace(" ", ";").replace(".", ","),
    "decimal commas and tabs": ROWS.replace(" ", "\t").replace(".", ","),
    "quoted": '"x","y"\n' + "".join(f'"{x}","{y}"\n'.replace(".", ",") for x, y in POINTS),
    "Fortran": "".join(f"{x:.4E} {y:.4e}\n" for x, y in POINTS).replace("E", "D").replace("e", "d"),
    "pandas": ",x,y\n" + numbered(CSV),
    "pandas without names": ",0,1\n" + numbered(CSV),
    "pandas as text": "  x y\n" + numbered(ROWS, mark=" "),
    "ids": numbered(ROWS, 1, " "),
    "labels": "x,y,kind\n" + CSV.replace("\n", ",Ar\n"),
    "flat": ROWS.replace("\n", " 0\n"),
    "count": "4\n" + ROWS,
    "minus sign": ROWS.replace("-", "\u2212"),
}
SAVINGS = [
    ("utf-8", "\n"),
    ("utf-8-sig", "\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("cp1252", "\r"),
]


@pytest.mark.parametrize(("encoding", "newline"), SAVINGS)
@pytest.mark.parametrize("name", WITH_BOX | WITHOUT_BOX)
def test_every_form_gives_the_same_points(tmp_path, name, encoding, newline):
    text, path = (WITH_BOX | WITHOUT_BOX)[name], tmp_path / name
    if encoding == "cp1252":
        text = text.replace("\u2212", "-")
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    points = lsmcore.read_points(path, None if name in WITH_BOX else BOX)
    assert (points.positions.tolist(), points.box.tolist()) == (POINTS, BOX)


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", np.array(POINTS, dtype=np.float32))
    assert lsmcore.read_points(tmp_path / "a.npy", BOX).positions.tolist() == POINTS
    (tmp_path / "b.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-4])
    np.save(tmp_path / "c.npy", np.array([{}], dtype=object))
    for name in ("b.npy", "c.npy"):
        with pytest.raises(lsmcore.InputError, match=r"not a whole \.npy array"):
            lsmcore.read_points(tmp_path / name, BOX)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("n_points", [1, 2, 30])
def test_written_points_come_back_exactly(tmp_path, dim, n_points):
    points = lsmcore.poisson_points(n_points, dim=dim)
    lsmcore.write_points(points, tmp_path / "p.txt")
    again = lsmcore.read_points(tmp_path / "p.txt")
    assert_array_equal(again.positions, points.positions)
    assert_array_equal(again.box, points.box)


@pytest.mark.parametrize(
    ("name", "text", "box", "message"),
    [
        ("a.csv", CSV, None, "no periodic box.*--box LX LY"),
        ("a.csv", CSV, [1, 1, 1], "points are 2D, but the box has 3"),
        ("a.txt", numbered(ROWS, 1, " "), [5, 5, 5], "id or a coordinate.*--columns"),
        ("a.csv", "0,1\n" + CSV, BOX, "header or a point"),
        ("a.csv", "x,y\n" + CSV.replace("0.25", "NaN"), BOX, "line 3: 'NaN' is not a finite"),
        ("a.csv", CSV.replace("0.125", "nan"), BOX, "line 1: 'nan'"),
        ("a.csv", CSV.replace("0.125", "O.125"), BOX, "line 1: 'O.125'"),
        ("a.csv", "x,y\n" + CSV.replace("0.25", ""), BOX, "line 3: a value is missing"),
        ("a.csv", CSV + "0.3", BOX, "line 5: 1 values.*cut short"),
        ("a.csv", "x;y\n1,250;0.5\n0.2;0.3\n", BOX, "line 2: '1,250' has a comma"),
        ("a.csv", "x,y\n" + CSV.replace("1.5", "#DIV/0!"), BOX, "line 3: '#DIV/0!'"),
        ("a.csv", "id,x,y\n" + numbered(CSV) + "Total,3.6,1.1", BOX, "line 6: 'Total'"),
        ("a.csv", "id,x\n1,0.5\n2,0.25\n", BOX, "points are 1D"),
        ("a.csv", "", BOX, "no data"),
        ("a.csv", "PK\x03\x04\x00\x00" + "x" * 99, BOX, "not text"),
        (
            "a.txt",
            ICONFIG.rsplit("\n", 2)[0],
            None,
            "line 6: the points end after 3, but line 1 announces 4",
        ),
        ("a.txt", ICONFIG.rsplit("\n", 3)[0], BOX, "end after 2"),
        ("a.txt", ICONFIG.replace("0.0 1.0", "0.5 0.0"), None, "line 2: .* no volume"),
        ("a.xyz", XYZ.replace("2 0 0 0 1", "2 0 0 0.5 0"), None, "line 2: .* no volume"),
        ("a.xyz", XYZ + XYZ, None, "2 frames.*--frame"),
        ("a.xyz", XYZ.replace("T T F", "T F F"), None, "not periodic"),
        ("a.xyz", XYZ[:-8], None, "line 6: .*cut short"),
        ("a.dump", DUMP.rsplit("\n", 2)[0], None, "line 12: the points end after 3"),
        (
            "a.dump",
            WITH_BOX["untilted.dump"].replace("0 2 0", "0 2 nan"),
            None,
            "line 6",
        ),
        ("a.dump", DUMP_HEAD, None, "incomplete"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(tmp_path, name, text, box, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(lsmcore.InputError, match=f"{name}.*{message}"):
        lsmcore.read_points(tmp_path / name, box)


def test_the_options_that_settle_it(tmp_path):
    (path := tmp_path / "a").write_text(numbered(ROWS, 1, " "))
    assert lsmcore.read_points(path, [5, 5, 5], columns="x,y,z").positions[:, 0].tolist() == [
        1,
        2,
        3,
        4,
    ]
    path.write_text(DUMP.replace("1.5", "1.75") + DUMP)
    assert_allclose(lsmcore.read_points(path, frame=-1).positions, POINTS)
    assert lsmcore.read_points(path, frame=0).positions[1, 0] == 1.75
