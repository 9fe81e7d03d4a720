"""The `--config KEY=VALUE` entries of a command, read as they were meant."""

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from lsmcore.errors import InputError
from lsmcore.study.settings.yaml_text import TEXT_KEYS, check_yaml, with_plain_spaces

CONFIG = ("--config", "-C")
CONFIG_FILES = ("--configfile", "--configfiles")


def split_off(words: Sequence[str], options: Sequence[str]) -> tuple[list[str], list[str]]:
    """The values of every use of an option, where Snakemake keeps only the last; and the rest."""
    values, rest, collecting = [], [], False
    for word in words:
        option, equals, value = word.partition("=")
        if option in options:
            collecting = not equals
            values += [value] if equals else []
        elif collecting and not word.startswith("-"):
            values.append(word)
        else:
            collecting = False
            rest.append(word)
    return values, rest


def only_reports(words: Sequence[str]) -> bool:
    """Whether Snakemake is to report on files as they are, and run nothing."""
    options = {word.partition("=")[0] for word in words}
    return bool(options & {"--report", "--reporter"}) and "--report-after-run" not in options


def parse_entries(entries: Iterable[str]) -> dict[str, Any]:
    """Every value stays text, or lists of it, for the key's own rule to interpret."""
    return reduce(merged, map(_parsed, entries), {})


def as_entries(overrides: Mapping[str, Any]) -> list[str]:
    """In the one form that Snakemake takes: no dots in keys."""
    return [
        f"{key}={value if key in TEXT_KEYS else json.dumps(value, ensure_ascii=False)}"
        for key, value in overrides.items()
    ]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    whole = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(whole.get(key), Mapping)
        whole[key] = merged(whole[key], value) if both else value
    return whole


def _parsed(entry: str) -> dict[str, Any]:
    path, equals, text = entry.partition("=")
    keys = path.replace("-", "_").split(".")
    if not (equals and text.strip() and all(key.isascii() and key.isidentifier() for key in keys)):
        raise InputError(f"--config takes KEY=VALUE, such as load.strain=0.02, not {entry!r}.")
    value: Any = text
    if keys[-1] not in TEXT_KEYS or text[0] in "\"'":
        try:
            value = yaml.load(text := with_plain_spaces(text), yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            check_yaml(Path(f"--config {path}"), text)
    for key in reversed(keys):
        value = {key: value}
    return value
