"""Hand the keys of `lsmcore.keys.files` to the readers of networks and pictures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsmcore.io.formats.contents import EdgeChoices
from lsmcore.io.formats.network import Geometry, read_files, read_phases
from lsmcore.keys.files import EdgeOptions
from lsmcore.model.point_files import point_choices


def geometry_in(paths: Mapping[str, str | Path], options: Mapping[str, Any]) -> Geometry:
    """`paths` has `phases`, or `points` and perhaps a file of springs."""
    if "phases" in paths:
        return read_phases(paths["phases"], **options)
    of_edges = EdgeChoices(**{k.removeprefix("edge_"): options.get(k) for k in EdgeOptions._fields})
    adjacency, edges = paths.get("adjacency"), paths.get("edges")
    return read_files(paths["points"], adjacency, edges, point_choices(options), of_edges)
