"""Thirteen kinds of file that are easily misread, each in three spellings, through the command."""

import json

import pytest

from lsmcore.cli import main
from tests.io.spellings import (
    DELAUNAY,
    GRIPPED,
    GRIPPED_INNER,
    INPUTS,
    LISTED,
    SPELLINGS,
    TRIPLED,
    WEIGHTED,
    Case,
)

BOX = "--box 5 5"
KEPT = [
    Case(f"state.npz {BOX}", DELAUNAY, "--array", "--array particles --columns -,x,y,-"),
    Case(f"slices.csv {BOX}", DELAUNAY, "--frame", "--frame 0"),
    Case(
        "regions.csv --specimen gripped",
        GRIPPED,
        "--columns",
        "--columns x=centroid-0,y=centroid-1",
    ),
    Case(f"node_ids.csv {BOX} --edges edges_from_1.txt", LISTED),
    Case(f"fibres.mat {BOX}", LISTED, "--edge-array", "--edge-array fibers"),
    Case(f"fibres.mat {BOX}", DELAUNAY, "--edge-array none", "--edge-array none"),
    Case("remark.data", TRIPLED),
    Case(f"with_images.txt {BOX} --edges with_images_edges.txt", LISTED),
    Case("finite.data", GRIPPED_INNER, "--specimen gripped", "--specimen gripped"),
    Case(f"remarked_header.txt --fractional {BOX}", DELAUNAY),
    Case(f"units.csv {BOX}", DELAUNAY),
    Case(f"flat_x.txt {BOX}", DELAUNAY),
    Case(f"points.txt {BOX} --edges both_ways.txt", LISTED),
    Case(f"points.txt {BOX} --adjacency weights.txt", WEIGHTED, "--weights", "--weights stiffness"),
    Case(f"points.txt {BOX} --adjacency weights.txt", LISTED, "--weights", "--weights skip"),
]


@pytest.fixture
def check(capsys, monkeypatch):
    def stiffness_of(arguments):
        assert main(["simulate", *arguments.split(), "--json"]) == 0, capsys.readouterr().err
        return json.loads(capsys.readouterr().out)["stiffness"]

    def check(case):
        if case.asks:
            assert main(["simulate", *case.arguments.split()]) == 1
            assert case.asks in capsys.readouterr().err
        found, right = stiffness_of(f"{case.arguments} {case.answer}"), case.stiffness
        monkeypatch.chdir(INPUTS)
        assert found == pytest.approx(
            stiffness_of(right) if isinstance(right, str) else right, 1e-6
        )

    return check


@pytest.mark.parametrize("case", KEPT, ids=lambda case: case.arguments)
def test_each_kind_gives_its_value_or_its_question(inputs, check, case):
    check(case)


@pytest.mark.parametrize("write", SPELLINGS)
def test_and_so_do_other_spellings(tmp_path, monkeypatch, check, write):
    monkeypatch.chdir(tmp_path)
    check(write())
