"""The little that a plan must know of what is inside users' files."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError
from lsmcore.io.formats.suffixes import suffix_of
from lsmcore.study.settings.sources import find_files


def samples_of(
    group: dict[str, Any], folder: Path, to_fetch: Collection[str]
) -> list[dict[str, Any]]:
    """A catalogue of unit cells is a group for each, unless the config chooses one."""
    if suffix_of(Path(group.get("points", ""))) != ".lat" or group.keys() & {
        "frame",
        "array",
        "chi",
    }:
        return [group]
    from lsmcore.io.formats.source import Source  # which other studies are spared
    from lsmcore.io.formats.unit_cells import cells_in

    first, *others = find_files(group, folder, to_fetch)
    if not Path(first["points"]).exists():
        raise InputError(f"To take every cell of {first['points']}, fetch it before the study.")
    names = [cell.name for cell in cells_in(Source(Path(first["points"])))]
    if others and len(names) == 1:  # files of one cell each are realizations, as any files are
        return [group]
    counts, prefix = Counter(names), f"{group['label']} " if "label" in group else ""
    labels = [
        name if name and counts[name] == 1 else f"{name} ({k})" for k, name in enumerate(names)
    ]
    return [group | {"frame": k, "label": prefix + label} for k, label in enumerate(labels)]


def with_includes(path: str) -> list[str]:
    """So that a change in a file that an .inp includes reruns the study too."""
    if suffix_of(Path(path)) == ".inp":
        from lsmcore.io.formats.abaqus.cards import included_by
        from lsmcore.io.formats.text import File

        with suppress(InputError):  # which is its realization's to report
            return [path, *map(str, included_by(File(Path(path))))]
    return [path]
