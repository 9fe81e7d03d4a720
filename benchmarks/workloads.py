"""Work through the public API alone, which any release can run. Prints times and answers."""

import json
import sys
import timeit
from collections.abc import Callable
from functools import partial

import lsmcore


def simulation(
    side: int, dim: int, method: str = "leapfrog", ductility: float = float("inf")
) -> Callable[[], float]:
    network = lsmcore.delaunay_network(lsmcore.randomized_lattice_points(side**dim, 1, dim=dim))
    if ductility < float("inf"):
        network = lsmcore.with_weibull_limits(network, 4).replace(ductility=ductility)
    run = partial(lsmcore.simulate, network, method=method, progress=False)
    return lambda: lsmcore.properties(run()).tensile_strength


def points(side: int, dim: int) -> Callable[[], float]:
    return lambda: float(lsmcore.stealthy_points(side**dim, 0.4, 1, dim=dim).positions.std())


# The work, the points along a side, and the dimension.
WORKLOADS: dict[str, tuple[Callable[[int, int], Callable[[], float]], int, int]] = {
    "leapfrog, N = 144": (simulation, 12, 2),
    "leapfrog, N = 1,024": (simulation, 32, 2),
    "leapfrog, N = 10,000": (simulation, 100, 2),
    "leapfrog, N = 1,000 in 3D": (simulation, 10, 3),
    "catch-up, N = 22,500": (partial(simulation, method="catchup"), 150, 2),
    "catch-up, N = 4,913 in 3D": (partial(simulation, method="catchup"), 17, 3),
    "brittle, N = 10,000": (partial(simulation, ductility=0), 100, 2),
    "ductile, N = 1,024": (partial(simulation, ductility=1), 32, 2),
    "ductile, N = 10,000": (partial(simulation, ductility=1), 100, 2),
    "stealthy points, N = 144": (points, 12, 2),
    "stealthy points, N = 10,000": (points, 100, 2),
}


def measure(name: str, quick: bool) -> tuple[float, float]:
    make, side, dim = WORKLOADS[name]
    work = make(4 if quick else side, dim)
    answer = work()  # which also compiles
    once = timeit.timeit(work, number=1)
    return min([once, *timeit.repeat(work, number=1, repeat=0 if quick else int(1 / once))]), answer


if __name__ == "__main__":
    print(json.dumps({name: measure(name, "--quick" in sys.argv) for name in WORKLOADS}))
