"""structure.nc: S(k), g(r) and the number variance of every point set, and the like of pictures."""

from typing import Any

import numpy as np

from lsmcore.io.storage.netcdf import Meaning, reading, writing
from lsmcore.network.composites.correlation import LAGS, PIXEL_WAVENUMBERS
from lsmcore.points.profiles import DISTANCES, RADII, SMALL_WAVENUMBERS, WAVENUMBERS
from lsmcore.study.layout import Layout
from lsmcore.study.planning.plan import Plan
from lsmcore.study.products.gather import (
    add_coordinates,
    batches_of,
    meaning_of,
    own_dimension,
    provenance,
)

_OF_POINTS = {
    "structure_factor": ("wavenumber", WAVENUMBERS, "1 / mean spacing"),
    "pair_correlation": ("distance", DISTANCES, "mean spacing"),
    "number_variance": ("radius", RADII, "mean spacing"),
}
_OF_ORDER = {"long_waves": ("small_wavenumber", SMALL_WAVENUMBERS, "1 / mean spacing")}
_OF_PICTURES = {
    "autocovariance": ("pixel_distance", LAGS, "pixel"),
    "spectral_density": ("pixel_wavenumber", PIXEL_WAVENUMBERS, "1 / pixel"),
}
_PROFILES = _OF_POINTS | _OF_ORDER | _OF_PICTURES


def write_structure(plan: Plan, layout: Layout) -> None:
    keys = [key for key, axis in plan.axes.items() if axis.stage == "points"]  # they come first
    sizes = {key: plan.shape[key] for key in (*keys, "realization")}
    with writing(layout.folder / "structure.nc", "structure", provenance(plan)) as output:
        add_coordinates(output, plan, keys)
        has_pictures = any("phases" in group for group in plan.config["files"])
        wanted = _OF_POINTS | (_OF_PICTURES if has_pictures else {})
        wanted |= _OF_ORDER if plan.config["order_metrics"] else {}
        for dim, values, units in wanted.values():
            name = own_dimension(plan, dim)
            output.add(name, (name,), values, Meaning(units, f"{dim}; of a bin, its middle"))
        variables: dict[str, Any] = {}
        for path, placements in batches_of(plan, layout, "points"):
            with reading(path) as file:
                for name in filter(file.variables.__contains__, _PROFILES):
                    dim, values, _ = _PROFILES[name]
                    if name not in variables:
                        chunks = (*[1] * len(keys), min(256, plan.n_realizations), len(values))
                        shape = sizes | {own_dimension(plan, dim): len(values)}
                        meaning = meaning_of(file[name])
                        variables[name] = output.reserve_padded(name, shape, meaning, chunks)
                    profiles = np.asarray(file[name][:])
                    for rows, cell, realizations in placements:
                        if not any(cell[len(keys) :]):
                            variables[name][(*cell[: len(keys)], realizations)] = profiles[rows]
