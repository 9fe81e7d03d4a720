"""How a network would take the first leg of a load, if nothing yielded or broke."""

from typing import NamedTuple

import numpy as np

from lsmcore.elements.choice import elastic_elements_of
from lsmcore.loads.path import LoadPath, cut_short
from lsmcore.network.springs import SpringNetwork
from lsmcore.problem.surfaces import time_to_surface
from lsmcore.results.result import Result
from lsmcore.results.snapshots import row_states
from lsmcore.simulation import simulate
from lsmcore.utils.arrays import Floats

# A force below this share of the largest is rounding.
ROUNDING = 1e-10


class ElasticLeg(NamedTuple):
    """It goes on for ever. Forces are along the springs, and rates are per unit of time."""

    result: Result
    forces: Floats
    force_rates: Floats
    first_yield_time: float

    def on_curve(self, time: float) -> tuple[float, float]:
        """The strain and the stress."""
        share = time / self.result.time[-1]
        strain, stress = (
            float(each[0] + (share * (each[-1] - each[0]) if each[-1] != each[0] else 0.0))
            for each in self.result.curve
        )
        return strain, stress


def elastic_leg(network: SpringNetwork, path: LoadPath) -> ElasticLeg:
    first = cut_short(path, path.times[1])
    result = simulate(network.replace(limit=np.inf, ductility=np.inf), first, progress=False)
    start, end, duration = result.snapshots[0], result.final, first.times[1]
    rates = (end.forces - start.forces) / duration
    change = row_states(end).forces - row_states(start).forces
    first_yield = time_to_yield(network, row_states(start).forces, change / duration)
    return ElasticLeg(result, start.forces, rates, first_yield)


def time_to_yield(network: SpringNetwork, forces: Floats, rates: Floats) -> float:
    """From the forces of its elastic elements' rows, and their steady rates."""
    elements = elastic_elements_of(network)
    start, change = elements.surface_components(forces), elements.surface_components(rates)
    if start is not None and change is not None:
        return float(time_to_surface(start, change).min())
    moves = np.abs(rates) > ROUNDING * np.abs(rates).max()
    limits = np.where(rates > 0, network.tension_limit, -network.compression_limit)
    moves &= (rates > 0) | (network.ductility > 0) | network.breaks_in_compression
    return float(np.min((limits - forces)[moves] / rates[moves], initial=np.inf))
