"""The workflow as Snakemake's own users meet it: as a module, without hooks, with conda."""

import hashlib
import os
import re
import shlex
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
import yaml

import lsmcore
from lsmcore.cli.study import snakemake_arguments
from lsmcore.study.download import fetch_missing
from lsmcore.utils import limits
from tests.studies import (
    ROOT,
    SMALL,
    assert_same_numbers,
    planned,
    printed_by,
    run_study,
    summary_of,
)

USERS_SNAKEFILE = """
import lsmcore

configfile: "theirs.yaml"

rule mine:
    default_target: True
    input: "runs/results/2026_12_20/summary.nc", "runs/results/2026_12_20/table.csv"
    output: "strongest.txt"
    run:
        study = lsmcore.open_study("runs/results/2026_12_20")
        print(study.result(chi=0.3).curve.stress.max(), file=open(output[0], "w"))

module springs:
    snakefile: lsmcore.snakefile()
    config: config["study"]
    prefix: "runs"

use rule * from springs exclude all as springs_*
"""


def snakemake(folder, *arguments, **options):
    command = [sys.executable, "-m", "snakemake", "--cores=2", *map(str, arguments)]
    return printed_by(command, cwd=folder, **options)


def executable(path, script):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


@pytest.mark.slow
def test_as_a_module(finished, tmp_path):
    (tmp_path / "Snakefile").write_text(USERS_SNAKEFILE)
    theirs = yaml.safe_dump({"other": 1, "study": SMALL}).replace("small", "2026_12_20")
    (tmp_path / "theirs.yaml").write_text(theirs)
    snakemake(tmp_path)
    assert_same_numbers(summary_of(tmp_path / "runs", "2026_12_20"), summary_of(finished[0]))
    expected = summary_of(finished[0]).tensile_strength.sel(chi=0.3, realization=0)
    assert float((tmp_path / "strongest.txt").read_text()) == pytest.approx(float(expected))
    assert "Nothing to be done" in snakemake(tmp_path)


@pytest.mark.slow
def test_without_hooks_with_two_configs_and_another_python_on_the_path(finished, tmp_path):
    for name in ("python", "python3"):
        executable(tmp_path / "bin" / name, "exit 9")
    environment = os.environ | {"PATH": f"{tmp_path / 'bin'}:/usr/bin:/bin"}
    first, second = ["name=0.30", "n_points=24"], ["chi=[0,0.3]", "realizations=3"]
    arguments = ["summary", "-s", ROOT / "Snakefile", "--no-hooks", "--config", *first]
    snakemake(tmp_path, *arguments, "--config", *second, env=environment)
    assert_same_numbers(summary_of(tmp_path, "0.30"), summary_of(finished[0]))


@pytest.mark.slow
def test_in_a_conda_environment_that_lacks_lsmcore(finished, tmp_path):
    """A stand-in for conda makes each environment a Python with our dependencies alone."""
    bare = tmp_path / "bare"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", bare], check=True)
    libraries = os.path.dirname(np.__path__[0])  # noqa: PTH120
    (next(bare.glob("lib/*/site-packages")) / "borrowed.pth").write_text(libraries)
    assert subprocess.run([bare / "bin/python", "-I", "-c", "import lsmcore.errors"]).returncode
    used, conda = tmp_path / "used", tmp_path / "conda"
    executable(tmp_path / "env" / "python", f'echo "$3" >> {used}; exec {bare}/bin/python -I "$@"')
    information = (
        f'{{"conda_prefix": "{conda}", "platform": "linux-64", "conda_version": "25.1.0"}}'
    )
    conda.mkdir()
    executable(conda / "bin" / "activate", f"PATH={tmp_path / 'env'}:$PATH")
    executable(
        conda / "bin" / "conda",
        f"""case "$1" in
        --version) echo conda 25.1.0;;
        info) echo '{information}';;
        config) echo '{{"get": {{"channel_priority": "strict"}}}}';;
        env) while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2";;
        esac""",
    )
    environment = os.environ | {"PATH": f"{conda / 'bin'}:{os.environ['PATH']}"}
    run_study(tmp_path / "study", "summary", "--sdm", "conda", config=SMALL, env=environment)
    assert used.read_text().split() == ["points", "networks", "simulations", "summary"]
    assert_same_numbers(summary_of(tmp_path / "study"), summary_of(finished[0]))


def test_the_catalogs_rules():
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    assert usage["software-stack-deployment"]["conda"] and usage["report"]
    assert lsmcore.snakefile() == str(ROOT / "workflow" / "Snakefile")
    assert {"snakemake", "workflow"} <= set(
        re.findall(r"\w+", (ROOT / "README.md").read_text().lower())
    )


