"""The first stage: a point set, and evidence of what it is like."""

from math import isnan
from typing import Any

import numpy as np
from msgspec.structs import asdict

from lsmcore.errors import InputError
from lsmcore.io.storage.meanings import GEOMETRY
from lsmcore.io.storage.netcdf import Meaning
from lsmcore.model.box import box_of
from lsmcore.points import diagnostics
from lsmcore.points.pointset import PointSet
from lsmcore.points.profiles import SMALL_WAVENUMBER_BINS
from lsmcore.study.planning.recipes import GeneratedPoints, Points
from lsmcore.study.quantity import Quantity
from lsmcore.study.settings.functions import PATTERN
from lsmcore.study.stages.calls import call, title_of
from lsmcore.study.stages.geometry import BOX_VARIABLES, box_in, box_row
from lsmcore.study.stages.rows import Row, Variable
from lsmcore.study.stages.task import Task
from lsmcore.utils.arrays import Floats

_INFO = {
    "chi_actual": "chi of the whole shells that were constrained",
    "n_modes": "constrained wavevectors, one of each opposite pair",
    "max_structure_factor": "largest S(k) measured on the constrained wavevectors",
    "failed_starts": "starts that got stuck and were tried again",
    "target_misfit": "largest (sqrt S(k) - sqrt target)^2 on the constrained wavevectors",
    "centroid_offset": "RMS distance of the points from their cells' centroids, in mean spacings",
}
_BOND_ORDER = {
    2: {"psi6_local": "mean of |psi6| over the points", "psi6_global": "|mean of psi6|"},
    3: {"q6_local": "mean of Steinhardt's q6", "q6_global": "Steinhardt's Q6 of the whole set"},
}
_SPREAD = "standard deviation of the Voronoi cells' volumes, over their mean"
_TOO_SMALL = "the box is too small to hold each point's neighbours"
_MOST_PIXELS = 2**22  # their Fourier transforms could need more memory than a coarse lattice
VARIABLES = {
    "positions": Variable(GEOMETRY["positions"], ("node", "axis"), ragged=True),
    **BOX_VARIABLES,
    "file": Variable(Meaning("1", "the user's file of points")),
    "structure_factor": Variable(Meaning("1", "S(k), averaged in each bin"), ("wavenumber",)),
    "long_waves": Variable(Meaning("1", "S(k) at small k, in finer bins"), ("small_wavenumber",)),
    "pair_correlation": Variable(Meaning("1", "g(r)"), ("distance",)),
    "number_variance": Variable(Meaning("1", "variance of the count in a ball"), ("radius",)),
    "autocovariance": Variable(Meaning("1", "of a picture's phases"), ("pixel_distance",)),
    "spectral_density": Variable(
        Meaning("pixel^dim", "the autocovariance's Fourier transform"), ("pixel_wavenumber",)
    ),
}


def run(settings: Points, before: None, task: Task) -> Row:
    row: Row = {}
    if isinstance(settings, GeneratedPoints):
        points = _generate(settings, task)
    else:
        (row["file"],) = (paths := settings.files.of(task.realization)).values()
        if "phases" in paths:
            return row | _of_picture(row["file"], settings.files.options)
        if not (read := _read(row["file"], settings.files.options)):
            return row
        points = read
    for name in filter(points.info.__contains__, _INFO):
        row[name] = Quantity(float(points.info[name]), "1", _INFO[name])
    order, closest_pair = diagnostics.neighbourhood(points)
    for (name, description), value in zip(_BOND_ORDER[points.dim].items(), order, strict=True):
        row[name] = Quantity(value, "1", description, _TOO_SMALL if isnan(value) else "")
    spectrum = diagnostics.spectrum(points)
    if settings.order_metrics:
        row |= _order_metrics(points, *spectrum)
        lengths, values = (each[spectrum[0] < SMALL_WAVENUMBER_BINS[0]] for each in spectrum)
        row["long_waves"] = diagnostics.binned(lengths, values, *SMALL_WAVENUMBER_BINS).values
    closest = "smallest distance between two points, in mean spacings"
    return row | {
        "positions": points.positions,
        **box_row(points.box),
        "closest_pair": Quantity(closest_pair, "1", closest),
        "structure_factor": diagnostics.binned(*spectrum).values,
        "pair_correlation": diagnostics.pair_correlation(points).values,
        "number_variance": diagnostics.number_variance(points).values,
    }


