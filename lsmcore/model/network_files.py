"""Hand the keys of `lsmcore.keys.files` to the readers of networks and pictures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsmcore.io.formats.network import Geometry, read_files, read_phases
from lsmcore.io.formats.tables.edges import EdgeChoices
from lsmcore.model.point_files import point_choices


def geometry_in(paths: Mapping[str, str | Path], options: Mapping[str, Any]) -> Geometry:
    """`paths` has `phases`, or `points` and perhaps a file of springs."""
    if "phases" in paths:
        return read_phases(paths["phases"], **options)
    of_edges = EdgeChoices(options.get("first_node"), options.get("edge_columns"))
    adjacency, edges = paths.get("adjacency"), paths.get("edges")
    return read_files(paths["points"], adjacency, edges, point_choices(options), of_edges)
