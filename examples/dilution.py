"""Remove springs until the network is floppy, which happens with about a third of them gone."""

import lsmcore


def main() -> None:
    whole = lsmcore.delaunay_network(lsmcore.lattice_points(896, perturbation=0.05))
    for share in (0.0, 0.2, 0.3, 0.4):
        result = lsmcore.simulate(lsmcore.with_dilution(whole, share))
        stiffness = lsmcore.properties(result).stiffness
        print(f"{share:.0%} removed: stiffness {stiffness:.3f}, {result.zero_modes} zero modes")


if __name__ == "__main__":
    main()
