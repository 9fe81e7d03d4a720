"""Hand the keys of `lsmcore.keys.files` to the readers of points."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.points import choices_of, points_in
from lsmcore.io.formats.source import Source
from lsmcore.keys.files import SPRING_KEYS


def points_from(path: str | Path, options: Mapping[str, Any]) -> Contents:
    return points_in(Source(Path(path)), point_choices(options))


def point_choices(options: Mapping[str, Any]) -> Choices:
    return choices_of(**{key: options[key] for key in options if key not in SPRING_KEYS})
