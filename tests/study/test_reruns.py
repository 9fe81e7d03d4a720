"""What a change reruns: all that it makes stale, and nothing else."""

import os
import shutil

import pytest

from lsmcore.study.planning.costs import batch_resources
from tests.studies import (
    ROOT,
    SMALL,
    assert_same_numbers,
    copy_of_checkout,
    planned,
    planned_jobs,
    run_here,
    run_study,
    summary_of,
    unmade,
)

FINAL = dict.fromkeys(("summary", "curves", "tables", "figures"), 1)


def stages(points, networks, simulations):
    counts = {"points": points, "networks": networks, "simulations": simulations}
    return {stage: count for stage, count in counts.items() if count} | FINAL


def test_a_second_run_does_nothing(study):
    assert planned_jobs(study, config=SMALL) == {}


def test_a_new_chi(study):
    assert planned_jobs(study, config=SMALL | {"chi": [0, 0.3, 0.4]}) == stages(1, 1, 1)


def test_small_cells_share_a_job_and_only_what_is_new_is_made(tmp_path):
    def new_pieces(**changes):
        study = planned(tmp_path, SMALL | changes)
        batches = study.plan.batches
        return {
            stage: [[(p.start, p.stop) for p in batches[name].pieces] for name in names]
            for stage, names in unmade(study).items()
        }

    def in_every_stage(*pieces):
        return {stage: [list(pieces)] for stage in ("points", "networks", "simulations")}

    assert new_pieces() == in_every_stage((0, 3), (0, 3))
    run_here(tmp_path, SMALL)
    before = summary_of(tmp_path)
    assert new_pieces(chi=[0, 0.2, 0.3]) == in_every_stage((0, 3))
    assert new_pieces(realizations=5) == in_every_stage((3, 5), (3, 5))
    assert new_pieces(load={"strain": 0.02}) == {"simulations": [[(0, 3), (0, 3)]]}

    run_here(tmp_path, SMALL | {"realizations": 5, "chi": [0.2, 0.3]})
    assert_same_numbers(
        summary_of(tmp_path).sel(chi=[0.3], realization=[0, 1, 2]), before.sel(chi=[0.3])
    )
    assert new_pieces() == {}  # going back costs nothing


@pytest.mark.slow
def test_less_of_the_study_even_when_snakemakes_records_are_lost(study):
    config, before = SMALL | {"chi": [0.3], "realizations": 2}, summary_of(study)
    shutil.rmtree(study / ".snakemake")
    assert planned_jobs(study, config=config) == FINAL
    run_study(study, "summary", config=config)
    assert_same_numbers(summary_of(study), before.sel(chi=[0.3], realization=[0, 1]))
    assert not (study / "results/small/table.md").exists()  # it would be of the old config
    assert_same_numbers(summary_of(study, file="previous/summary.nc"), before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("plots/style.py", {"figures": 1}),
        ("study/products/markup.py", {"tables": 1}),
        ("solvers/leapfrog/active_set.py", stages(0, 0, 1)),
        ("network/delaunay.py", stages(0, 1, 1)),
        ("points/quench.py", stages(1, 1, 1)),
        ("cli/simulate.py", {}),
    ],
)
def test_a_change_in_the_code(study, tmp_path, module, expected):
    environment = copy_of_checkout(tmp_path / "checkout")
    with (tmp_path / "checkout" / "lsmcore" / module).open("a") as source:
        source.write("# changed\n")
    assert planned_jobs(study, config=SMALL, env=environment) == expected


@pytest.mark.slow
def test_a_change_in_a_users_file(tmp_path):
    data = shutil.copytree(ROOT / "config" / "data", tmp_path / "data")
    group = {"points": "data/points_*.csv", "edges": "data/edges_*.csv", "box": [0.5, 0.5]}
    config = {"name": "small", "files": [group]}
    run_study(tmp_path, "summary", config=config)
    (data / "points_1.csv").touch()
    assert planned_jobs(tmp_path, "summary", config=config) == {}
    for name, reruns in (("edges_2.csv", {"networks"}), ("points_2.csv", {"points", "networks"})):
        before = (data / name).stat()
        (data / name).write_text((data / name).read_text().replace("1\n", "2\n"))
        os.utime(data / name, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert set(planned_jobs(tmp_path, "summary", config=config)) == reruns | {
            "simulations",
            "summary",
        }


@pytest.mark.slow
def test_a_damaged_batch_is_named_and_deleting_it_mends_the_study(study):
    before, batch = summary_of(study), next(study.glob("results/small/work/simulations/*.nc"))
    batch.write_bytes(batch.read_bytes()[:5000])
    output = run_study(study, "summary", config=SMALL, succeeds=False)
    assert f"{batch.relative_to(study)} is damaged" in output
    batch.unlink()
    run_study(study, "summary", config=SMALL)
    assert_same_numbers(summary_of(study), before)


def test_jobs_follow_the_size_of_the_networks(tmp_path):
    def simulations(attempt=1, **given):
        plan = planned(tmp_path, given | {"chi": 0.4}).plan
        batches = [each for each in plan.batches.values() if each.stage == "simulations"]
        batch = max(batches, key=lambda each: len(each.pieces[0]))
        return len(batch.pieces[0]), batch_resources(plan, batch, attempt)

    assert simulations(realizations=10**6)[0] > simulations(realizations=10**4)[0] > 1000
    (count, first), (_, second) = (simulations(attempt, n_points=10**5) for attempt in (1, 2))
    assert (count, first.threads) == (1, 2)
    assert second[1:] == pytest.approx((2 * first.mem_mb, 2 * first.runtime), abs=1)
    flat, solid = (simulations(n_points=10**4, dim=dim, realizations=1)[1] for dim in (2, 3))
    assert solid.runtime > flat.runtime


@pytest.mark.slow
def test_forcing_a_batch_that_also_holds_cells_of_an_earlier_config(study):
    before = summary_of(study)
    run_study(study, "summary", "--forceall", config=SMALL | {"chi": [0.3]})
    assert_same_numbers(summary_of(study), before.sel(chi=[0.3]))
    assert planned_jobs(study, config=SMALL) == FINAL


def test_braces_in_a_files_name_are_no_wildcard(tmp_path):
    shutil.copy(ROOT / "config" / "data" / "points_1.csv", tmp_path / "a {b} $c.csv")
    config = {"files": [{"points": "*.csv", "box": [0.5, 0.5]}]}
    assert planned_jobs(tmp_path, config=config) == stages(1, 1, 1)
