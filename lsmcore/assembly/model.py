"""A loaded network in terms of its free unknowns w: elongations are B w + g(t)."""

from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from lsmcore.assembly.constraints import eliminate, free_translations, with_anchor
from lsmcore.errors import InputError
from lsmcore.linalg.csr import from_scipy, hstack, matmul, matvec, rmatvec, to_scipy
from lsmcore.loads.path import LoadPath, interpolate
from lsmcore.network.springs import AXES, SpringNetwork
from lsmcore.utils.arrays import Floats, listing
from lsmcore.utils.limits import require_memory

# How far the initial state may be from balance and from the limits, relative to the limits.
START_TOLERANCE = 1e-8
# Forces that reach the limit load within this share of a leg's end cause no collapse.
LAST_MOMENT = 1e-10
_UPPER = {dim: np.triu_indices(dim) for dim in (1, 2, 3)}


class Kinematics:
    """The unknowns are the displacements that the constraints leave free, then the free strains.

    Attributes:
        compatibility: (m, unknowns) B.
        nodes: the node of each unknown; `n_nodes` for the strains.
        stretches: (m, d(d+1)/2) each spring's ℓ nₐ n_b, for a ≤ b.
        reaction_map: (m, q) the reactions that a unit force in each spring calls for.
            Constraints that repeat one another share theirs equally.
        strain_weights: how often each free strain stands in the tensor.
    """

    def __init__(self, network: SpringNetwork, load: LoadPath) -> None:
        self.network, self.load = network, load
        dim, self.n_constraints = network.dim, load.constraints.shape[0]
        # A periodic network floats. Node 0 stands still along what the constraints leave free.
        floats = network.box is not None
        self._floating = free_translations(load.constraints, dim) if floats else np.zeros((dim, 0))
        constraints = with_anchor(from_scipy(load.constraints), self._floating)
        free, self._basis, self._particular, dependent = eliminate(
            constraints, network.positions.size, self.n_constraints
        )
        if len(dependent):
            self._refuse_conflicts()
        self.nodes, self.n_displacements = free // dim, len(free)
        self.compatibility = matmul(network.compatibility_rows, self._basis)
        self.reaction_map = matmul(network.compatibility_rows, self._particular)
        if len(self._basis.values) > len(free):
            couplings = float(np.sum(np.diff(self.compatibility.starts) ** 2.0))
            require_memory(couplings, "A constraint on so many nodes", "Tie them in pairs.")

        self.components = first, second = _UPPER[dim]
        self.stretches = np.ascontiguousarray(
            network.vectors[:, first] * network.directions[:, second]
        )
        self._multiplicity = np.where(first == second, 1.0, 2.0)
        self._loose = load.free_strain[first, second]
        self.n_free_strains = np.count_nonzero(self._loose)
        self.strain_weights = self._multiplicity[self._loose]
        if self.n_free_strains:
            # A strain unknown is a length like the others, so that one tolerance serves for all.
            self._strain_unit = 1 / network.lengths.mean()
            columns = (self.stretches * self._multiplicity)[:, self._loose] * self._strain_unit
            self.compatibility = hstack(self.compatibility, len(free), columns.copy(order="C"))
            self.nodes = np.append(self.nodes, np.full(self.n_free_strains, network.n_nodes))

    def inputs(self) -> list[Any]:
        """The arrays and numbers of the network and the load, for a checkpoint's fingerprint."""
        network, load, matrix = self.network, self.load, self.load.constraints
        values = [
            getattr(whole, field.name) for whole in (network, load) for field in fields(whole)
        ]
        others = [value for value in values if value is not matrix]
        return [*others, matrix.data, matrix.indices, matrix.indptr]

    def driven_elongations(self, strain: Floats, imposed: Floats) -> Floats:
        """g: the elongations that a strain and imposed displacements give with w = 0."""
        by_strain = self.stretches @ (strain[self.components] * self._multiplicity)
        return by_strain + matvec(self.reaction_map, imposed.copy())

    def generalized(self, forces: Floats) -> Floats:
        """Nodal forces as they act on the unknowns."""
        return rmatvec(self._basis, forces.copy(), len(self.nodes))

    def borne(self, at: Floats) -> Floats:
        """(k, q) the part of the nodal forces that goes straight into the constraints."""
        return interpolate(self.load.times, self._borne, at)

    @cached_property
    def _borne(self) -> Floats:
        return self.load.forces @ to_scipy(self._particular, self.n_constraints)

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
        network, relative = self.network, matvec(self._basis, unknowns)
        if self.n_constraints:
            relative += matvec(self._particular, self.load.imposed_at(time))
        relative = relative.reshape(-1, network.dim)
        if network.box is None:
            return relative
        relative -= relative.sum(axis=0) / network.n_nodes @ self._floating @ self._floating.T
        return relative + network.positions @ self.strain(time, unknowns[self.n_displacements :])

    def nodal_motion(self, unknowns: Floats) -> Floats:
        """(n, d) how the unknowns move nodes in the box. A floating network's bulk stands still."""
        motion = matvec(self._basis, unknowns).reshape(-1, self.network.dim)
        return motion - np.median(motion, axis=0) @ self._floating @ self._floating.T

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
            matrix = to_scipy(self.compatibility, len(self.nodes))
            net = matrix.T @ forces - self.generalized(self.load.forces_at(0.0))
            net[self.n_displacements :] = 0.0
            scale = (matrix != 0).T @ np.maximum(network.force_scale, np.abs(forces))
            if (off := np.abs(net) > START_TOLERANCE * scale).any():
                raise InputError(
                    f"The initial forces are out of balance at nodes "
                    f"{listing(np.unique(self.nodes[off]))}, by up to {np.abs(net).max():.3g}. "
                    "initial_force must balance the nodal forces at time 0, to full precision."
                )

    def _refuse_conflicts(self) -> None:
        matrix, imposed, dim = self.load.constraints, self.load.imposed.T, self.network.dim
        nearest = to_scipy(self._particular, self.n_constraints) @ imposed
        # `constrain` takes differences of positions, which leaves their rounding.
        reach = 1e-12 * np.abs(nearest).max() + 1e-14 * np.abs(self.network.positions).max()
        is_off = np.abs(matrix @ nearest - imposed) > reach * abs(matrix).sum(axis=1)[:, None]
        if is_off.any():
            rows = np.flatnonzero(is_off.any(axis=1))
            places = [
                f"node {c // dim} along {AXES[c % dim]}" for c in np.unique(matrix[rows].indices)
            ]
            raise InputError(
                f"Constraints conflict at {listing(places) or 'a row of zeros'} (numbered from 0): "
                f"no motion meets them all at time {self.load.times[is_off.any(axis=0)][0]:.10g}. "
                "Is a node both pinned and moved, or moved in two ways?"
            )
