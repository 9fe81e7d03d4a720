"""A model that cannot be solved is refused, by its cause."""

import numpy as np
import pytest

import lsmcore
from lsmcore import SpringNetwork, force, move, pin, strain
from tests.models import lattice

SQUARE = SpringNetwork([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]])
PULL = pin(0) + move(1, [0.01, 0])
PERIODIC = lattice("triangular", (4, 3))
DANGLING = SpringNetwork(
    [*PERIODIC.positions, [0.3, 0.2]], [*PERIODIC.springs, [5, 24]], PERIODIC.box
)
COLLINEAR = SpringNetwork([[0, 0], [0.3, 0.7], [0.6, 1.4]], [[0, 1], [1, 2]])
LONE = SpringNetwork([[0, 0], [1, 0], [5, 5]], [[0, 1]])


@pytest.mark.parametrize("method", ["leapfrog", "catchup-reduced"])
@pytest.mark.parametrize(
    ("network", "load", "message"),
    [
        (SQUARE, PULL + pin(1, "x"), r"conflict at node 1 along x \("),
        (SQUARE, PULL + move(1, [0.01, 1e-9]), r"conflict at node 1 along y \("),
        (SQUARE, pin(0) + force(2, [1e-4, 0]), r"odes 1, 2, 3 .* move freely"),
        (DANGLING, strain() + force([24, 3], [[1e-4, 0], [-1e-4, 0]]), r"odes 24 \(.* move freely"),
        (COLLINEAR, pin([0, 2]) + force(1, [1e-4, 0]), r"odes 1 \(.* move freely"),
        (LONE, PULL + force(2, [0, 1e-4]), r"odes 2 \(.* move freely"),
        (SQUARE.replace(initial_force=[0, 0, 5e-4, 0, 0]), PULL, "out of balance at nodes 2, 3"),
        (SQUARE.replace(initial_force=[2e-3, 0, 0, 0, 0]), PULL, "springs 0 are past their limits"),
        (PERIODIC, force(3, [1e-4, 0]), "do not sum to zero"),
        (SQUARE, strain(), "needs a periodic box"),
        (SQUARE, pin([0, 1]), "never changes"),
        (SQUARE, PULL + pin(9), r"nodes\[0\] is 9"),
        (PERIODIC, strain(0.1, "z"), "No strain direction 'z' in 2D"),
        (PERIODIC, strain(0.1, [[0, 1], [0, 0]]), "symmetric"),
    ],
)
def test_models(network, load, message, method):
    with pytest.raises(lsmcore.InputError, match=message):
        lsmcore.simulate(network, load, method=method)


@pytest.mark.parametrize("method", ["leapfrog-full", "catchup-reduced"])
@pytest.mark.parametrize(
    ("network", "load", "node"),
    [(DANGLING, strain(), 24), (COLLINEAR, pin(0) + move(2, [0.1, 0.1]), 1), (LONE, PULL, 2)],
)
def test_the_printed_methods_keep_assumption_2(network, load, node, method):
    with pytest.raises(lsmcore.InputError, match=rf"Nodes {node} \(.* Assumption 2"):
        lsmcore.simulate(network, load, method=method)


@pytest.mark.parametrize("method", ["leapfrog", "catchup"])
def test_a_physical_stiffness_with_the_default_limit(method):
    steel = PERIODIC.replace(stiffness=2e11)
    with pytest.raises(lsmcore.SolverError, match=r"limits are too small .* strain of about 5e-15"):
        lsmcore.simulate(steel, method=method)
    result = lsmcore.simulate(
        steel.replace(tension_limit=2e8, compression_limit=2e8), method=method
    )
    assert lsmcore.properties(result).tensile_strength == pytest.approx(3**0.5 * 2e8)


def test_a_box_that_can_shear_freely():
    grid = SpringNetwork([[0, 0]], [[0, 0], [0, 0]], [1, 1], [[1, 0], [0, 1]])
    with pytest.raises(lsmcore.InputError, match="box can deform freely"):
        lsmcore.simulate(grid, strain(free_sides=True), method="leapfrog-full")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stiffness": [1, 1]}, r"shape \(2,\); expected \(5,\)"),
        ({"stiffness": [1, 1, 0, 1, 1]}, r"stiffness\[2\] is 0"),
        ({"tension_limit": np.nan}, "tension_limit"),
        ({"compression_limit": -0.001}, "magnitude"),
        ({"kinematic_hardening": -1}, "zero or positive"),
        ({"positions": np.zeros((4, 2))}, "zero length"),
        ({"springs": SQUARE.springs + 0.5}, "whole numbers"),
    ],
)
def test_networks(changes, message):
    with pytest.raises(lsmcore.InputError, match=message):
        SQUARE.replace(**changes)


def test_what_the_printed_methods_cannot_do():
    with pytest.raises(lsmcore.InputError, match="no hardening"):
        lsmcore.simulate(PERIODIC.replace(isotropic_hardening=0.1), method="catchup-full")
    with pytest.raises(lsmcore.InputError, match="constant forces"):
        lsmcore.simulate(SQUARE, PULL + force(2, [1e-4, 0]), method="leapfrog-full")
    with pytest.raises(lsmcore.InputError, match=r"needs about [\d,]+ GB"):
        lsmcore.simulate(lattice("triangular", (200, 120)), method="leapfrog-reduced")
