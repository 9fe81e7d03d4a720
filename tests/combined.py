"""Seeded models of a few hundred nodes that combine features, and their check by a dense solver."""

import time

import numpy as np
from scipy import linalg

import lsmcore
from lsmcore.analysis.properties import PROPERTY_NAMES
from tests.dense import Dense


def combined_model(seed):
    """Any of: 3D, a composite, dilution, unequal limits, a cut, grips, free sides, a cycle."""
    rng = np.random.default_rng([5, seed])
    dim, is_composite = rng.choice([2, 3], p=[0.65, 0.35]), rng.random() < 0.2
    if is_composite:
        points = lsmcore.poisson_points(int(rng.integers(3, 6)), seed, dim=dim)
        ratio, limits = 10.0 ** rng.integers(-1, 4), rng.choice([1, 3])
        options = {"stiffness_ratio": ratio, "limit_ratio": limits, "resolution": (7, 3)[dim - 2]}
        network = lsmcore.composite_network(points, rng.uniform(0.2, 0.4), **options)
    else:
        n_points = int(rng.integers(*{2: (150, 400), 3: (100, 160)}[dim]))
        network = lsmcore.delaunay_network(lsmcore.poisson_points(n_points, seed, dim=dim))
    # The largest shares are at the threshold of rigidity. A whole 3D network is slow to check.
    shares = {2: [0, 0, 0.1, 0.2, 0.27, 0.32], 3: [0.3, 0.4, 0.5, 0.55]}[dim]
    network = lsmcore.with_dilution(network, rng.choice(shares) / (1 + is_composite), seed)
    if rng.random() < 0.3:
        network = lsmcore.with_strength_disorder(network, 0.3, seed)
    if rng.random() < 0.3:
        ratio = rng.choice([0.01, 0.3, 3])
        network = network.replace(compression_limit=ratio * network.tension_limit)
    is_gripped = rng.random() < 0.5
    network = lsmcore.cut_specimen(network) if is_gripped else network
    if rng.random() < 0.3:
        cut = lsmcore.with_hole if rng.random() < 0.5 else lsmcore.with_notch
        network = cut(network, 0.25)

    reach = rng.uniform(2, 5) * 0.001 / network.lengths.mean() * rng.choice([1, 1, -1])
    path = reach * np.array([1, -rng.random(), 1][: rng.choice([1, 1, 1, 2, 3])])
    if is_gripped:
        return network, lsmcore.grip(path, rng.choice(["x", "x", "xy"]))
    direction = rng.choice(["x", "x", "xy", "biaxial"])
    return network, lsmcore.strain(path, direction, free_sides=rng.random() < 0.4)


class UpdatedDense(Dense):
    """Lawson and Hanson's method goes on from the last event's flows, with an updated QR factor."""

    def __init__(self, network, path):
        super().__init__(network, path)
        self.flowing, self.flows, self.columns = [], np.zeros(0), np.asfortranarray(self.states)
        self.q, self.r = np.eye(len(self.states), order="F"), np.zeros((len(self.states), 0))

    def unrelieved(self, rate, side):
        self._drop(np.flatnonzero(side[self.flowing] == 0))
        resting, noise = np.flatnonzero(side), 1e-12 * linalg.norm(rate)
        while True:
            left = self._refit(rate)
            pushes = side[resting] * (left @ self.columns)[resting]
            pushes[np.isin(resting, self.flowing)] = 0.0
            if pushes.max(initial=0.0) <= noise:
                return left
            spring, place = resting[pushes.argmax()], len(self.flowing)
            column = side[spring] * self.columns[:, spring]
            self.q, self.r = linalg.qr_insert(
                self.q, self.r, column, place, "col", None, True, False
            )
            self.flowing, self.flows = [*self.flowing, spring], np.append(self.flows, 0.0)

    def _refit(self, rate):
        """Move towards the least-squares flows, and drop those that would turn negative."""
        while True:
            count, turned = len(self.flowing), rate @ self.q
            best = linalg.solve_triangular(self.r[:count], turned[:count], check_finite=False)
            if not (best < 0).any():
                self.flows = best
                return self.q[:, count:] @ turned[count:]
            negative = np.flatnonzero(best < 0)
            shares = self.flows[negative] / (self.flows - best)[negative]
            self.flows = np.maximum(self.flows + shares.min() * (best - self.flows), 0.0)
            self._drop([negative[shares.argmin()]])

    def _drop(self, places):
        for place in reversed(places):
            self.q, self.r = linalg.qr_delete(self.q, self.r, place, 1, "col", True, False)
            self.flows = np.delete(self.flows, place)
            del self.flowing[place]


def dense_curve(network, path):
    """The times of the dense solver's events, its stress at each, and its last forces."""
    dense = UpdatedDense(network, path)
    times, forces = dense.history()
    size = np.abs(np.linalg.eigvalsh(path.direction)).sum() * network.volume
    size = path.gauge_length * path.cross_section if path.is_gripped else size
    work = forces @ (dense.legs[0] / dense.root)
    return times, work / (size * path.amplitude_at(path.times[1])), forces[-1]


def curve_error(result, times, stress, found=None):
    """At the result's own times, relative to the stress or to that at the last turning point."""
    turns = result.load.times
    last_turn = turns[np.maximum(turns.searchsorted(result.time) - 1, 0)]
    exact, at_turn = np.interp(result.time, times, stress), np.interp(last_turn, times, stress)
    network = result.network
    least = 1e-5 * network.force_scale @ network.lengths / network.volume
    size = np.maximum(np.maximum(np.abs(exact), np.abs(at_turn)), least)
    return np.max(np.abs((result.curve.stress if found is None else found) - exact) / size)


def timed(network, path, method):
    start = time.process_time()
    return lsmcore.simulate(network, path, method=method), time.process_time() - start


def check_combined(network, load):
    """The leapfrog against the dense solver, and the catch-up against its own estimate."""
    path = load.on(network)
    exact, leapfrog_seconds = timed(network, path, "leapfrog")
    times, stress, forces = dense_curve(network, path)
    lsmcore.verify(exact)
    assert (error := curve_error(exact, times, stress)) < 1e-6, f"leapfrog off by {error:.2g}"
    assert (error := np.max(np.abs(exact.final.forces - forces) / network.force_scale)) < 1e-5, (
        f"leapfrog's forces off by {error:.2g}"
    )

    result, catchup_seconds = timed(network, path, "catchup")
    error, estimate = curve_error(result, times, stress), result.residuals["error_estimate"]
    found, true = (
        np.array([getattr(lsmcore.properties(run), name) for name in PROPERTY_NAMES])
        for run in (result, exact)
    )
    assert np.array_equal(np.isnan(found), np.isnan(true)), f"catch-up has {found} for {true}"
    error = max(error, np.nanmax(np.abs(found - true) / np.where(true, true, 1.0)))
    assert max(error, estimate) <= 1e-4, f"catch-up off by {error:.2g}, and says {estimate:.2g}"
    return {
        "catch-up's error": error,
        "over its estimate": error / estimate,
        "leapfrog's seconds": leapfrog_seconds,
        "catch-up's seconds": catchup_seconds,
    }
