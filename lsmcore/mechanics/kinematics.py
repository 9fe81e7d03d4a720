"""A loaded network in terms of its free unknowns w: elongations are B w + g(t)."""

from functools import cached_property

import numpy as np
from scipy import sparse

from lsmcore.arrays import Floats, listing
from lsmcore.errors import InputError
from lsmcore.limits import require_memory
from lsmcore.mechanics.loadpath import LoadPath, interpolate
from lsmcore.network.constraints import eliminate, free_translations
from lsmcore.network.springs import SpringNetwork

# How far the initial state may be from balance and from the limits, relative to the limits.
START_TOLERANCE = 1e-8


class Kinematics:
    """The unknowns are the displacements that the constraints leave free, then the free strains.

    Attributes:
        compatibility: (m, unknowns) B.
        nodes: the node of each unknown; `n_nodes` for the strains.
        stretches: (m, d(d+1)/2) each spring's ℓ nₐ n_b, for a ≤ b.
        reaction_map: (m, q) the reactions that a unit force in each spring calls for.
    """

    def __init__(self, network: SpringNetwork, load: LoadPath) -> None:
        self.network, self.load = network, load
        dim, n_constraints = network.dim, load.constraints.shape[0]
        # A periodic network floats. Node 0 stands still along what the constraints leave free.
        floats = network.box is not None
        self._floating = free_translations(load.constraints, dim) if floats else np.zeros((dim, 0))
        self._basis: sparse.csr_array | None = None
        if floats and not n_constraints:
            # The paper's case, kept quick: SciPy's sparse algebra costs more than a small run.
            self._free = np.arange(dim, network.positions.size)
            self.compatibility = network.compatibility[:, dim:]
        else:
            anchor = sparse.csr_array(self._floating.T)
            anchor.resize(anchor.shape[0], network.positions.size)
            elimination = eliminate(sparse.vstack([load.constraints, anchor], format="csr"))
            if len(elimination.dependent):
                raise InputError(
                    f"Constraints {listing(elimination.dependent)} (numbered from 0) are linearly "
                    "dependent, so Assumption 1 fails. Is a node pinned twice, or pinned and moved?"
                )
            self._free, self._basis = elimination.free, elimination.basis
            self.compatibility = network.compatibility @ elimination.basis
            self._particular = elimination.particular[:, :n_constraints]
            self.reaction_map = network.compatibility @ self._particular
            couplings = float(np.sum(np.diff(self.compatibility.indptr) ** 2.0))
            require_memory(couplings, "A constraint on so many nodes", "Tie them in pairs.")
        self.nodes, self.n_displacements = self._free // dim, len(self._free)

        self.components = first, second = _UPPER[dim]
        self.stretches = network.vectors[:, first] * network.directions[:, second]
        self._multiplicity = np.where(first == second, 1.0, 2.0)
        self._loose = load.free_strain[first, second]
        # A strain unknown is a length like the others, so that one tolerance serves for all.
        self._strain_unit = 1 / network.lengths.mean()
        if self._loose.any():
            columns = (self.stretches * self._multiplicity)[:, self._loose] * self._strain_unit
            self.compatibility = sparse.hstack([self.compatibility, columns], format="csr")
            self.nodes = np.append(self.nodes, np.full(columns.shape[1], network.n_nodes))

    @property
    def n_free_strains(self) -> int:
        return len(self.nodes) - self.n_displacements

    def driven_elongations(self, strain: Floats, imposed: Floats) -> Floats:
        """g: the elongations that a strain and imposed displacements give with w = 0."""
        elongations = self.stretches @ (strain[self.components] * self._multiplicity)
        return elongations + self.reaction_map @ imposed if imposed.size else elongations

    def generalized(self, forces: Floats) -> Floats:
        """Nodal forces as they act on the unknowns."""
        on_nodes = forces[self._free] if self._basis is None else self._basis.T @ forces
        return np.append(on_nodes, np.zeros(self.n_free_strains))

    def borne(self, times: Floats) -> Floats:
        """(k, q) the part of the nodal forces that goes straight into the constraints."""
        if self._basis is None:
            return np.zeros((len(times), 0))
        return interpolate(self.load.times, self._borne, times)

    @cached_property
    def _borne(self) -> Floats:
        return self.load.forces @ self._particular

    def symmetric(self, components: Floats) -> Floats:
        """(..., d, d) tensors from their components a ≤ b."""
        first, second = self.components
        tensors = np.empty((*components.shape[:-1], self.network.dim, self.network.dim))
        tensors[..., first, second] = tensors[..., second, first] = components
        return tensors

    def strain(self, time: float | Floats, strain_unknowns: Floats) -> Floats:
        strain = self.load.strain_at(time)
        if not self.n_free_strains:
            return strain
        components = np.zeros((*np.shape(time), len(self._loose)))
        components[..., self._loose] = strain_unknowns * self._strain_unit
        return strain + self.symmetric(components)

    def displacements(self, time: float, unknowns: Floats) -> Floats:
        """(n, d) ζ. Where the network floats, its nodes' mean stays put in the box."""
        network, split = self.network, self.n_displacements
        if self._basis is None:
            relative = np.append(np.zeros(network.dim), unknowns[:split])
        else:
            relative = self._basis @ unknowns[:split] + self._particular @ self.load.imposed_at(
                time
            )
        relative = relative.reshape(-1, network.dim)
        relative -= relative.mean(axis=0) @ self._floating @ self._floating.T
        return relative + network.positions @ self.strain(time, unknowns[split:])

    def check_start(self) -> None:
        """Refuse forces that nothing resists, and an initial state that is not admissible."""
        network, forces = self.network, self.network.initial_force
        if self.load.forces.size:
            nodal = self.load.forces.reshape(len(self.load.times), -1, network.dim)
            net = np.abs(nodal.sum(axis=1) @ self._floating)
            if net.max(initial=0.0) > 1e-12 * np.abs(nodal).sum(axis=(1, 2)).max():
                raise InputError(
                    f"The forces do not sum to zero (net {net.max():.3g}), and nothing holds the "
                    "periodic network in place. Balance them or pin a node."
                )
        excess = np.maximum(forces - network.tension_limit, -network.compression_limit - forces)
        if (past := excess > START_TOLERANCE * network.force_scale).any():
            raise InputError(
                f"The initial forces of springs {listing(np.flatnonzero(past))} are past their "
                f"limits, by up to {excess.max():.3g}. Lower initial_force or raise the limits."
            )
        if forces.any() or self.load.forces[0].any():
            net = self.compatibility.T @ forces - self.generalized(self.load.forces_at(0.0))
            net[self.n_displacements :] = 0.0
            scale = (self.compatibility != 0).T @ np.maximum(network.force_scale, np.abs(forces))
            if (off := np.abs(net) > START_TOLERANCE * scale).any():
                raise InputError(
                    f"The initial forces are out of balance at nodes "
                    f"{listing(np.unique(self.nodes[off]))}, by up to {np.abs(net).max():.3g}. "
                    "initial_force must balance the nodal forces at time 0, to full precision."
                )


_UPPER = {dim: np.triu_indices(dim) for dim in (1, 2, 3)}
