"""What the pictures of one run show, read from matplotlib's own objects."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import lsmcore
from lsmcore.cli import main
from lsmcore.plots.result import frames_of
from lsmcore.plots.views import view_of
from tests.studies import SMALL, run_here


def network_of(n_points, dim=2):
    return lsmcore.delaunay_network(lsmcore.poisson_points(n_points, dim=dim))


@pytest.mark.parametrize(
    ("dim", "direction", "to", "pull"),
    [
        (2, "x", 0.01, (1, 0)),
        (2, "y", -0.01, (0, -1)),
        (2, "xy", 0.01, (1, 0)),
        (3, "z", 0.01, (0, 1)),
    ],
)
def test_grips_cover_the_clamped_nodes_and_no_others(dim, direction, to, pull):
    specimen = lsmcore.cut_specimen(network_of(80, dim))
    axes = lsmcore.simulate(specimen, lsmcore.grip(to, direction, depth=0.2)).plot(Figure().gca())
    lower, upper, arrow = (patch.get_xy() for patch in axes.patches)
    heights = specimen.positions[:, "xyz".index(direction[-1])]
    shares = (heights - heights.min()) / np.ptp(heights)
    places = specimen.positions[:, [0, dim - 1]]
    for band, clamped in ((lower, shares <= 0.2), (upper, shares >= 0.8)):
        covered = (places >= band.min(axis=0) - 1e-12) & (places <= band.max(axis=0) + 1e-12)
        assert np.array_equal(covered.all(axis=1), clamped)
    tip = arrow[0] - (arrow.min(axis=0) + arrow.max(axis=0)) / 2
    assert tip / np.linalg.norm(tip) == pytest.approx(pull)


def test_pins_are_marked_and_a_load_with_no_curve_is_animated(tmp_path):
    truss = lsmcore.SpringNetwork([[0, 0], [2, 0], [1, 1]], [[0, 2], [1, 2]], tension_limit=1)
    result = lsmcore.simulate(truss, lsmcore.pin([0, 1]) + lsmcore.force([2], [0, -0.5]))
    (marks,) = result.plot(Figure().gca()).lines
    assert marks.get_xydata().tolist() == [[0, 0], [2, 0]]
    lsmcore.plot_result(result, tmp_path / "truss.gif")
    with Image.open(tmp_path / "truss.gif") as film:
        assert film.n_frames > 5


@pytest.mark.parametrize(("n_points", "dim"), [(100, 3), (2000, 3), (100, 2), (20_000, 2)])
def test_a_view_keeps_the_spring_that_yields(n_points, dim):
    network = network_of(n_points, dim)
    for spring in (0, network.n_springs // 2):
        view = view_of(network, np.array([spring]))
        assert spring in view.springs
        is_part = len(set(view.springs)) < network.n_springs
        assert bool(view.note) == is_part == (dim == 3 or n_points > 100)


@pytest.mark.parametrize(("loaded", "plane", "normal"), [(0, "xy", 2), (2, "xz", 1)])
def test_a_slab_is_thin_holds_the_load_and_fades_with_depth(loaded, plane, normal):
    network = network_of(500, 3)
    view = view_of(network, np.array([0]), direction=np.diag(np.eye(3)[loaded]))
    heights = (network.positions[network.springs[:, 0]] + network.vectors / 2)[:, normal]
    side = network.box[normal]
    heights = (heights - heights[0] + side / 2) % side - side / 2
    reach = np.abs(heights[view.springs]).max()
    assert view.note == f"{plane} slab" and 0.25 < reach / network.mean_spacing < 0.6
    assert set(view.springs) == set(np.flatnonzero(np.abs(heights) <= reach))
    assert np.corrcoef(view.depths, heights[view.springs])[0, 1] == pytest.approx(-1)


@pytest.mark.parametrize("method", ["leapfrog", "catchup"])
def test_frames_follow_the_curve(method):
    load = lsmcore.strain([0.02, -0.01], times=[1, 2])
    result = lsmcore.simulate(network := network_of(40), load, method=method)
    frames = frames_of(result)
    assert len(frames.marks) >= 41
    assert frames.marks[:, 0].max() == pytest.approx(0.02)
    assert frames.marks[-1] == pytest.approx([-0.01, result.curve.stress[-1]], rel=2e-3)
    assert frames.usage[-1] == pytest.approx(network.usage(result.final.forces), abs=0.05)


def test_the_commands_animate(tmp_path):
    folder = run_here(tmp_path, SMALL | {"chi": 0, "realizations": 1}, ["summary"])
    network, films = tmp_path / "one.csv", [tmp_path / "open.gif", tmp_path / "crack.gif"]
    assert not main(["open", str(folder), "--network", str(network), "--plot", str(films[0])])
    cracking = ["--specimen", "gripped", "--ductility", "0"]
    assert not main(["simulate", str(network), *cracking, "--plot", str(films[1])])
    for path in films:
        with Image.open(path) as film:
            assert film.format == "GIF" and film.n_frames > 15


def test_a_part_of_a_large_skewed_box_is_drawn():
    network = lsmcore.lattice_network("triangular", 100)
    view = view_of(network, np.array([7]))
    assert view.note == "a part of the box" and 7 in view.springs
