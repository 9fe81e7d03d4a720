"""How many nodes and springs users' files hold, found without reading more than a few of them."""

import tempfile
from collections.abc import Mapping
from functools import partial
from itertools import chain, takewhile
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from lsmcore.errors import InputError
from lsmcore.io.formats.labels import read_labels, shape_of_picture
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.suffixes import suffix_of
from lsmcore.keys.files import SPRING_KEYS
from lsmcore.model.network_files import geometry_in
from lsmcore.network.composites.lattice import BYTES_PER_SPRING, lattice_size
from lsmcore.points.box import Box, as_typed
from lsmcore.study.planning.plan import FileSize
from lsmcore.study.planning.recipes import Files
from lsmcore.utils.input_warnings import input_warnings_to

_QUICK_BYTES, _QUICK_PIXELS = 2**21, 2**22
# A file is taken to be like one of its group whose bytes are within this factor of its own.
_ALIKE = 1.5
_LONGEST_ROW = 1_000  # bytes
_SECONDS_PER_BYTE, _MEMORY_PER_BYTE = 2e-7, 4.0
_SKIMMING = 0.1  # the share of that time which other frames take
_SECONDS_PER_SPRING = 2e-6  # of a picture's lattice
_TRAJECTORIES = ("LAMMPS dump", "extended XYZ")


def sizes_in_group(chunks: list[Files]) -> list[FileSize | None]:
    """None for files that are yet to be fetched, or cannot be read: their job will say why."""
    group = _Group()

    def attempt(files: Files) -> FileSize | None:
        try:
            return group.largest(files)
        except (InputError, OSError, MemoryError):
            return None

    with input_warnings_to(lambda text: None):  # the jobs give them
        return list(map(attempt, chunks))


class _Group:
    """Files that are read with the same options. Each is judged by those already seen."""

    def __init__(self) -> None:
        self._seen: dict[int, FileSize] = {}  # by their bytes
        self._solid_share: float | None = None

    def largest(self, files: Files) -> FileSize:
        paths = max(files.paths, key=_bytes_in)
        if "phases" in paths:
            return self._of_pictures(files, paths["phases"])
        n_bytes = _bytes_in(paths)
        like = next((n for n in self._seen if n / _ALIKE <= n_bytes <= n * _ALIKE), n_bytes)
        if like not in self._seen:
            self._seen[like] = _of_points(paths, files.options)
        size, factor = self._seen[like], n_bytes / like
        counts = {name: round(getattr(size, name) * factor) for name in ("n_nodes", "n_springs")}
        return replace(size, **counts)

    def _of_pictures(self, files: Files, longest: str) -> FileSize:
        """A picture's bytes say nothing of its pixels, but its header does."""
        options = files.options
        labels_in = partial(read_labels, threshold=options.get("threshold"))
        shapes = {each["phases"]: shape_of_picture(each["phases"]) for each in files.paths}
        known = {path: shape for path, shape in shapes.items() if shape}
        if longest not in known:
            known[longest] = labels_in(longest).shape
        path, shape = max(known.items(), key=lambda item: prod(item[1]))
        void = [int(k) for k, stiffness in options["phase_stiffness"].items() if not stiffness]
        if self._solid_share is None and void and prod(shape) <= _QUICK_PIXELS:
            self._solid_share = 1 - float(np.isin(labels_in(path), void).mean())
        box = Box(as_typed(options.get("box", shape[::-1]))).sides
        if len(box) != len(shape):
            raise InputError(f"{path} is {len(shape)}D, but the box has {len(box)} sides.")
        whole = lattice_size(box, (box / shape[::-1]).min() / options.get("resolution", 1.0))
        n_nodes, n_springs = (round(n * (self._solid_share or 1.0)) for n in whole)
        building = _SECONDS_PER_SPRING * whole[1], BYTES_PER_SPRING * whole[1]  # void and all
        return FileSize(n_nodes, n_springs, len(shape), *building)


def _bytes_in(paths: Mapping[str, str]) -> int:
    return max(sum(Path(path).stat().st_size for path in paths.values()), 1)


def _of_points(paths: Mapping[str, str], options: Mapping[str, Any]) -> FileSize:
    sources = {key: Source(Path(path)) for key, path in paths.items()}
    if all(map(_is_quick, sources.values())):
        return _read(paths, options)
    options = {k: v for k, v in options.items() if k not in SPRING_KEYS or len(paths) == 1}
    points, is_one_frame = sources["points"], "frame" not in options
    held = {key: each.size() for key, each in sources.items() if each.kind not in _TRAJECTORIES}
    if not is_one_frame and "points" not in held:
        size = _of_first_frame(points, options)
    elif is_one_frame and "box" in options and (n_rows := _rows_in(points)):
        size = FileSize(n_rows, 0, Box(as_typed(options["box"])).dim)
    else:
        size = _read({"points": paths["points"]}, options)
    # A large matrix of springs goes unread, and counts as a triangulation's.
    listed = _rows_in(sources["edges"]) if "edges" in sources and is_one_frame else 0
    return replace(
        size,
        n_springs=listed or size.n_springs,
        reading_seconds=_SECONDS_PER_BYTE * (sum(held.values()) + _SKIMMING * _bytes_in(paths)),
        reading_bytes=_MEMORY_PER_BYTE * sum(held.values()),
    )


def _is_quick(source: Source) -> bool:
    with source.open() as stream:
        return len(stream.read(_QUICK_BYTES)) < _QUICK_BYTES


def _read(paths: Mapping[str, str], options: Mapping[str, Any]) -> FileSize:
    found = geometry_in(paths, options).keywords
    n_nodes, dim = found["positions"].shape
    return FileSize(n_nodes, len(found.get("springs", ())), dim)


def _rows_in(source: Source) -> int:
    """Of a table; 0 for any other file."""
    if source.kind != "text":
        return 0
    with source.open() as stream:
        count = sum(block.count(b"\n") for block in iter(partial(stream.read, 2**20), b""))
        return count if count * _LONGEST_ROW > stream.tell() else 0


def _of_first_frame(source: Source, options: Mapping[str, Any]) -> FileSize:
    """The second begins as the first does: with a heading, or with the number of atoms."""
    lines = source.raw_lines()
    first = next(filter(str.strip, lines))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"frame{suffix_of(source.path)}")
        with copy.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in chain([first], takewhile(first.__ne__, lines)))
        return _read({"points": str(copy)}, {**options, "frame": 0})
