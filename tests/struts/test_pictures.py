"""Drawings and ParaView files of struts, read from matplotlib's objects, pixels and meshio."""

import meshio
import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import lsmcore
from lsmcore.plots.poses import Pose
from lsmcore.plots.result import frames_of
from lsmcore.plots.style import FORCE_COLOURS
from tests.struts.runs import cantilever, foam, run

ALONG, LEFT = np.array([0.6, 0.8, 0]), np.array([-0.8, 0.6, 0])
RIGIDITY = {2: 3500 * 0.8**3 / 12, 3: 3500 * np.pi * 0.8**4 / 64}
SHEAR = {2: 5 / 6 * 3500 / 2.6 * 0.8, 3: 0.9 * 3500 / 2.6 * np.pi * 0.4**2}


def drawn(result, **how):
    """The axes, and in them the centre lines, the solid and the hinges."""
    axes = result.plot(Figure().gca(), **how)
    _, lines, _, solid, hinges = axes.collections
    return axes, np.array(lines.get_segments()), solid, hinges.get_offsets()


def tip_loaded(dim, force, yield_stress=50):
    load = lsmcore.clamp(0) + lsmcore.force(1, force[:dim])
    return lsmcore.simulate(cantilever(dim, yield_stress), load, allow_collapse=True)


def timoshenko(dim, x):
    """A cantilever's deflection under a unit force at its tip."""
    return x**2 * (30 - x) / (6 * RIGIDITY[dim]) + x / SHEAR[dim]


@pytest.mark.parametrize("yield_stress", [50, np.inf])
def test_a_cantilever_has_its_closed_form_and_its_outer_side_in_tension(yield_stress):
    axes, (line,), solid, hinges = drawn(tip_loaded(2, 0.1 * LEFT, yield_stress), magnify=3)
    x = np.linspace(0, 10, len(line))
    expected = np.outer(x, ALONG) + np.outer(3 * 0.1 * timoshenko(2, x), LEFT)
    assert_allclose(line, [1, 2] + expected[:, :2], rtol=1e-9)
    assert "displacements × 3" in axes.get_xlabel() and not len(hinges)
    (left, right), colours = solid.get_paths()[:2], solid.get_facecolor()
    assert (left.vertices[0] - right.vertices[5]) @ LEFT[:2] == pytest.approx(0.8, rel=1e-3)
    stress = 0.1 * (10 - x[1] / 2) * 6 / 0.8**2
    share = stress / (50 if yield_stress == 50 else 0.1 * 10 * 6 / 0.8**2)
    assert_allclose(colours[:2], FORCE_COLOURS([0.5 - share / 2, 0.5 + share / 2]), atol=0.01)


def test_a_beam_that_flows_all_along_is_an_arc_that_meets_its_joints_rotations():
    beam = lsmcore.with_hardening(cantilever(), 0.1, 0)
    result = lsmcore.simulate(beam, lsmcore.clamp(0) + lsmcore.moment(1, 10.0))
    axes, (line,), *_ = drawn(result, magnify=1)
    turn = result.final.rotations[1]
    assert turn > 2 * 10.0 * 10 / RIGIDITY[2]
    x = np.linspace(0, 10, len(line))
    assert_allclose((line - [1, 2]) @ LEFT[:2], turn * x**2 / 20, atol=1e-9)
    marks = {each.get_gid(): each.get_xydata() for each in axes.lines}
    assert_allclose([*marks.pop("clamped"), *marks.pop("moment")], line[[0, -1]])
    assert not marks


def test_a_hinge_is_a_kink_and_is_marked_at_its_own_end():
    beam = lsmcore.as_beams(
        lsmcore.SpringNetwork([[0, 0], [10, 0]], [[0, 1]]), 3500, 50, thickness=0.8
    )
    load = lsmcore.clamp(0) + lsmcore.move(1, [5.0], "y")
    axes, (line,), _, (hinge,) = drawn(lsmcore.simulate(beam, load), magnify=1)
    x, force = line[:, 0], 50 * 0.8**2 / 4 / 10
    elastic = force * timoshenko(2, x)
    assert_allclose(line[:, 1], elastic + (5 - elastic[-1]) * x / 10, atol=1e-8)
    assert 0 < hinge[0] < 2 and "○ hinge" in axes.get_xlabel()


def test_the_ink_is_the_relative_density():
    network = lsmcore.as_beams(lsmcore.lattice_network("square", 3), 1, relative_density=0.3)
    canvas = FigureCanvasAgg(figure := Figure(figsize=(3, 3), dpi=300))
    axes = network.plot(figure.add_axes((0, 0, 1, 1)))
    axes.set(xlim=(0, 3), ylim=(0, 3))
    canvas.draw()
    covered = np.mean(np.asarray(canvas.buffer_rgba())[..., 0] < 156)
    assert covered == pytest.approx(1 - (1 - 0.15) ** 2, rel=0.03)  # less the joints' overlap


