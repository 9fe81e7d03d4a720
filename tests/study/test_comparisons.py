"""Patterns side by side: differences, trends along any key, and fits against structure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lsmcore
from lsmcore.study.products.statistics import difference, held_out_error
from tests.studies import planned, run_here

PATTERNS = [
    "poisson",
    "rsa",
    "lloyd",
    "randomized_lattice",
    "power_law",
    "constant_level",
    "hard_core",
]
CONFIG = {
    "pattern": PATTERNS,
    "chi": 0.2,
    "n_points": 49,
    "exclusion": [0.4, 0.6, 0.7],
    "lloyd_steps": 2,
    "spring_law": ["uniform", "bars"],
    "realizations": 4,
    "order_metrics": True,
    "baseline": {"pattern": "poisson"},
    "along": ["exclusion", "cell_volume_spread", "first_yield_strain"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run_here(
        tmp_path_factory.mktemp("patterns"), CONFIG, ("summary", "curves", "tables", "figures")
    )


@pytest.fixture(scope="module")
def rows(folder):
    return pd.read_csv(folder / "realizations.csv").query("spring_law == 'bars'")


def read(folder, name):
    return pd.read_csv(folder / name).query("spring_law == 'bars' and property == 'stiffness'")


def test_differences_are_welchs(folder, rows):
    found = read(folder, "differences.csv")
    assert len(found) == 8 and "poisson" not in set(found.pattern)
    (row,) = found.query("exclusion == 0.6").itertuples()
    one, other = (
        rows.query(which).stiffness for which in ("exclusion == 0.6", "pattern == 'poisson'")
    )
    test = stats.ttest_ind(one, other, equal_var=False)
    assert_allclose(
        [row.ci_low, row.ci_high, row.p_value], [*test.confidence_interval(), test.pvalue]
    )
    assert row.change == pytest.approx(one.mean() / other.mean() - 1)
    assert "Change from poisson" in (folder / "table.md").read_text()


def test_cells_with_the_same_points_are_compared_in_pairs(tmp_path):
    config = {"chi": 0.3, "n_points": 30, "realizations": 5, "spring_law": ["uniform", "bars"]}
    folder = run_here(tmp_path, config | {"baseline": {"spring_law": "uniform"}})
    uniform, bars = lsmcore.open_study(folder).summary.stiffness.squeeze().values
    (row,) = read(folder, "differences.csv").itertuples()
    assert_allclose([row.ci_low, row.ci_high], stats.ttest_rel(bars, uniform).confidence_interval())


@pytest.mark.parametrize("is_paired", [False, True])
def test_the_interval_of_a_relative_change_covers_the_truth(is_paired):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(1500, 8)) * 0.1 * is_paired
    samples = zip(
        *(mean + shared + rng.normal(size=shared.shape) * 0.05 for mean in (1.5, 1)), strict=True
    )
    found = [difference(*pair, is_paired) for pair in samples]
    assert np.mean([abs(f.change - 0.5) <= f.change_error for f in found]) == pytest.approx(
        0.95, abs=0.02
    )


def test_a_pattern_with_its_own_values_makes_the_same_points_in_one_dimension(folder, tmp_path):
    entries = [{"name": "rsa", "exclusion": [0.4, "6e-1"]}, "power_law(chi=0.2, exponent=2)"]
    config = {"pattern": entries, "chi": 0, "n_points": 49, "realizations": 2}
    own, swept = (lsmcore.open_study(each) for each in (run_here(tmp_path, config), folder))
    assert own.summary.stiffness.dims == ("chi", "pattern", "realization")
    for name, cell in {
        "rsa(exclusion=6e-1)": {"pattern": "rsa", "exclusion": 0.6},
        "power_law(chi=0.2, exponent=2)": {"pattern": "power_law"},
    }.items():
        assert_allclose(own.points(pattern=name).positions, swept.points(**cell).positions, rtol=0)


def test_a_trend_runs_along_any_key(folder, rows):
    (row,) = read(folder, "trends.csv").query("along == 'exclusion'").itertuples()
    own = rows.query("pattern == 'rsa'")
    assert row.slope == pytest.approx(stats.linregress(own.exclusion, own.stiffness).slope)


@pytest.mark.parametrize("measure", ["cell_volume_spread", "first_yield_strain"])
def test_a_measure_is_judged_on_patterns_left_out_of_its_fit(folder, rows, measure):
    means = rows.groupby(["pattern", "exclusion"], dropna=False)[[measure, "stiffness"]].mean()
    misses = []
    for pattern in PATTERNS:
        known, unknown = means.drop(pattern, level=0), means.loc[pattern]
        line = np.polyfit(known[measure], known.stiffness, 1)
        misses += list(unknown.stiffness - np.polyval(line, unknown[measure]))
    found = read(folder, "predictors.csv")
    assert found.held_out_error.is_monotonic_increasing
    assert found.set_index("measure").held_out_error[measure] == pytest.approx(
        np.mean(np.square(misses)) ** 0.5
    )
    assert (folder / "figures/predictors.png").exists()


def test_a_measure_that_only_one_family_varies_predicts_nothing():
    x, y = np.array([0, 0, 1.0, 2.0]), np.array([1, 2, 3, 4.0])
    assert np.isnan(held_out_error(x, y, np.array([*"abcc"]))[0])


def test_a_studys_order_metrics_are_the_librarys(folder):
    study, cell = lsmcore.open_study(folder), {"pattern": "rsa", "exclusion": 0.6}
    points, found = (
        study.points(**cell),
        study.summary.sel(cell).isel(realization=0, spring_law=0, chi=0),
    )
    assert found.closest_pair >= 0.6
    assert found.order_metric == pytest.approx(lsmcore.order_metric(points))
    assert found.hyperuniformity_index == pytest.approx(lsmcore.hyperuniformity(points).index)
    assert found.cell_volume_spread == pytest.approx(lsmcore.cell_volumes(points).std())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"exclusion": [0.5, 0.85]}, "random sequential addition saturates at 0.8346"),
        ({"pattern": [{"exclusion": 0.5}]}, "with no name"),
        ({"pattern": [{"name": "rsa", "exclusoin": 0.5}]}, "for rsa. Did you mean exclusion"),
        ({"pattern": [{"name": "rsa", "exclusion": -1}]}, "expected at least 0"),
        ({"core": 1.2}, "densest packing"),
        ({"baseline": {"dim": 2}}, "dim, which is not swept"),
        ({"baseline": {"pattern": "lattice"}}, "Use one of"),
        ({"along": "pattern"}, "no number"),
        ({"along": "psi6_locl"}, "Did you mean psi6_local"),
        ({"order_metrics": False}, "needs order_metrics"),
    ],
)
def test_what_cannot_be_compared_is_refused_before_any_job(tmp_path, change, message):
    with pytest.raises(lsmcore.InputError, match=message):
        planned(tmp_path, CONFIG | change)
