"""Stored results of beams still mean what they meant: the fibres, their order and their axes."""

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from tests.studies import ROOT


@pytest.mark.parametrize("name", ["result.nc", "rod.nc"])
def test_stored_beams_open_whole(name):
    path = ROOT / "tests" / "data" / "format_3" / name
    old, data = lsmcore.load_result(path), lsmcore.open_dataset(path)
    lsmcore.verify(old)
    new = lsmcore.simulate(old.network, old.load)
    assert_allclose(new.final.moments, old.final.moments, atol=1e-6 * abs(data.moments).max())
    assert_allclose(new.final.rotations, old.final.rotations, atol=1e-6 * abs(data.rotations).max())
    assert_allclose(lsmcore.energies(old).dissipated, data.dissipated_energy, rtol=1e-12)
    assert_array_equal(old.hinges(), data.hinges[-1])
    assert data.dissipated_energy[-1] > 0
