"""A model's cracked disc."""

from lsmcore.errors import InputError
from lsmcore.failure.cracks import LEAST_RADIUS, crack_test
from lsmcore.keys.failure import check_crack
from lsmcore.keys.model import Model
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork


def cracked_disc(model: Model, network: SpringNetwork) -> tuple[SpringNetwork, LoadPath]:
    check_crack(model, network.dim, network.can_break)
    cuts, box, length = model.cuts, network.cell, float(network.lengths.mean())
    if box is None:
        raise InputError("specimen crack is cut from a periodic network, and this has no box.")
    if not cuts.disc_radius and box.shortest_period / 2 < LEAST_RADIUS * length:
        raise InputError(
            "The box is too small to hold a cracked disc. Give a disc_radius, such as 30 mean "
            "lengths of a spring, and the box will be repeated."
        )
    radius = cuts.disc_radius and cuts.disc_radius * length
    tip = [cuts.tip_x, cuts.tip_y] @ box.vectors
    return crack_test(network, model.load.strain, radius=radius, tip=tip)
