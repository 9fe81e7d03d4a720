"""Read a network from files, let its springs harden, and take it through a load cycle."""

from pathlib import Path

import lsmcore

DATA = Path(__file__).parents[1] / "config" / "data"


def main() -> None:
    network = lsmcore.read_network(
        DATA / "points_1.csv", box=[0.5, 0.5], edges=DATA / "edges_1.csv"
    )
    hardening = lsmcore.with_hardening(network, kinematic=0.05, isotropic=0.0)
    result = lsmcore.simulate(hardening, lsmcore.strain([0.02, -0.02, 0.02]))
    print(result.events, f"dissipate {lsmcore.energies(result).dissipated[-1]:.3g}")


if __name__ == "__main__":
    main()
