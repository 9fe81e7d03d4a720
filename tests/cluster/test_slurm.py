"""Run by `make test-cluster`, which starts the Slurm that these need."""

import subprocess

import pytest

from tests.studies import SMALL, assert_same_numbers, run_study, summary_of

CONFIG = SMALL | {"name": "étude 1", "batch_size": 2, "chi": [0.3]}
# The plugins' own pauses suit a busy cluster.
PROFILES = {
    "slurm": ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"],
    "generic": ["--seconds-between-status-checks=2"],
}


def finished_jobs(state):
    command = ["squeue", "--noheader", f"--states={state}", "--format=%i"]
    return set(subprocess.check_output(command, text=True).split())


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    run_study(folder, config=CONFIG)
    return folder


@pytest.mark.parametrize("profile", PROFILES)
def test_results_equal_a_local_run(profile, local, tmp_path):
    folder, before = tmp_path / "on the clüster", finished_jobs("COMPLETED")
    run_study(folder, "--profile", profile, *PROFILES[profile], config=CONFIG)
    # Two batches of three stages, then summary, curves, figures and animation; tables stay local.
    assert len(finished_jobs("COMPLETED") - before) == 10
    for file in ("summary.nc", "curves.nc", "structure.nc"):
        assert_same_numbers(*(summary_of(where, CONFIG["name"], file) for where in (folder, local)))
    assert (folder / "results" / CONFIG["name"] / "figures" / "networks.png").exists()


@pytest.mark.parametrize("profile", PROFILES)
def test_a_failed_job_is_reported(profile, tmp_path):
    impossible, before = SMALL | {"chi": [0.95], "realizations": 1}, finished_jobs("FAILED")
    arguments = ["--profile", profile, *PROFILES[profile], "--retries=1"]
    output = run_study(tmp_path, *arguments, config=impossible, succeeds=False)
    assert len(finished_jobs("FAILED") - before) == 2
    assert "No stealthy ground state" in output
    assert "lsmcore reproduce 0" in output
