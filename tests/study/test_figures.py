"""What the figures of a sweep show, read from matplotlib's own objects."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgba_array

import lsmcore
from lsmcore.plots.study.data import StudyData
from lsmcore.plots.study.figures import DRAWERS
from lsmcore.plots.style import literal, styled
from lsmcore.plots.views import view_of
from lsmcore.study.layout import Layout
from tests.studies import SMALL, run_here

LABEL = "a $long name for a load case, which goes on for longer than any panel is wide"
SWEEP = SMALL | {
    "chi": [0, 0.2, 0.3, 0.4],
    "pattern": ["stealthy", "poisson", "perturbed_lattice", "lattice"],
    "realizations": 2,
    "spring_law": ["uniform", "bars"],
    "load": [{"label": LABEL, "strain": 0.008}, {"direction": "xy"}],
}


def figures_of(folder, config, names=DRAWERS):
    data = StudyData(Layout(run_here(folder, config, ("summary", "curves"))))
    with styled():
        figures = {name: DRAWERS[name](data) for name in names}
        for figure in figures.values():
            FigureCanvasAgg(figure).draw()
    return figures


@pytest.fixture(scope="module")
def figures(tmp_path_factory):
    return figures_of(tmp_path_factory.mktemp("figures"), SWEEP)


def colours_in_key(figure):
    handles = figure.legends[0].legend_handles
    return {handle.get_label(): to_hex(handle.get_color()) for handle in handles}


def test_each_key_has_a_channel_and_panels_share_their_scales(figures):
    panels = figures["stress_strain"].axes
    assert len(panels) == 4
    assert {sum(line.get_alpha() is None for line in axes.lines) for axes in panels} == {7}
    assert len({axes.get_ylim() for axes in panels}) == 1
    rows = np.reshape(figures["properties"].axes, (5, 2))
    assert all(left.get_ylim() == right.get_ylim() for left, right in rows)
    assert {line.get_linestyle() for line in rows[0, 0].lines} == {"-", "--"}


def test_chi_keeps_its_colours(figures):
    colours = colours_in_key(figures["stress_strain"])
    assert len(set(colours.values())) == 7
    for name in ("events", "structure", "yield_construction", "stress_components"):
        own = {k: colour for k, colour in colours_in_key(figures[name]).items() if k in colours}
        assert own and own.items() <= colours.items(), name
    markers = figures["properties"].axes[0].collections[1]
    assert list(map(to_hex, markers.get_edgecolors())) == list(colours.values())


def test_every_compared_pattern_is_shown(figures):
    titles = {axes.get_title() for axes in figures["networks"].axes}
    ticks = {text.get_text() for text in figures["properties"].axes[-1].get_xticklabels()}
    keys = (set(colours_in_key(figures[k])) for k in ("structure", "events", "yield_construction"))
    for shown in (titles, ticks, *keys):
        assert {"χ = 0", "poisson", "perturbed_lattice", "lattice"} <= shown


def test_no_title_is_cut_off_or_overprinted(figures):
    for name, figure in figures.items():
        texts = [*figure.texts, *(axes.title for axes in figure.axes if axes.get_title())]
        texts += [
            a.label for axes in figure.axes for a in (axes.xaxis, axes.yaxis) if a.get_label_text()
        ]
        boxes = [each.get_window_extent() for each in (*texts, *figure.legends)]
        assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners()), name
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2)), name
    title = figures["stress_strain"].axes[0].get_title().replace("\n", " ").replace("\\", "")
    assert LABEL in title


def test_a_mean_over_only_some_realizations_is_hollow(figures):
    assert any("only some" in label for label in colours_in_key(figures["properties"]))
    faces = [c.get_facecolors() for axes in figures["properties"].axes for c in axes.collections]
    assert any((each == 1).all(axis=1).any() for each in faces if len(each))


def test_one_shell_is_drawn_at_one_place(tmp_path):
    config = SMALL | {"chi": [0.1, 0.3, 0.31], "n_points": 60, "realizations": 2}
    (figure,) = figures_of(tmp_path, config, ["properties"]).values()
    places = figure.axes[0].lines[0].get_xdata()
    assert places[0] < places[1] == places[2]
    assert "one shell" in figure.get_suptitle()


@pytest.mark.parametrize(("n_points", "dim"), [(100, 3), (2000, 3), (20_000, 2)])
def test_a_view_keeps_the_spring_that_yields(n_points, dim):
    network = lsmcore.delaunay_network(lsmcore.poisson_points(n_points, dim=dim))
    for spring in (0, network.n_springs // 2):
        view = view_of(network, np.array([spring]))
        assert spring in view.springs
        assert view.is_part == (len(set(view.springs)) < network.n_springs) == (n_points > 100)


def test_patterns_that_share_chi_get_their_own_lines_and_hues(tmp_path):
    patterns = ["stealthy", "constant_level", {"name": "rsa", "exclusion": [0.3, 0.6]}]
    config = SMALL | {"chi": [0.1, 0.3], "n_points": 60, "realizations": 2, "pattern": patterns}
    figures = figures_of(tmp_path, config, ["properties", "stress_strain"])
    lines = figures["properties"].axes[0].lines
    assert [list(line.get_xdata()) for line in lines] == [[0, 1], [2, 3]]
    colours = list(colours_in_key(figures["stress_strain"]).values())
    hue, saturation, _ = rgb_to_hsv(to_rgba_array(colours)[:, :3]).reshape(3, 2, 3).T
    assert np.all(saturation[0, :2] < saturation[1, :2])
    assert hue[0] == pytest.approx(hue[1], abs=0.01)
    assert len(set(colours)) == 6


def test_a_long_pattern_is_broken_before_its_keys():
    assert literal("constant_level(level=0.4)", 22) == "constant_level\n(level=0.4)"
    assert literal("rsa(exclusion=0.4)", 22) == "rsa(exclusion=0.4)"