@pytest.mark.parametrize(
    ("squeue", "status"),
    [
        *((f"echo {state}", "running") for state in ("PENDING", "REQUEUED", "STOPPED", "RESIZING")),
        *((f"echo {state}", "failed") for state in ("FAILED", "TIMEOUT", "OUT_OF_MEMORY")),
        ("echo COMPLETED", "success"),
        ("echo 'slurm_load_jobs error: Socket timed out on send/recv' >&2; exit 1", "running"),
        ("echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1", "success"),
    ],
)
def test_the_generic_profile_fails_a_job_only_in_a_final_state(tmp_path, squeue, status):
    profile = yaml.safe_load((ROOT / "workflow/profiles/generic/config.yaml").read_text())
    executable(tmp_path / "squeue", squeue)
    command = [*shlex.split(profile["cluster-generic-status-cmd"]), "12;cluster"]
    assert printed_by(command, env={"PATH": f"{tmp_path}:/usr/bin:/bin"}) == f"{status}\n"


def test_the_memory_check_knows_the_jobs_limit(tmp_path, monkeypatch):
    limits.require_memory(1e9, "It", "")
    (tmp_path / "cgroup").write_text("0::/job/step\n")
    (tmp_path / "job" / "step").mkdir(parents=True)
    (tmp_path / "job" / "step" / "memory.max").write_text("max\n")
    (tmp_path / "job" / "memory.max").write_text("800000000\n")
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    with pytest.raises(
        lsmcore.InputError, match=r"1\.0 GB of memory, and this job may use 0\.8 GB"
    ):
        limits.require_memory(1e9, "It", "")
    with pytest.raises(lsmcore.InputError, match="GB is in use"):
        limits.require_memory(0.79e9, "It", "")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "500")
    with pytest.raises(lsmcore.InputError, match=r"this job may use 0\.5 GB"):
        limits.require_memory(1e9, "It", "")


@pytest.mark.slow
def test_the_submitting_host_is_no_limit_to_a_cluster(tmp_path):
    dense = {"method": "leapfrog-full", "n_points": 20_000, "chi": 0, "realizations": 1}
    assert "this machine has" in run_study(tmp_path, "-n", config=dense, succeeds=False)
    assert re.search(r"simulations +1", run_study(tmp_path, "-n", "--jobs=9", config=dense))


@pytest.fixture
def server(tmp_path):
    """Serves tmp_path/source on the loopback."""
    (source := tmp_path / "source").mkdir()
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=source)
    ) as serving:
        threading.Thread(target=serving.serve_forever, args=(0.01,), daemon=True).start()
        yield source, f"http://127.0.0.1:{serving.server_port}"
        serving.shutdown()


def test_only_a_file_with_the_right_checksum_is_kept(server, tmp_path):
    (source, address), folder = server, tmp_path / "data"
    checksums = {"my points.txt": hashlib.sha256(b"right").hexdigest()}
    config = {"files": [{"points": "*.txt"}], "data_folder": str(folder), "checksums": checksums}
    plan = planned(tmp_path, config | {"data_source": address}).plan
    with pytest.raises(lsmcore.InputError, match=r"cannot be fetched: .*404.*data_folder=FOLDER"):
        fetch_missing(plan)
    (source / "my points.txt").write_text("wrong")
    with pytest.raises(lsmcore.InputError, match="has the checksum"):
        fetch_missing(plan)
    assert not folder.exists()
    (source / "my points.txt").write_text("right")
    fetch_missing(plan)
    assert (folder / "my points.txt").read_text() == "right"


@pytest.mark.slow
def test_the_paper_from_nothing(reference, server, tmp_path):
    (source, address), folder = server, tmp_path / "clone"
    (source / "data").symlink_to(reference / "DHU_NetworkData")
    arguments = ["paper.yaml", "--config", f"data_source={address}/data"]
    assert re.search(
        r"this study +1\.2748 +0\.0086 +0\.0138 +0\.0156", run_study(folder, *arguments)
    )
    assert len(list(folder.glob("DHU_NetworkData/*/*/*.txt"))) == 18
    assert "Nothing to be done" in run_study(folder, "--dry-run", *arguments)


def test_the_sites_own_channels_and_status_command_stand():
    """A mirror has no channel `nodefaults`."""
    assert yaml.safe_load((ROOT / "environment.yml").read_text())["channels"] == ["conda-forge"]
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    assert "slurm-status-command" not in profile


NO_ACCOUNTING = "echo 'Slurm accounting storage is disabled' >&2; exit 1"


@pytest.mark.parametrize(
    ("sacct", "words", "forced"),
    [
        ("true", ["--profile", "slurm"], False),
        (NO_ACCOUNTING, ["--profile", "slurm"], True),
        (NO_ACCOUNTING, ["--profile", "slurm", "--slurm-status-command", "sacct"], False),
        (NO_ACCOUNTING, ["--profile", "generic"], False),
    ],
)
def test_squeue_is_asked_only_without_accounting(tmp_path, monkeypatch, sacct, words, forced):
    executable(tmp_path / "sacct", sacct)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert ("--slurm-status-command=squeue" in snakemake_arguments(words, ROOT)) == forced