def restore(settings: Points, row: Row, before: None, task: Task) -> PointSet | None:
    """None for a picture, or for a file with no box."""
    if not len(row.get("positions", ())) or (box := box_in(row)) is None:
        return None
    info: dict[str, float | int | str] = {}
    if isinstance(settings, GeneratedPoints):
        info = {"pattern": title_of(settings.pattern), "seed": int(row["seed"])}
    else:
        info = {"pattern": "file", "file": settings.files.of(task.realization)["points"]}
    info |= {name: float(row[name]) for name in _INFO if not isnan(row.get(name, np.nan))}
    return PointSet(row["positions"], box, info)


def _order_metrics(points: PointSet, lengths: Floats, values: Floats) -> Row:
    from lsmcore.points import cells, order  # which other studies are spared

    fit = order.hyperuniformity_of(lengths, values)
    too_few = "the box has too few wavevectors"
    why = too_few if isnan(fit.index) else "S(k) vanishes at small k, as no power law does"
    numbers = {
        "hyperuniformity_index": (fit.index, "H: S(k) extrapolated to 0, over its peak", why),
        "hyperuniformity_index_error": (fit.index_error, "its standard error", why),
        "hyperuniformity_exponent": (fit.exponent, "alpha: slope of log S(k) at small k", why),
        "hyperuniformity_exponent_error": (fit.exponent_error, "its standard error", why),
        "order_metric": (order.order_metric_of(values, points.n_points), "tau", too_few),
        "cell_volume_spread": (float(cells.cell_volumes(points).std()), _SPREAD, ""),
    }
    return {
        k: Quantity(x, "1", text, reason * isnan(x)) for k, (x, text, reason) in numbers.items()
    }


def _read(path: str, options: dict[str, Any]) -> PointSet | None:
    from lsmcore.model.point_files import points_from  # which a generated study is spared

    found = points_from(path, options)
    if found.positions.shape[1] == 1:
        raise InputError(f"{path} has one coordinate; a study needs points in 2D or 3D.")
    return None if found.box is None else PointSet(found.positions, found.box)


def _of_picture(path: str, options: dict[str, Any]) -> Row:
    from lsmcore.io.formats.labels import phases_in  # which a generated study is spared
    from lsmcore.network.composites.correlation import two_point_statistics

    known, resolution = options["phase_stiffness"], options.get("resolution", 1.0)
    labels = phases_in(path, known, resolution, options.get("box"), options.get("threshold"))
    if labels.size > _MOST_PIXELS:
        return {}
    autocovariance, spectral_density = two_point_statistics(labels)
    return {"autocovariance": autocovariance, "spectral_density": spectral_density}


def _generate(settings: GeneratedPoints, task: Task) -> PointSet:
    box = box_of(**asdict(settings.shape)) if settings.shape.aspect_ratio else None
    made = call(PATTERN, settings.pattern, task.seed, box=box, checkpoint=task.checkpoint)
    try:
        points = _as_points(made, box)
        if points.dim != settings.shape.dim:
            raise InputError(f"They are {points.dim}D, but dim is {settings.shape.dim}.")
    except InputError as error:
        name = title_of(settings.pattern)
        raise InputError(f"{name} must return a PointSet or (N, dim) positions. {error}") from None
    return points


def _as_points(made: Any, box: Floats | None) -> PointSet:
    if isinstance(made, PointSet):
        return made
    if box is None:
        raise InputError("To return bare positions, it must take the parameter box.")
    if np.ndim(made) != 2 or np.shape(made)[1] != len(box) or not len(made):
        raise InputError(f"It returned a {type(made).__name__} of shape {np.shape(made)}.")
    return PointSet(made, box)
