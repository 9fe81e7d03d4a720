"""A network from a user's files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lsmcore.errors import InputError
from lsmcore.io.formats.binary.archives import holds_arrays
from lsmcore.io.formats.binary.variables import springs_among
from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.labels import read_labels
from lsmcore.io.formats.plausible import check_springs
from lsmcore.io.formats.points import choices_of, points_in
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.springs import refuse_ties, springs_in
from lsmcore.io.formats.tables.edges import EdgeChoices
from lsmcore.io.formats.text import FileError
from lsmcore.network.composites.phases import labelled_network
from lsmcore.network.cutting.specimens import TESSELLATIONS, specimen_from_points
from lsmcore.network.springs import PAPER_LIMIT, SpringNetwork, keywords_of
from lsmcore.points.pointset import PointSet
from lsmcore.utils.arguments import as_path, expect


class Geometry(NamedTuple):
    """The keywords of `SpringNetwork` that files fix, and the formats that they were in.

    `keywords` has positions and box. It has springs only if the files gave some.
    """

    keywords: dict[str, Any]
    points_format: str
    springs_format: str | None

    def joined(self, kind: str = "delaunay") -> dict[str, Any]:
        """The keywords, with the springs of a tessellation if the files gave none."""
        if "springs" in self.keywords:
            return self.keywords
        if self.keywords["box"] is None:
            network = specimen_from_points(self.keywords["positions"], kind)
        else:
            network = TESSELLATIONS[kind](PointSet(**self.keywords))
        return {name: getattr(network, name) for name in ("positions", "springs", "box", "offsets")}

    def describe(self, network: SpringNetwork, kind: str = "delaunay") -> str:
        """One line on what was read, for the `network` that was built from it."""
        box = network.box
        sides = "no box" if box is None else "box " + " x ".join(f"{side:g}" for side in box)
        springs = f"{network.n_springs} springs ({self.springs_format or kind.title()})"
        return f"{self.points_format}, {network.dim}D, {network.n_nodes} nodes, {springs}, {sides}"


def read_network(
    path: str | Path,
    box: Sequence[float] | None = None,
    *,
    adjacency: str | Path | None = None,
    edges: str | Path | None = None,
    columns: str | None = None,
    frame: int | None = None,
    first_node: int | None = None,
    edge_columns: str | None = None,
    fractional: bool = False,
    periodic: bool = True,
) -> SpringNetwork:
    """Read points as `read_points` does, with the springs given, the file's own, or Delaunay's.

    Args:
        adjacency: a file with a symmetric matrix of 0 and 1.
        edges: a file with a row for each spring: its two nodes and, optionally, its properties.
        first_node: 0 or 1, where the edge list does not show which.
        edge_columns: names for its columns, such as "i,j,stiffness,limit".
        periodic: False for a specimen with free edges, which has no box.
    """
    choices = choices_of(box, columns, frame, fractional, periodic)
    geometry = read_files(path, adjacency, edges, choices, EdgeChoices(first_node, edge_columns))
    return SpringNetwork(**geometry.joined())


def read_geometry(
    path: str | Path,
    box: Sequence[float] | None = None,
    adjacency: str | Path | None = None,
    edges: str | Path | None = None,
    columns: str | None = None,
    frame: int | None = None,
    first_node: int | None = None,
    edge_columns: str | None = None,
    *,
    fractional: bool = False,
    periodic: bool | None = True,
) -> dict[str, Any]:
    """The keywords of `SpringNetwork` that the files fix: "springs" only if they gave some."""
    choices = choices_of(box, columns, frame, fractional, periodic)
    edge_choices = EdgeChoices(first_node, edge_columns)
    return read_files(path, adjacency, edges, choices, edge_choices).keywords


def read_phases(
    path: str | Path,
    phase_stiffness: Mapping[Any, float],
    phase_limit: Mapping[Any, float] | None = None,
    resolution: float | None = None,
    box: Sequence[float] | None = None,
) -> Geometry:
    """A composite from a picture of its phases. Labels may be text, as they are in JSON."""
    stiffness, limit = (
        {int(k): v for k, v in (by or {}).items()} for by in (phase_stiffness, phase_limit)
    )
    limit = dict.fromkeys(stiffness, PAPER_LIMIT) | limit
    if strangers := limit.keys() - stiffness.keys():
        raise InputError(f"The label {min(strangers)} has a limit but no stiffness.")
    fineness = 1.0 if resolution is None else resolution
    network = labelled_network(read_labels(path), stiffness, limit, resolution=fineness, box=box)
    return Geometry(keywords_of(network), "picture of phases", "a lattice")


def read_files(
    path: str | Path,
    adjacency: str | Path | None,
    edges: str | Path | None,
    choices: Choices,
    edge_choices: EdgeChoices,
) -> Geometry:
    """A file of springs takes the place of any that the points' file has."""
    if adjacency is not None and edges is not None:
        raise InputError("Give the springs either as an adjacency matrix or as an edge list.")
    if edge_choices.first_node not in (None, 0, 1):
        raise InputError(f"first_node must be 0 or 1, not {edge_choices.first_node!r}.")
    if edge_choices.columns is not None:
        expect("edge_columns", edge_choices.columns, str)
    source = Source(as_path("path", path))
    contents = points_in(source, choices)
    springs, origin = contents.springs, "the file's own"
    if adjacency is not None or edges is not None:
        role = "edges" if adjacency is None else "adjacency"
        source = Source(as_path(role, edges if adjacency is None else adjacency))
        springs = springs_in(source, role, contents, edge_choices, choices.frame)
        plain = "edge list" if adjacency is None else "adjacency matrix"
        origin = plain if source.kind == "text" else source.kind
    elif holds_arrays(source) and not springs:
        springs = springs_among(source, contents, edge_choices, None)
        if not springs:
            edge_choices.refuse(source.path, "points without an edge list")
    else:
        edge_choices.refuse(source.path, "points without an edge list")
    keywords = {"positions": contents.positions, "box": contents.box}
    if not springs:
        return Geometry(keywords, contents.format, None)
    checked = _checked(source.path, replace(contents, springs=springs))
    return Geometry(keywords | checked, contents.format, origin)


def _checked(path: Path, contents: Contents) -> dict[str, Any]:
    """The springs' arrays as `SpringNetwork` holds them, with the file named in any error."""
    try:
        network = SpringNetwork(contents.positions, box=contents.box, **contents.springs)
    except InputError as error:
        raise FileError.at(path, None, str(error)) from None
    refuse_ties(path, contents)
    check_springs(path, network)
    return {name: getattr(network, name) for name in contents.springs}
