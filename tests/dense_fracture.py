"""Two plain solvers that break springs, with dense matrices and none of the leapfrog's code."""

import numpy as np
from scipy import linalg, optimize

from tests.dense import Dense

TIE = 1e-9


def first_largest(values):
    return int(np.argmax(values >= values.max() * (1 - TIE)))


def break_one_by_one(network, load):
    """Solve afresh after each brittle break. Returns the springs, their times, and the forces."""
    dense, end = Dense(network, path := load.on(network)), path.times[-1]
    whole, springs, times = np.ones(network.n_springs, bool), [], [0.0]
    while True:
        states = _without(dense.states, ~whole)
        forces = dense.root * (dense.legs[0] @ states.T @ states) / end
        usage = network.usage(forces) * whole
        usage = np.where(network.breaks_in_compression, np.abs(usage), usage)
        if usage.max() * end < 1 - TIE:
            return springs, times[1:], forces * end
        springs.append(first_largest(usage))
        times.append(max(times[-1], 1 / usage.max()))
        whole[springs[-1]] = False


def _without(states, broken):
    """The self-stresses in which the broken springs have no part."""
    if not (broken.any() and len(states)):
        return states
    mixtures, sizes, _ = linalg.svd(states[:, broken])
    return mixtures[:, np.count_nonzero(sizes > 1e-9) :].T @ states


class DenseFracture:
    """The rule of breaking, on self-stresses. Flows solve a complementarity problem."""

    def __init__(self, network, path):
        self.network, self.dense = network, Dense(network, path)
        self.forces, self.wear = network.initial_force.copy(), np.zeros(network.n_springs)
        self.limits = np.array([network.tension_limit, network.compression_limit])
        self.brittle = network.ductility == 0
        self.limits[1, self.brittle & ~network.breaks_in_compression] = np.inf
        self.broken = np.zeros(network.n_springs, bool)
        self.springs, self.times = [], []
        for start, end, driven in zip(path.times, path.times[1:], self.dense.legs, strict=False):
            share = 0.0
            self._avalanche(start)
            while share < 1:
                share += self._leap(driven, 1 - share)
                self._avalanche(start + share * (end - start))

    def _avalanche(self, time):
        network = self.network
        while True:
            usage = np.maximum(self.forces / self.limits[0], -self.forces / self.limits[1])
            past = np.where(self.brittle, usage, (1 + self.wear) / (1 + network.ductility))
            if (past * ~self.broken).max() < 1 - TIE:
                return
            self.springs.append(spring := first_largest(past * ~self.broken))
            self.times.append(time)
            share, force = 0.0, self.forces[spring]
            while share < 1 and abs(force) > 1e-9 * network.force_scale[spring]:
                share += self._leap(0 * self.forces, 1 - share, spring, force)
            self.broken[spring], self.forces[spring] = True, 0.0

    def _leap(self, driven, most, releasing=None, force=0.0):
        network, root, near = self.network, self.dense.root, 1e-10 * self.network.force_scale
        is_loading = releasing is None
        gaps = self.limits - [self.forces, -self.forces]
        gaps[:, self.broken | (self.brittle & (not is_loading))] = np.inf
        side = (gaps[0] < near) * 1.0 - (gaps[1] < near)
        hardening, shrinking = network.kinematic_hardening + network.isotropic_hardening, 0 * side
        if not is_loading:
            side[releasing], hardening[releasing], gaps[:, releasing] = np.sign(force), 0, np.inf
            shrinking[releasing] = abs(force)

        states, flows, held = _without(self.dense.states, self.broken), 0 * side, side != 0
        response = (states * root).T @ (states * root)
        rates = root * (driven @ states.T @ states)
        if held.any():
            matrix = (response * np.outer(side, side) + np.diag(hardening))[held][:, held]
            flows[held] = _complementary(matrix, (side * rates + shrinking)[held])
        rates -= response @ (side * flows)

        shift = network.kinematic_hardening * side * flows
        growth = network.isotropic_hardening * flows + np.array([shift, -shift])
        closing = np.array([rates, -rates]) - growth
        counts = (side > 0) | network.breaks_in_compression
        wearing = flows * counts * network.stiffness / network.tension_limit
        with np.errstate(divide="ignore", invalid="ignore"):
            waits = (gaps / closing)[(closing > 0) & (gaps >= near)]
            lives = ((network.ductility - self.wear) / wearing)[(wearing > 0) & is_loading]
        step = min(most, waits.min(initial=np.inf), lives.min(initial=np.inf))
        self.forces = self.forces + step * rates
        self.limits, self.wear = self.limits + step * growth, self.wear + step * wearing
        return step


def _complementary(matrix, push):
    """The x ≥ 0 with matrix x ≥ push, and equality where x > 0."""
    root = linalg.cholesky(matrix + 1e-12 * np.eye(len(push)))
    flows = optimize.nnls(root, linalg.solve_triangular(root, push, trans="T"))[0]
    on = flows > 0
    flows[on] += np.linalg.lstsq(matrix[on][:, on], (push - matrix @ flows)[on], rcond=1e-11)[0]
    return flows
