"""The element type that a network stands for."""

import numpy as np

from lsmcore.elements.base import Elements
from lsmcore.elements.fibres import FibreStruts
from lsmcore.elements.springs import Springs
from lsmcore.elements.struts import ElasticStruts
from lsmcore.network.springs import SpringNetwork
from lsmcore.network.struts import StrutNetwork


def elements_of(network: SpringNetwork) -> Elements:
    """Only struts that can flow need fibres."""
    if not (isinstance(network, StrutNetwork) and network.rigid_joints):
        return Springs(network)
    has_limit = np.minimum(network.tension_limit, network.compression_limit) < np.inf
    can_flow = np.any(has_limit & (network.ductility > 0))
    return FibreStruts(network) if can_flow else ElasticStruts(network)


def elastic_elements_of(network: SpringNetwork) -> Elements:
    """Those with the fewest rows that have the network's stiffness."""
    return ElasticStruts(network) if network.n_rotations else Springs(network)
