"""Hand the keys of `lsmcore.keys.files` to the readers of points."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.points import choices_of, points_in
from lsmcore.io.formats.repeats import without_copies
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import warn_at
from lsmcore.keys.files import SPRING_KEYS


def points_from(path: str | Path, options: Mapping[str, Any]) -> Contents:
    """Each point once, though a drawing may have copies of it for its springs to end on."""
    found = points_in(Source(Path(path)), point_choices(options))
    if found.box is None:
        return found
    positions = without_copies(found.positions, found.box)
    if count := len(found.positions) - len(positions):
        warn_at(Path(path), None, f"{count} points are copies of others, and count once.")
    return replace(found, positions=positions)


def point_choices(options: Mapping[str, Any]) -> Choices:
    return choices_of(**{key: options[key] for key in options if key not in SPRING_KEYS})
