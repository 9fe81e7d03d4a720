"""A gripped specimen of a triangular lattice, whole and with a crack from one edge.

Run `python examples/notched_specimen.py` to draw its figure in results/examples/.
"""

from pathlib import Path

from matplotlib import pyplot

import lsmcore

# Twelve rows of 40 nodes, one unit apart.
ROW_HEIGHT = 3**0.5 / 2
SITES = [(column + row % 2 / 2, row * ROW_HEIGHT) for row in range(12) for column in range(40)]
WHOLE = lsmcore.cut_specimen(
    lsmcore.delaunay_network(lsmcore.PointSet(SITES, [40, 12 * ROW_HEIGHT]))
)
SPECIMENS = {"whole": WHOLE, "notched": lsmcore.with_notch(WHOLE, 0.3)}
LOAD = lsmcore.grip(0.004)


def main(folder: Path = Path("results", "examples")) -> None:
    figure, (*drawings, curves) = pyplot.subplots(3, figsize=(6, 6), layout="constrained")
    for axes, (name, specimen) in zip(drawings, SPECIMENS.items(), strict=True):
        result = lsmcore.simulate(specimen, LOAD)
        result.plot(axes).set_title(name)
        result.curve.plot(curves, label=name)
        print(name, lsmcore.properties(result))
    curves.legend()
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "notched_specimen.png")


if __name__ == "__main__":
    main()
