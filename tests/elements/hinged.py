"""An element type that lsmcore does not have: a bar with a rotational spring at each end, in 2D.

Each node turns by θ, and a bar's chord by ψ. Its rows are its elongation, and ℓ(θ − ψ) at each end.
"""

from dataclasses import fields

import numpy as np

from lsmcore.elements.base import ElementRows, Elements
from lsmcore.linalg.csr import from_blocks
from lsmcore.problem.laws import Laws


class HingedBars(Elements):
    """All three rows have the law of the network's spring."""

    def rows(self):
        network, n_nodes = self.network, self.network.n_nodes
        along, across = network.directions, network.directions @ [[0, 1], [-1, 0]]
        sides = np.stack([along, -across, -across], axis=1)  # (bars, 3 rows, 2 axes)
        turns = np.multiply.outer(network.lengths, [[0, 0], [1, 0], [0, 1]])
        values = np.concatenate([-sides, sides, turns], axis=2).reshape(-1, 6)
        shifts = (2 * network.springs[:, :, None] + [0, 1]).reshape(-1, 4)
        columns = np.hstack([shifts, 2 * n_nodes + network.springs]).repeat(3, axis=0)
        by_strain = np.einsum("mra,mb->mrab", sides, network.vectors).reshape(-1, 2, 2)
        by_strain = (by_strain + by_strain.swapaxes(1, 2)) / 2
        return ElementRows(
            compatibility=from_blocks(values, columns),
            stretches=by_strain[:, [0, 0, 1], [0, 1, 1]],
            laws=Laws(*(getattr(network, field.name).repeat(3) for field in fields(Laws))),
            element=np.arange(network.n_springs).repeat(3),
            own_nodes=np.arange(n_nodes),
        )

    def quantities(self, state, own_dofs):
        names = ("forces", "plastic_elongations", "accumulated_flow")
        return {name: getattr(state, name)[::3] for name in names}
