"""The config that the user meant, from what Snakemake made of its files and arguments."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from lsmcore.errors import InputError
from lsmcore.io.formats.text import decode
from lsmcore.study.layout import WORKFLOW
from lsmcore.study.settings.command_line import CONFIG_FILES, merged, parse_entries
from lsmcore.study.settings.config import Config, resolve
from lsmcore.study.settings.yaml_text import (
    TEXT_KEYS,
    Spellings,
    check_yaml,
    keys_in,
    respelled,
    spellings_in,
    with_plain_spaces,
)


class Invocation(NamedTuple):
    config: Mapping[str, Any]
    files: Sequence[Path]
    entries: Sequence[str]  # of --config
    is_module: bool  # then the files and entries are another workflow's


def config_of(invocation: Invocation) -> Config:
    given, files = dict(invocation.config), list(invocation.files)
    # config/config.yaml must not leak into a study that has a file of its own.
    if not files and not invocation.is_module:
        local = Path("config", "config.yaml")
        files = [local if local.is_file() else WORKFLOW / local]
        given = merged(_read(files[0]), given)
    elif not invocation.is_module and any(_text(path) != decode(path)[0] for path in files):
        given = reduce(merged, map(_read, files))  # Snakemake took no-break spaces for letters
    spellings = _spellings_in_entries(invocation.entries)
    for path in files:
        text = _text(path)
        if not invocation.is_module:
            check_yaml(path, text)
        with suppress(InputError):  # another workflow's file need not be plain YAML
            spellings = spellings_in(path, text) | spellings
    given = respelled(given, spellings)
    if not invocation.is_module:
        given = merged(given, parse_entries(invocation.entries))
    return resolve(given, files)


def refuse_lost_config_files(words: Sequence[str]) -> None:
    if sum(word.partition("=")[0] in CONFIG_FILES for word in words) > 1:
        raise InputError("Snakemake reads only the last --configfile. List all files after one.")


def _text(path: Path) -> str:
    return with_plain_spaces(decode(path)[0])


def _read(path: Path) -> dict[str, Any]:
    return keys_in(path, _text(path))


def _spellings_in_entries(entries: Sequence[str]) -> Spellings:
    spellings = {}
    for key, _, text in (entry.partition("=") for entry in entries):
        for number in (int, float) if key in TEXT_KEYS else ():
            with suppress(ValueError):
                spellings[key, repr(number(text))] = text
    return spellings
