import numpy as np
import pandas as pd
import pytest

import lsmcore

EDGES = "0 1\n1 2\n0 2\n2 3\n"
SPRINGS = {(0, 1), (1, 2), (0, 2), (2, 3)}
MATRIX = "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n"
FRAME = pd.DataFrame(np.loadtxt(MATRIX.splitlines(), dtype=int))


@pytest.fixture
def read(tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n0.1,0.1\n0.9,0.2\n0.2,0.4\n0.4,0.6\n")

    def read(kind, text, **options):
        (tmp_path / "springs.txt").write_text(text)
        return lsmcore.read_network(
            tmp_path / "points.csv", [1, 1], **{kind: tmp_path / "springs.txt"}, **options
        )

    return read


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("edges", EDGES),
        ("edges", "1 2\n2 3\n1 3\n3 4\n"),
        ("edges", "Springs of sample 3\nSource;Target\n" + EDGES.replace(" ", ";")),
        ("edges", pd.DataFrame(sorted(SPRINGS), columns=["i", "j"], dtype=float).to_csv()),
        ("edges", "i j remarks\n" + EDGES.replace("\n", " fine\n")),
        ("adjacency", MATRIX),
        ("adjacency", "Network 1 of 3\n# rows\n" + MATRIX.replace(" ", ",")),
        ("adjacency", MATRIX.replace("1", "1.0D+00")),
        ("adjacency", FRAME.to_csv()),
        ("adjacency", FRAME.astype(bool).to_csv(index=False)),
    ],
)
def test_every_form_gives_the_same_springs(read, kind, text):
    network = read(kind, text)
    assert set(map(tuple, network.springs.tolist())) == SPRINGS
    assert network.lengths[0] == pytest.approx(0.05**0.5)  # across the boundary


def test_properties_and_offsets(read):
    network = read(
        "edges", "i,j,K,tension limit,compression_limit,offset_x\n0,1,2,inf,-3,0\n0,0,4,5,-6,1\n"
    )
    assert network.stiffness.tolist() == [2, 4]
    assert network.tension_limit.tolist() == [np.inf, 5]
    assert network.compression_limit.tolist() == [3, 6]
    assert network.lengths.tolist() == pytest.approx([0.65**0.5, 1])
    assert read("edges", "0 1 7\n", edge_columns="i,j,limit").compression_limit.tolist() == [7]
    assert read("edges", "1 2\n", first_node=1).springs.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("edges", "1 2\n2 3\n", "from 0 or from 1.*--first-node"),
        ("edges", "0 1\n2 4\n", "line 2: the spring joins 2 and 4"),
        ("edges", "0 1 2.5\n", "columns need names.*--edge-columns"),
        ("edges", "i j stifness\n0 1 2\n", "'stifness' is unknown"),
        ("edges", "i j k\n0 1 2\n1 2 -1\n", "line 3: the k must be positive"),
        ("edges", EDGES + "2 1\n", "line 5: this spring was listed before"),
        ("edges", "0 1\n2 2\n", "line 2: the spring joins a node to itself"),
        ("edges", "0 1.5\n", "line 1: node numbers"),
        ("edges", "0 3\n", "half a box apart"),
        (
            "adjacency",
            MATRIX.replace("0 0 1 0", "0 0 0 0"),
            r"line 3: .*not symmetric: entry \(2, 3\)",
        ),
        ("adjacency", MATRIX[:-8], "line 3: 3 rows for 4 points"),
        ("adjacency", MATRIX[:-4], "line 4: 2 values for 4 points"),
        ("adjacency", MATRIX.replace("1 1 0 1", "1 2 0 1"), "line 3: .*only 0 and 1"),
        ("adjacency", MATRIX.replace("1 1 0 1", "1 nan 0 1"), "line 3: 'nan'"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(read, kind, text, message):
    with pytest.raises(lsmcore.InputError, match=f"springs.txt.*{message}"):
        read(kind, text)