def test_struts_stay_joined_and_follow_the_box():
    result = run("cycled")
    axes, lines, *_ = drawn(result, magnify=2)
    network, stretch = result.network, np.eye(2) + 2 * result.strain[-1]
    moved = np.diff(result.final.displacements[network.springs], axis=1)[:, 0]
    moved += network.offsets * network.box @ result.strain[-1]
    gaps = (lines[:, -1] - lines[:, 0])[:, None] - (network.vectors + 2 * moved)
    assert np.linalg.norm(gaps, axis=2).min(axis=1).max() < 1e-12
    assert_allclose(axes.patches[0].get_xy()[2], network.box @ stretch)


def test_broken_struts_are_replaced_by_marks():
    result = run("brittle")
    axes, lines, *_ = drawn(result, magnify=0)
    lengths = np.linalg.norm(lines[:, -1] - lines[:, 0], axis=1)
    is_seen = np.isclose(lengths[:, None], result.network.lengths, rtol=1e-9).any(axis=0)
    assert_array_equal(is_seen, ~result.broken())
    assert len(axes.collections[0].get_segments()) >= len(result.breaks) > 0


@pytest.mark.parametrize("name", ["cycled", "brittle", "bars", "twisted"])
def test_a_films_last_frame_is_the_results_end(name):
    result = run(name)
    found, expected = frames_of(result).poses[-1], Pose.of(result, result.network, result.final)
    for pair in zip([*found[:3], *found.bends], [*expected[:3], *expected.bends], strict=True):
        assert_allclose(*pair, atol=1e-5 * np.abs(pair[1]).max() + 1e-9)
    assert_array_equal(found.hinges, expected.hinges)
    assert_array_equal(found.broken, expected.broken)


@pytest.mark.slow
def test_units_reach_the_axes_as_text(tmp_path):
    network = foam(length_unit="$\\frac{$", stress_unit="$x^$")
    with rc_context({"svg.fonttype": "none"}):
        lsmcore.plot_result(lsmcore.simulate(network), tmp_path / "page.svg")
    page = (tmp_path / "page.svg").read_text()
    for text in ("y ($\\frac{$)", ">stress ($x^$)", "total stress ($x^$)", "a hinge forms"):
        assert text in page


@pytest.mark.slow
def test_a_film_of_beams(tmp_path):
    lsmcore.plot_result(run("twisted"), tmp_path / "film.gif")
    with Image.open(tmp_path / "film.gif") as film:
        assert film.n_frames > 15


def test_magnify_is_checked():
    springs = lsmcore.simulate(lsmcore.lattice_network("triangular", 2))
    for result, magnify in ((springs, 2), (run("bent"), -1), (run("bent"), np.nan)):
        with pytest.raises(lsmcore.InputError, match="magnify"):
            result.plot(Figure().gca(), magnify=magnify)


def exported(result, folder):
    lsmcore.export_paraview(result, folder / "end.vtu")
    mesh = meshio.read(folder / "end.vtu")
    return mesh, {name: values[0] for name, values in mesh.cell_data.items()}


@pytest.mark.parametrize(("dim", "force"), [(2, 0.1 * LEFT), (3, 0.05 * LEFT + [0, 0, 0.08])])
def test_paraview_has_a_cantilevers_shape_and_moments(dim, force, tmp_path):
    mesh, cells = exported(tip_loaded(dim, force), tmp_path)
    assert mesh.cells[0].type == "line4"
    x = (mesh.points - mesh.points[0]) @ ALONG
    assert_allclose(x[mesh.cells[0].data[0]], [0, 10, 10 / 3, 20 / 3])
    assert_allclose(
        mesh.point_data["displacement"], np.outer(timoshenko(dim, x), force), atol=1e-11
    )
    moment = np.cross(10 * ALONG, force)
    assert_allclose(
        [*cells["moment_first"], *cells["moment_second"]], [moment, 0 * moment], atol=1e-9
    )
    assert_allclose(mesh.point_data["rotation"][1], moment * 5 / RIGIDITY[dim], atol=1e-11)
    assert_allclose(cells["surface_stress"], np.linalg.norm(moment) * 0.4 * 3500 / RIGIDITY[dim])
    assert_array_equal(cells["thickness"], [0.8])


def test_paraview_has_hinges_torques_and_bars(tmp_path):
    assert_array_equal(exported(run("cycled"), tmp_path)[1]["hinges"], run("cycled").hinges())
    assert_array_equal(
        exported(run("twisted"), tmp_path)[1]["torque"], run("twisted").final.torques
    )
    mesh, cells = exported(run("bars"), tmp_path)
    assert mesh.cells[0].type == "line"
    assert_allclose(cells["surface_stress"] * cells["thickness"], np.abs(cells["force"]))
