"""Stiff discs in a soft matrix, against layers of the same two phases.

Run `python examples/composite.py` to draw its figure in results/examples/.
"""

from pathlib import Path

from matplotlib import pyplot

import lsmcore

# A quarter of each is five times as stiff and as strong. The box fits a perfect lattice.
BOX = (28, 16 * 3**0.5)
POINTS = lsmcore.stealthy_points(16, chi=0.4, seed=1, box=BOX)
COMPOSITES = {
    "discs": lsmcore.composite_network(
        POINTS, 0.25, stiffness_ratio=5, limit_ratio=5, resolution=7
    ),
    "layers": lsmcore.labelled_network(
        [[0], [1], [0], [0]], [1, 5], [0.001, 0.005], resolution=7, box=BOX
    ),
}
LOAD = lsmcore.strain(0.004, "y")


def main(folder: Path = Path("results", "examples")) -> None:
    figure, (*drawings, curves) = pyplot.subplots(1, 3, figsize=(11, 3.6), layout="constrained")
    for axes, (name, network) in zip(drawings, COMPOSITES.items(), strict=True):
        result = lsmcore.simulate(network, LOAD)
        network.plot(axes).set_title(f"{name}: darker is stiffer")
        result.curve.plot(curves, label=name)
        print(name, lsmcore.properties(result), lsmcore.elastic_moduli(network), sep="\n  ")
    curves.legend()
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "composite.png")


if __name__ == "__main__":
    main()
