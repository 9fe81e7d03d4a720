"""Catalogues of unit cells: a small one of our own, and one with published compliances."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

import lsmcore
from lsmcore import InputError, read_network

OURS = Path(__file__).parent / "data" / "cells.lat"
BESIDE = Path(__file__).parents[3] / "shared" / "reference" / "sample_cat.lat"
MANDEL = np.array([[0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]])

pytestmark = pytest.mark.filterwarnings("error::lsmcore.InputWarning")


def test_struts_in_faces_count_once():
    cubic = read_network(OURS, frame=0)
    assert (cubic.n_nodes, cubic.box.tolist()) == (1, [1, 1, 1])
    assert sorted(np.abs(cubic.offsets).tolist()) == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]


def test_struts_that_faces_cut_are_whole_again():
    """So that with pins it is the octet truss, and no mechanism."""
    octet = read_network(OURS, array="octet")
    assert octet.n_nodes == 1 and octet.lengths == pytest.approx([1] * 6)
    bars = lsmcore.as_bars(octet, solid_modulus=1, relative_density=0.1)
    normal = np.cross(*octet.box[:2])
    assert lsmcore.youngs_modulus(bars, normal) == pytest.approx(0.1 / 5)


def test_the_box_has_the_lengths_and_angles(caplog):
    a, b, c = (cell := read_network(OURS, frame=-1).cell).vectors / cell.lengths[:, None]
    assert cell.lengths == pytest.approx([0.5, 0.8, 1]) and a[0] == 1 and b[2] == 0
    assert np.degrees(np.arccos([b @ c, a @ c, a @ b])) == pytest.approx([80, 95, 110])
    read_network(OURS, array="cubic")
    assert "not used: section imperfection level" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "frame", "message"),
    [
        ("", "", None, "has 3 cells. Choose one with --frame"),
        ("3 7\n", "3 8\n", 0, "line 30: the nodes go from 0 to 7"),
        ("3 7\n", "3 3\n", 0, "line 30: a bar joins a node to itself"),
        ("1 0 1\n", "1 0\n", 0, "line 14: 2 values; expected 3"),
        ("1 0 1\n", "1 O 1\n", 0, "line 14: 'O' is not a finite number"),
        ("60, 60, 60", "60, 60, 120", 1, "line 36: these lengths and angles"),
        ("Name: sheared", "", 1, "line 79: .* has unit cell parameters twice"),
        ("\n16 17\n18 0", "", 1, "line 72: the bars end, and node 16 has none"),
    ],
)
def test_a_fault_is_placed(old, new, frame, message, tmp_path):
    (path := tmp_path / "a.lat").write_text(OURS.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_network(path, frame=frame)


def test_a_cell_that_is_cut_short_is_refused(tmp_path):
    lines, path = OURS.read_text().splitlines(keepends=True), tmp_path / "a.lat"
    for frame, counts in ((1, range(33, 74)), (2, range(77, len(lines)))):
        for count in counts:
            path.write_text("".join(lines[:count]))
            with pytest.raises(InputError, match=r"line \d+: .*cut short"):
                read_network(path, frame=frame)


def test_the_published_compliances():
    published = Path(os.environ.get("LSMCORE_CATALOGUE", BESIDE))
    if not published.is_file():
        pytest.skip(
            "sample_cat.lat, of github.com/igrega348/lattices, is not at $LSMCORE_CATALOGUE"
        )
    errors, weights = [], np.array([1, 1, 1, *[2**0.5] * 3])
    for frame, text in enumerate(published.read_text().split("\nName:")[1:]):
        network = read_network(published, frame=frame)
        if edges := re.search(r"adjacency\n(.*?)\n\n", text, re.DOTALL):
            assert network.n_springs == len(edges[1].splitlines())
        for density, numbers in re.findall(r"at relative density (.*):\n(.*)", text):
            expected = np.zeros((6, 6))
            expected[np.triu_indices(6)] = numbers.split(",")
            expected += np.triu(expected, 1).T
            beams = lsmcore.as_beams(network, 1, relative_density=float(density))
            moduli = lsmcore.elastic_tensor(beams)[*MANDEL][:, *MANDEL] * np.outer(weights, weights)
            errors.append(
                np.linalg.norm(np.linalg.inv(moduli) - expected) / np.linalg.norm(expected)
            )
    print(max(errors))
    assert len(errors) == 19 * 3 and max(errors) < 0.02
