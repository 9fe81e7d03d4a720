"""Find the files of a group under `files`, and pair them."""

import glob
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError
from lsmcore.keys.files import KEYS_FOR, PATH_KEYS
from lsmcore.keys.study import GroupPlace
from lsmcore.utils.limits import MAX_FILE_BYTES


def find_files(
    group: Mapping[str, Any], folder: Path, expected: Collection[str] = ()
) -> list[dict[str, str]]:
    """For each realization, its points file and its springs file, paired by what * matched.

    `expected` names files that count though they have yet to be fetched.
    """
    first = _checked_kind(group)
    found = {key: _matches(group[key], folder, expected) for key in PATH_KEYS if key in group}
    for key, paths in found.items():
        if key != first and "*" not in group[key]:  # one file of springs serves them all
            found[key] = dict.fromkeys(found[first], paths[()])
        elif lone := paths.keys() ^ found[first].keys():
            path = (found[first] | paths)[min(lone)]
            raise InputError(f"{path} has no partner: each points file needs its {key} file.")
    order = sorted(found[first], key=lambda stars: _natural("/".join(stars)))
    return [{key: paths[stars] for key, paths in found.items()} for stars in order]


def _checked_kind(group: Mapping[str, Any]) -> str:
    """Whether a group is of "points" or of pictures of "phases"."""
    if "adjacency" in group and "edges" in group:
        raise InputError("Config: a group of files has both adjacency and edges. Keep one.")
    kind = "phases" if "phases" in group else "points"
    for key in ("points",) if kind == "points" else ("phase_stiffness",):
        if key not in group:
            raise InputError(f"Config: {key!r} is a required key of a group of {kind}.")
    for key in group:
        if key not in (kind, *KEYS_FOR[kind], *GroupPlace._fields):
            raise InputError(f"Config: {key} does not apply to a group of {kind}. Leave it out.")
    return kind


def _matches(pattern: str, folder: Path, expected: Collection[str]) -> dict[tuple[str, ...], str]:
    pieces = str(Path(pattern).expanduser()).split("*")
    stars = re.compile("([^/]*)".join(map(re.escape, pieces)))
    names = glob.glob("*".join(map(glob.escape, pieces)), root_dir=folder)  # noqa: PTH207
    paths = {
        match.groups(): folder / name
        for name in (*names, *expected)
        if (match := stars.fullmatch(name)) and (name in expected or (folder / name).is_file())
    }
    if not paths:
        raise InputError(f"No file matches {folder / pattern}. Check files and data_folder.")
    for path in paths.values():
        if path.exists() and path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES / 2**30:g} GiB.")
    return {key: str(path) for key, path in paths.items()}


def _natural(name: str) -> list[Any]:
    """Orders config2 before config10."""
    parts = re.split(r"([0-9]+)", name)
    return [[int(part) if i % 2 else part for i, part in enumerate(parts)], name]
