"""Run a study, as in `lsmcore study my.yaml --cores 4`. Takes Snakemake's arguments."""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

from lsmcore.errors import InputError

_USAGE = """usage: lsmcore study [FILE.yaml ...] [--config KEY=VALUE ...] [--cores N] [--full-log]
                     [--directory FOLDER] [--profile slurm|generic|FOLDER] [--dry-run] [...]

Runs the packaged workflow, by default on all cores, and writes results/<name>/. With no file, it
takes config/config.yaml, or else the default study. --config may be repeated, and takes inner keys
as in load.strain=0.02. --full-log shows all that Snakemake says, in place of one progress bar.

Every other argument goes to Snakemake. A config file or profile that is not found is looked for
among the packaged ones, in {workflow}."""
_CORES = re.compile(r"--(cores|jobs|profile|executor)\b|-[a-zA-Z]*[cje]")
_TALKATIVE = re.compile(r"--(full-log|verbose|printshellcmds|debug|quiet|logger)\b|-[a-zA-Z]*[pq]$")
_CONFIG_FILE = re.compile(r"(?!-|[\w.]+=|results/).*\.(ya?ml|json)", re.IGNORECASE)
_TAKE_YAML = ("--profile", "--workflow-profile", "--report-metadata")


def run(arguments: list[str]) -> int:
    from lsmcore.cli.caches import replace_unwritable_caches
    from lsmcore.cli.following import follow
    from lsmcore.study.layout import WORKFLOW

    if {"-h", "--help"} & set(arguments):
        print(_USAGE.format(workflow=WORKFLOW))
        return 0
    replace_unwritable_caches(_directory(arguments) / ".snakemake" / "cache")
    # -P: a file in the working directory must not stand in for a module.
    command = [sys.executable, "-P", "-m", "snakemake", f"--snakefile={WORKFLOW / 'Snakefile'}"]
    command += snakemake_arguments([word for word in arguments if word != "--full-log"], WORKFLOW)
    if any(map(_TALKATIVE.match, arguments)):
        os.execv(sys.executable, command)
    return follow(command)


def snakemake_arguments(arguments: list[str], workflow: Path) -> list[str]:
    """With one --configfile and one --config, since of several Snakemake keeps the last."""
    from lsmcore.study.settings import command_line

    files: list[str] = []
    words: list[str] = []
    for word in (part for argument in arguments for part in _split(argument)):
        option = words[-1] if words else ""
        if option in command_line.CONFIG_FILES and not word.startswith("-"):
            files.append(word)
        elif option == "--profile" and word in ("slurm", "generic"):
            words.append(str(_located(word, workflow / "workflow" / "profiles")))
        elif _CONFIG_FILE.fullmatch(word) and option not in _TAKE_YAML:
            files.append(word)
        else:
            words.append(word)
    entries, words = command_line.split_off(words, command_line.CONFIG)
    words = [word for word in words if word not in command_line.CONFIG_FILES]
    if not any(map(_CORES.match, words)) and "SNAKEMAKE_PROFILE" not in os.environ:
        words.insert(0, "--cores=all")
    if _needs_squeue(words):
        words.insert(0, "--slurm-status-command=squeue")
    paths = [str(_readable_config(_located(name, workflow / "config"))) for name in files]
    entries = command_line.as_entries(command_line.parse_entries(entries))
    end = words.index("--") if "--" in words else len(words)
    words[end:end] = ["--configfile", *paths] * bool(paths) + ["--config", *entries] * bool(entries)
    return words


def _needs_squeue(words: list[str]) -> bool:
    """Slurm's plugin chooses sacct if it is installed, and without accounting waits for ever."""
    from lsmcore.study.settings.command_line import split_off

    try:
        profile = Path(*split_off(words, ("--profile",))[0][:1], "config.yaml")
        settings = profile.read_text("utf-8", "replace") if "--profile" in words else ""
        is_chosen = re.search(r"^(--)?slurm-status-command", "\n".join([settings, *words]), re.M)
        if is_chosen or not re.search(r"^executor: *slurm\b", settings, re.M):
            return False
        asked = subprocess.run(
            ["sacct", "--noheader"], capture_output=True, timeout=10, check=False
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return b"accounting storage is disabled" in asked.stderr


def _directory(arguments: list[str]) -> Path:
    from lsmcore.study.settings.command_line import split_off

    return Path(*split_off(arguments, ("--directory", "-d"))[0][:1])


def _split(argument: str) -> list[str]:
    option, equals, value = argument.partition("=")
    splits = equals and option in ("--configfile", "--configfiles", "--profile")
    return [option, value] if splits else [argument]


def _located(name: str, packaged: Path) -> Path:
    candidates = (Path(name), packaged / name, packaged.parent / name)
    return next((path for path in candidates if path.exists()), Path(name))


def _readable_config(path: Path) -> Path:
    """Snakemake reads only keys in UTF-8 with plain spaces. Other files get a copy beside them."""
    from lsmcore.io.formats.text import decode, read_bytes
    from lsmcore.study.settings.yaml_text import keys_in, with_plain_spaces
    from lsmcore.utils.atomic import write_atomically

    typed, certain = decode(path)
    if not typed.strip():
        raise InputError(f"{path} is empty. For the default study, name no file.")
    keys = keys_in(path, text := with_plain_spaces(typed))
    if not certain and not repr(keys).isascii():
        raise InputError(f"{path} has accents in an unmarked code page. Save it as UTF-8.")
    raw = read_bytes(path)
    if keys and certain and text == typed and b"\0" not in raw:
        return path
    copy = path.with_name(f".{path.stem}.{hashlib.sha256(raw).hexdigest()[:8]}.utf8.yaml")
    write_atomically(copy, text if keys else "{}")
    return copy
