"""The paper's networks and table, and fresh ensembles, against independently computed values."""

import csv

import numpy as np
import pytest

import lsmcore
from lsmcore.analysis.properties import PROPERTY_NAMES
from lsmcore.points.diagnostics import bond_order

# Realizations, then the mean and standard deviation of each property, from SciPy's L-BFGS.
ENSEMBLES = {
    0.0: (200, (1.122, 0.068), (0.00661, 0.00074), (0.01106, 0.00064), (0.01279, 0.00069)),
    0.1: (200, (1.113, 0.063), (0.00742, 0.00066), (0.01189, 0.00057), (0.01347, 0.00066)),
    0.2: (200, (1.120, 0.066), (0.00762, 0.00059), (0.01218, 0.00060), (0.01370, 0.00066)),
    0.3: (200, (1.137, 0.058), (0.00780, 0.00055), (0.01240, 0.00056), (0.01385, 0.00062)),
    0.4: (200, (1.188, 0.061), (0.00796, 0.00058), (0.01298, 0.00059), (0.01442, 0.00062)),
    0.5: (60, (1.199, 0.053), (0.00819, 0.00058), (0.01324, 0.00049), (0.01463, 0.00052)),
}


def paper_network(reference, chi, config):
    folder = reference / "DHU_NetworkData" / f"stealth_{chi}" / f"config{config}"
    adjacency = folder / "delaunay_connectivity_matrix.txt"
    return lsmcore.read_network(folder / "Iconfig.txt", adjacency=adjacency)


def expected_rows(reference):
    rows = list(csv.DictReader((reference / "networks.csv").read_text().splitlines()))
    assert len(rows) == 9
    return rows


@pytest.mark.parametrize("row", range(9))
def test_each_paper_network(reference, row):
    expected = expected_rows(reference)[row]
    network = paper_network(reference, expected["chi"], expected["config"])
    result = lsmcore.simulate(network)
    measured = lsmcore.properties(result)
    for name in PROPERTY_NAMES:
        assert getattr(measured, name) == pytest.approx(float(expected[name]), rel=1e-8)
    assert result.n_events == int(expected["n_events"])

    plateau = pytest.approx(float(expected["limit_stress"]), rel=1e-8)
    assert lsmcore.limit_load(network) == plateau
    assert lsmcore.simulate(network, lsmcore.strain(1e4)).stress[-1, 0, 0] == plateau

    points = lsmcore.PointSet(network.positions, network.box)
    assert np.array_equal(lsmcore.delaunay_network(points).springs, network.springs)
    assert (bond_order(points).overall > 0.6) == (expected["chi"] == "0.5")


def test_the_printed_leapfrog_on_a_paper_network(reference):
    expected = expected_rows(reference)[1]
    result = lsmcore.simulate(paper_network(reference, 0.3, 2), method="leapfrog-reduced")
    assert result.n_events == int(expected["n_events"])
    strength = lsmcore.properties(result).yield_strength
    assert strength == pytest.approx(float(expected["yield_strength"]), rel=1e-8)


@pytest.mark.parametrize("chi", ENSEMBLES)
def test_fresh_ensembles_agree_within_sampling_error(chi):
    count, *expected = ENSEMBLES[chi]
    networks = (
        lsmcore.delaunay_network(lsmcore.stealthy_points(150, chi, 1000 + k)) for k in range(count)
    )
    measured = [lsmcore.properties(lsmcore.simulate(network)) for network in networks]
    for name, (mean, std) in zip(PROPERTY_NAMES, expected, strict=True):
        values = np.array([getattr(each, name) for each in measured])
        assert abs(values.mean() - mean) < 3.5 * std * np.sqrt(2 / count)
        assert abs(np.log(values.std(ddof=1) / std)) < 3.5 / np.sqrt(count)
