"""Each private part of Snakemake that lsmcore.study.snakemake_internals uses, by name."""

import json
import signal
import subprocess
import sys

import pytest

import lsmcore
from lsmcore.study import snakemake_internals as internals
from tests.studies import printed_by

pytestmark = pytest.mark.slow

PROBE = """
import json
from snakemake.spawn_jobs import SpawnedJobArgsFactory
from lsmcore.study.snakemake_internals import context_of, set_config_entries

context = context_of(workflow)
found = context._asdict() | {"prefixed": context.prefixed("results/a")}
set_config_entries(workflow, ["replaced=1"])
found["passed_on"] = lambda: SpawnedJobArgsFactory(workflow).workflow_property_to_arg(
    "config_settings.config_args", flag="--config"
)
print("found", json.dumps(found, default=lambda x: x() if callable(x) else str(x)))

rule probe:
    output: "made"
    shell: "touch {output}"
"""
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def run(folder, snakefile, *arguments):
    (folder / "Snakefile").write_text(snakefile)
    return printed_by([*SNAKEMAKE, *arguments], cwd=folder).splitlines()


def found_in(lines):
    return [json.loads(line.removeprefix("found")) for line in lines if line.startswith("found")]


def test_is_main_process_configfiles_config_args_and_the_log_lines(tmp_path):
    (tmp_path / "c.yaml").write_text("a: 1")
    lines = run(tmp_path, PROBE, "-c1", "--configfile", "c.yaml", "--config", "name=0.30")
    (found,) = found_in(lines)
    assert found.pop("config_files")[0].endswith("c.yaml")
    assert "replaced=1" in found.pop("passed_on")
    assert found == {
        **dict.fromkeys(("is_main_process", "runs_here"), True),
        **dict.fromkeys(("is_remote", "is_module", "in_conda"), False),
        "config_entries": ["name=0.30"],
        "prefixed": "results/a",
    }
    assert any(line.startswith(internals.JOBS_LISTED) for line in lines)
    assert [m.groups() for m in map(internals.STEPS_DONE.match, lines) if m] == [("1", "1")]
    assert any(line.startswith(internals.NOTHING_TO_DO) for line in run(tmp_path, PROBE, "-c1"))


def test_modifier_resource_settings_and_deployment_settings(tmp_path):
    (tmp_path / "probe.smk").write_text(PROBE)
    outer = 'module inner:\n  snakefile: "probe.smk"\n  prefix: "runs"\nuse rule * from inner\n'
    (found,) = found_in(run(tmp_path, outer, "--cores=1", "--jobs=2", "--sdm=conda", "--dry-run"))
    assert (found["is_module"], found["prefixed"]) == (True, "runs/results/a")
    assert (found["runs_here"], found["in_conda"]) == (False, True)


def test_remote_exec(tmp_path):
    (found,) = found_in(run(tmp_path, PROBE, "-c1", "--mode=remote"))
    assert (found["is_remote"], found["is_main_process"], found["runs_here"]) == (
        True,
        False,
        False,
    )


def test_the_log_line_after_an_interruption(tmp_path):
    (tmp_path / "Snakefile").write_text('rule wait:\n  shell: "echo waiting >&2; sleep 2"\n')
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    # Tests that run in the background would pass on that they ignore Ctrl-C.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*SNAKEMAKE, "-c1"], **options) as process:
        assert "waiting\n" in process.stderr
        process.send_signal(signal.SIGINT)
        assert any(line.startswith(internals.TERMINATING) for line in list(process.stderr))


@pytest.mark.parametrize(
    ("arguments", "is_limited"), [([], False), (["--max-jobs-per-timespan=50/1s"], True)]
)
def test_only_the_default_job_rate_limiter_is_dropped(tmp_path, arguments, is_limited):
    snakefile = (
        f"include: {lsmcore.snakefile()!r}\n"
        "onsuccess:\n"
        "    print('limited:', workflow.scheduler.job_rate_limiter is not None)\n"
    )
    assert f"limited: {is_limited}" in run(tmp_path, snakefile, "plan", "-c2", *arguments)
