"""The files of a new study: an example's config, with every key explained, and what it names."""

import json
import re
import textwrap
from math import inf
from pathlib import Path

import yaml

from lsmcore.study.layout import examples
from lsmcore.study.settings.config import Config, resolve
from lsmcore.study.settings.functions import choices_of


def starting_files(example: str) -> dict[Path, str | bytes]:
    """By their paths in the new folder, the config first."""
    source = examples()[example]
    text = source.read_text(encoding="utf-8")
    config = resolve(yaml.safe_load(text), [source])
    named = {function.file.absolute() for function in config.functions.values() if function.file}
    if config.values["files"] and not config.values["data_source"]:
        named |= set((source.parent / config.values["data_folder"]).iterdir())
    files: dict[Path, str | bytes] = {Path("config", "config.yaml"): _commented(text, config)}
    return files | {"config" / p.relative_to(source.parent): p.read_bytes() for p in sorted(named)}


def _commented(text: str, config: Config) -> str:
    own = re.sub(
        r"^(\w+):", lambda key: f"\n{_comment(key[1], config)}\n{key[0]}", text, flags=re.M
    )
    others = [
        f"{_comment(key, config)}\n# {key}: {'.inf' if value == inf else json.dumps(value)}"
        for key, value in config.values.items()
        if key not in config.given
    ]
    heading = "# The other keys, at their defaults. A list in place of a value sweeps most of them."
    return "\n\n".join([own.strip(), heading, *others]) + "\n"


def _comment(key: str, config: Config) -> str:
    rule = config.rules[key]
    choices = ", ".join(map(str, choices_of(key, rule)))
    text = rule["description"] + (f" Choose from: {choices}." if choices else "")
    return textwrap.fill(text, 100, initial_indent="## ", subsequent_indent="## ")
