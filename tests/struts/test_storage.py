import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.study.stages import frames, results
from lsmcore.study.stages.rows import read_rows, write_batch
from tests.io.test_results import assert_same
from tests.struts.runs import NAMES, foam, run


def assert_same_result(found, expected):
    assert_same(found, expected)
    for part in (lambda r: r.network, lambda r: r.events, lambda r: r.final):
        assert type(part(found)) is type(part(expected))


def saved(name, folder):
    lsmcore.save_result(run(name), folder / "run.nc")
    return lsmcore.open_dataset(folder / "run.nc")


@pytest.mark.parametrize("name", NAMES)
def test_loading_inverts_saving(name, tmp_path):
    lsmcore.save_result(run(name), tmp_path / "run.nc")
    assert_same_result(lsmcore.load_result(tmp_path / "run.nc"), run(name))


def test_a_batch_keeps_beams_bars_and_springs_side_by_side(tmp_path):
    springs = lsmcore.simulate(lsmcore.delaunay_network(lsmcore.poisson_points(10, seed=1)))
    runs = [run("cycled"), springs, run("brittle"), run("bars")]
    rows = [results.pack(each) | frames.pack(each) for each in runs]
    write_batch(tmp_path / "batch.nc", rows, results.VARIABLES | frames.VARIABLES, {})
    for row, each in zip(read_rows(tmp_path / "batch.nc", slice(0, 4)), runs, strict=True):
        assert_same_result(results.unpack(row, each.network, each.load, each.method), each)


def test_frames_leave_no_trace_in_a_result():
    network, load = run("cycled").network, run("cycled").load
    filmed = lsmcore.simulate(network, load, snapshots=frames.even_times(load, None))
    found, expected = frames.without_frames(filmed), run("cycled")
    assert_allclose(found.time, expected.time, rtol=1e-9)
    assert_allclose([s.time for s in found.snapshots], [s.time for s in expected.snapshots])


def test_a_file_speaks_of_struts_in_their_units(tmp_path):
    data = saved("cycled", tmp_path)
    units = {"thickness": "mm", "stress": "MPa", "forces": "MPa mm", "moments": "MPa mm^2"}
    assert {name: data[name].units for name in units} == units
    assert not [name for name in data.variables if "spring" in data[name].description]
    assert data.hinges.any()
    assert_array_equal(data.hinges[-1], run("cycled").hinges())
    assert saved("twisted", tmp_path).torques.units == "MPa mm^3"


def test_a_file_alone_tells_how_its_fibres_make_the_moments(tmp_path):
    data = saved("twisted", tmp_path).isel(snapshot=-1, spring=0)
    arms = (data.thickness * data.fibre_places * data.across).sum("plane")
    first = (data.fibre_forces * arms).sum("fibre").sel(section=0).values
    # The couple on the tip, and the moment of its force about the root.
    whole = np.array([0.3, 0.5, 0.2]) + np.cross([6, 8, 0], [0.2, -0.1, 0.45])
    along = np.array([0.6, 0.8, 0])
    assert_allclose(np.cross(first, along), whole - (whole @ along) * along, rtol=1e-9)
    assert_allclose(data.moments[0], np.cross(first, along), rtol=1e-9)
    assert_allclose(data.torques, whole @ along, rtol=1e-9)


@pytest.mark.parametrize("label", ["", "µm $"])
def test_any_label_is_kept(label, tmp_path):
    network = foam(length_unit=label, stress_unit="")
    lsmcore.save_result(lsmcore.simulate(network, lsmcore.strain(1e-4)), tmp_path / "run.nc")
    assert lsmcore.load_result(tmp_path / "run.nc").network.length_unit == label
    assert lsmcore.open_dataset(tmp_path / "run.nc").thickness.units == (label or "length")


@pytest.mark.parametrize("name", ["cycled", "brittle", "twisted", "bars"])
def test_struts_come_back_from_networkx(name):
    network = lsmcore.with_scatter(run(name).network, thickness=0.2, seed=1)
    found = lsmcore.from_networkx(lsmcore.to_networkx(network))
    assert type(found) is lsmcore.StrutNetwork
    assert_same(found, network)


def test_a_graph_of_ones_own_gives_struts_once_it_says_how_they_are_joined():
    graph = nx.Graph([(0, 1, {"thickness": 0.5, "solid_modulus": 70, "solid_yield_stress": 3})])
    nx.set_node_attributes(graph, {0: (0, 0), 1: (3, 4)}, "pos")
    with pytest.warns(lsmcore.InputWarning, match="thickness and solid_modulus.* not used"):
        assert type(lsmcore.from_networkx(graph)) is lsmcore.SpringNetwork
    graph.graph["rigid_joints"] = True
    beam = lsmcore.from_networkx(graph)
    assert_allclose([*beam.stiffness, *beam.compression_limit, beam.n_rotations], [7, 1.5, 1])
    del graph.edges[0, 1]["thickness"]
    with pytest.raises(lsmcore.InputError, match="need a thickness"):
        lsmcore.from_networkx(graph)
