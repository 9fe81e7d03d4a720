"""A dense solver for any network under strains and moved nodes. It has no use for displacements.

With s = σ / √k, the rate of s is the driven rate projected on the self-stresses, less the least
plastic flow that keeps every spring within its limits: a non-negative least-squares problem.
"""

import numpy as np
from scipy import linalg, optimize

from lsmcore.assembly.standard_form import standard_form


class Dense:
    def __init__(self, network, path):
        self.network, self.path, self.form = network, path, standard_form(network, path)
        self.root = np.sqrt(network.stiffness)
        self.matrix, self.held = self.form.compatibility.toarray(), self.form.constraints.toarray()
        free = linalg.null_space(self.held) if len(self.held) else np.eye(self.matrix.shape[1])
        _, stretches, motions = linalg.svd(self.matrix @ free)
        rank = np.count_nonzero(stretches > 1e-9)
        self.zero_modes = free @ motions[rank:].T
        self.states = linalg.svd(self.root[:, None] * self.matrix @ free)[0][:, rank:].T
        self.states[:, linalg.norm(self.states, axis=0) < 1e-11] = 0.0  # springs in no self-stress
        moves = np.diff(self.form.imposed, axis=0) @ np.linalg.pinv(self.held).T
        self.legs = moves @ self.matrix.T * self.root

    @property
    def has_stiffness(self):
        return linalg.norm(self.legs @ self.states.T) > 1e-11 * linalg.norm(self.legs)

    def history(self):
        """The times at which the forces bend, and the forces then."""
        times, forces = [0.0], [self.network.initial_force]
        for start, end, driven in zip(
            self.path.times, self.path.times[1:], self.legs, strict=False
        ):
            left = 1.0
            while left > 0:
                rates, share = self._leap(forces[-1], driven)
                forces.append(forces[-1] + min(share, left) * rates)
                left -= min(share, left)
                times.append(end - left * (end - start))
        return np.array(times), np.array(forces)

    def unrelieved(self, rate, side):
        flows = (self.states * side)[:, side != 0]
        return rate - flows @ optimize.nnls(flows, rate)[0] if flows.size else rate

    def _leap(self, forces, driven):
        network, near = self.network, 1e-10 * self.network.force_scale
        above, below = network.tension_limit - forces, network.compression_limit + forces
        side = (above < near) * 1.0 - (below < near)
        rates = self.root * (self.unrelieved(self.states @ driven, side) @ self.states)
        with np.errstate(divide="ignore", invalid="ignore"):
            waits = np.where(rates > 0, above, below) / np.abs(rates)
        return rates, waits[(side * rates <= 0) & (rates != 0)].min(initial=np.inf)
