"""Workbooks, graphs and drawings. VTK 9.7 wrote the .vtk, .vtu and .obj files among the inputs."""

import sys

import meshio
import networkx as nx
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from lsmcore import InputError
from tests.io.geometry import read
from tests.io.spellings import EDGES, OFFSETS, POINTS, WEIGHTS

pytestmark = pytest.mark.filterwarnings("error::lsmcore.errors.InputWarning")
BOX = [5, 5]
IN_3D = np.pad(POINTS, ((0, 0), (0, 1)))


def assert_is_the_network(geometry, stiffness=None):
    found = geometry.keywords
    assert_array_equal(found["positions"], POINTS)
    assert_array_equal(found["box"], BOX)
    assert sorted(np.sort(found["springs"]).tolist()) == sorted(EDGES.tolist())
    assert {*found.get("stiffness", [None])} == {stiffness}


@pytest.mark.parametrize(
    "name", ["polydata_42_text", "polydata_51_binary", "grid_42_binary", "grid_51_text"]
)
def test_legacy_vtk_with_lines_of_several_segments(inputs, tmp_path, name):
    assert_is_the_network(found := read(f"{name}.vtk"), 3)
    assert found.remarks == ("not used: arrays colour, velocity, fibre id",)
    assert_is_the_network(read("points.txt", BOX, edges=f"{name}.vtk"), 3)
    (tmp_path / "a").write_bytes((inputs / f"{name}.vtk").read_bytes()[:700])
    with pytest.raises(InputError, match="not a whole legacy VTK file"):
        read(tmp_path / "a")


@pytest.mark.parametrize("name", ["a.vtk", "a.vtu"])
def test_as_meshio_writes_them(tmp_path, name):
    cells = [("triangle", [[0, 1, 2]]), ("line", EDGES)]
    meshio.Mesh(IN_3D, cells, cell_data={"EA": [[9.0], np.full(72, 2.0)]}).write(
        path := tmp_path / name
    )
    with pytest.raises(InputError, match="stiffness=EA"):
        read(path, BOX)
    assert_is_the_network(found := read(path, BOX, edge_columns="stiffness=EA"), 2)
    assert found.remarks == ("not used: section of 1 faces",)
    meshio.Mesh(IN_3D, cells[:1]).write(path)
    with pytest.raises(InputError, match="Only lines are springs"):
        read(path, BOX)


@pytest.mark.parametrize(
    ("name", "message"),
    [("lz4.vtu", "compressed with LZ4.*ZLib"), ("polylines.vtu", "cannot read 9 of its cells")],
)
def test_what_meshio_cannot_read_is_named(inputs, name, message):
    with pytest.raises(InputError, match=message):
        read(name)


def test_obj(inputs, tmp_path):
    assert_is_the_network(read("lines.obj", BOX))
    vertices = "".join(f"v {x} 0 {y} 1.0\n" for x, y in POINTS)  # y is up
    lines = "".join(f"l {i - 25} \\\n{j + 1}/7\n" for i, j in EDGES)
    (path := tmp_path / "a").write_text(f"o truss\n{vertices}{lines}")
    assert_is_the_network(read(path, BOX))
    path.write_text(f"{vertices}l 1 26\n")
    with pytest.raises(InputError, match="the spring joins"):
        read(path, BOX)


def test_graphml(tmp_path):
    graph, path = nx.Graph(box="(5, 5)", author="x"), tmp_path / "a.graphml"
    graph.add_nodes_from((f"n{k}", {"pos": str(x), "id": -k}) for k, x in enumerate(POINTS))
    graph.add_edges_from(((f"n{i}", f"n{j}") for i, j in EDGES), weight=3.0)
    nx.write_graphml(graph, path)
    with pytest.raises(InputError, match="stiffness=weight"):
        read(path)
    assert_is_the_network(found := read(path, weights="stiffness"), 3)
    assert found.remarks == ("not used: column id and array author",)


def test_an_undirected_edge_of_graphml_keeps_the_way_of_its_offset(tmp_path):
    graph, path = nx.DiGraph(), tmp_path / "a.graphml"
    graph.add_nodes_from((k, {"east": x, "north": y}) for k, (x, y) in enumerate(POINTS.tolist()))
    graph.add_edges_from(
        (j, i, {"offset": str(-k)}) for (i, j), k in zip(EDGES.tolist(), OFFSETS, strict=True)
    )
    nx.write_graphml(graph, path)
    path.write_text(path.read_text().replace('"directed"', '"undirected"'))
    found = read(path, BOX, columns="x=east,y=north").keywords
    spans = np.diff(POINTS[found["springs"]], axis=1)[:, 0] + 5 * found["offsets"]
    assert np.abs(spans).max() < 2.5


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()  # its first sheet stays empty
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([None, *row])
        book.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return workbook


def test_workbooks(workbook, inputs):
    nodes = [["Gel; 2.5% agar"], [], ["X", "Y"], ["mm", "mm"], *POINTS.tolist()]
    nodes[9] += [None, "check; this one"]
    struts = [["from", "to", "k"], *([i + 1, j + 1, 1.125] for i, j in EDGES.tolist())]
    found = read(workbook(Notes=[["by hand"]], Joints=nodes, Struts=struts), BOX)
    assert_is_the_network(found, 1.125)
    assert found.remarks == ("not used: sheet Notes and line 4 and column 3",)
    assert_is_the_network(read("points.txt", BOX, edges=workbook(W=(WEIGHTS > 0).tolist())))

    path = workbook(A=POINTS.tolist(), B=EDGES.tolist())
    with pytest.raises(InputError, match=r"which sheet.*--array.*: A, B"):
        read(path, BOX)
    with pytest.raises(InputError, match="the springs may be on the sheet B"):
        read(path, BOX, array="A")
    assert_is_the_network(read(path, BOX, array="A", edge_array="b"))
    with pytest.raises(InputError, match=r"a.xlsx\[A\], line 3: a value is missing"):
        read(workbook(A=[["x", "y"], [1, 2], ["=1+1", 3]]), BOX)


@pytest.mark.parametrize("package", ["openpyxl", "networkx"])
def test_a_missing_extra_is_named(workbook, tmp_path, monkeypatch, package):
    nx.write_graphml(nx.Graph(), tmp_path / "a")
    path = workbook(A=[[1]]) if package == "openpyxl" else tmp_path / "a"
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"of the extra `formats`. Run: pip install {package}"):
        read(path, BOX)
