"""A model's load, and its run."""

from typing import Any

from lsmcore.errors import InputError
from lsmcore.keys.model import Model
from lsmcore.loads.builders import strain
from lsmcore.loads.grips import grip
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.results.result import Result
from lsmcore.simulation import simulate


def load_path(model: Model, network: SpringNetwork) -> LoadPath:
    case = model.load
    if model.cuts.specimen == "gripped":  # whose sides are always free
        return grip(case.strain, str(case.direction), depth=model.cuts.grip_depth).on(network)
    if network.box is None:
        raise InputError("The network has no periodic box. Test it with specimen: gripped.")
    return strain(case.strain, case.direction, free_sides=case.free_sides).on(network)


def as_tested(model: Model, network: SpringNetwork) -> tuple[SpringNetwork, LoadPath]:
    """With its load. A cracked disc is cut only here, since its rim follows the whole's moduli."""
    if model.cuts.specimen != "crack":
        return network, load_path(model, network)
    from lsmcore.model.cracks import cracked_disc  # most runs are spared its imports

    return cracked_disc(model, network)


def solve(model: Model, network: SpringNetwork, path: LoadPath, **how: Any) -> Result:
    """`how` are the keywords of `simulate` that are no part of a model, such as `threads`."""
    return simulate(network, path, **model.method.keywords(), **how)
