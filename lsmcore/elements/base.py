"""What the assembly needs of an element type. Adding one takes no edit there, or in a solver."""

from typing import NamedTuple, Protocol

import numpy as np

from lsmcore.linalg.csr import CSR
from lsmcore.network.springs import SpringNetwork
from lsmcore.problem.laws import Laws
from lsmcore.problem.solution import State
from lsmcore.utils.arrays import Floats, Ints


class ElementRows(NamedTuple):
    """The rows of all the elements of a network.

    The degrees of freedom are the nodes' displacements, numbered node × d + axis, and then the
    element type's *own*, such as rotations. Scale those to lengths, so that units do not matter.

    Attributes:
        compatibility: (rows, n·d + own) each row's elongation under each degree of freedom.
        stretches: (rows, d(d+1)/2) its elongation under each component a ≤ b of a symmetric strain
            of the box, where a shear counts as ε_ab + ε_ba. For a spring, ℓ nₐ n_b.
        element: (rows,) which of the network's edges each row is part of.
        own_nodes: the node of each own degree of freedom. One inside an element takes a number
            from n up.
        is_truss: whether row j is a bar along edge j, which the iterative solver needs.
    """

    compatibility: CSR
    stretches: Floats
    laws: Laws
    element: Ints
    own_nodes: Ints = np.zeros(0, dtype=np.int64)
    is_truss: bool = False


class Elements(Protocol):
    """One element on each edge of `network`, which gives the nodes and the box."""

    @property
    def network(self) -> SpringNetwork: ...

    def rows(self) -> ElementRows: ...

    def quantities(self, state: State, own_dofs: Floats) -> dict[str, Floats]:
        """What a `Snapshot` holds of each element, by the names of its attributes."""
        ...
