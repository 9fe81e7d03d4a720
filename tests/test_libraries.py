"""Where a library that we build on is absent, or refuses."""

import subprocess
import sys

import numpy as np
import pytest

import lsmcore
from lsmcore.linalg.direct import ordering
from lsmcore.points.collective import FastTransform


@pytest.mark.parametrize("dim", [2, 3])
def test_without_pymetis_the_answer_is_the_same(dim, monkeypatch):
    monkeypatch.setattr(ordering, "_FEW_GROUPS", 0)
    network = lsmcore.delaunay_network(lsmcore.poisson_points(60, 1, dim=dim))
    load = lsmcore.strain(0.01, free_sides=True)
    expected = lsmcore.simulate(network, load).stress[-1]
    monkeypatch.setattr(ordering, "pymetis", None)
    assert lsmcore.simulate(network, load).stress[-1] == pytest.approx(expected, abs=1e-12)


def test_the_modes_of_a_very_long_box_are_summed():
    modes, phases = np.array([[1], [300_000]]), np.random.default_rng(0).uniform(0, 6, (1, 20))
    expected = np.exp(1j * modes @ phases).sum(axis=1)
    assert FastTransform(modes, 1e-11).density(phases) == pytest.approx(expected, abs=1e-8)


@pytest.mark.slow
def test_freud_is_imported_only_for_cells_in_3d():
    program = """
import sys, lsmcore
from lsmcore.study.stages import points
for dim in (2, 3):
    made = lsmcore.poisson_points(200, dim=dim)
    lsmcore.bond_order(made)
    assert "freud" not in sys.modules
    lsmcore.cell_volumes(made)
assert "freud" in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
