"""The catch-up beside the exact leapfrog. Raise `N_POINTS` to see the gap in their times grow."""

from time import perf_counter

import lsmcore

N_POINTS = 1_000


def main() -> None:
    network = lsmcore.delaunay_network(lsmcore.poisson_points(N_POINTS, dim=3))
    for method in ("catchup", "leapfrog"):
        start = perf_counter()
        found = lsmcore.properties(lsmcore.simulate(network, method=method))
        print(f"{method}: strength {found.tensile_strength:.6f} in {perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
