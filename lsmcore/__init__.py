"""Exact, event-by-event plasticity of disordered spring networks.

>>> import lsmcore
>>> points = lsmcore.stealthy_points(150, chi=0.4, seed=1)
>>> result = lsmcore.simulate(lsmcore.delaunay_network(points))
>>> strain, stress = result.curve
>>> 0.012 < lsmcore.properties(result).tensile_strength < 0.017
True

The names in `__all__`, here and in `lsmcore.sweeping`, are the public API. Each is imported when
first used, so that the command line and the Snakefile start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lsmcore._api import *  # noqa: F403

__version__ = "0.1.0"

_HOMES = {
    "errors": "InputError LsmError SolverError",
    "points.anneal": "Schedule",
    "points.controls": "lattice_points poisson_points",
    "points.pointset": "PointSet",
    "points.stealthy": "stealthy_points",
    "network.delaunay": "delaunay_network",
    "network.laws": "as_bars with_hardening with_strength_disorder",
    "network.rigidity": "Rigidity",
    "network.springs": "SpringNetwork",
    "mechanics.elastic": "elastic_tensor",
    "mechanics.energy": "energies",
    "mechanics.limit_analysis": "collapse_time limit_load",
    "mechanics.loads": "Load constrain force move pin strain",
    "mechanics.observables": "Properties poisson_ratio properties",
    "mechanics.result": "CollapseError EventKind Result",
    "mechanics.verify": "verify",
    "simulation": "rigidity simulate",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'lsmcore' has no attribute {name!r}")
    return getattr(import_module(f"lsmcore.{_HOME_OF[name]}"), name)
