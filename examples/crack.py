"""One network, broken with three ductilities.

Run `python examples/crack.py` to draw its figure in results/examples/.
"""

from pathlib import Path

from matplotlib import pyplot

import lsmcore


def main(folder: Path = Path("results", "examples")) -> None:
    whole = lsmcore.delaunay_network(lsmcore.stealthy_points(600, chi=0.4, seed=1))
    specimen = lsmcore.with_notch(lsmcore.cut_specimen(whole), 0.15)
    figure, (*drawings, curves) = pyplot.subplots(1, 4, figsize=(13, 3.4), layout="constrained")
    for axes, ductility in zip(drawings, (0, 2, 10), strict=True):
        result = lsmcore.simulate(specimen.replace(ductility=ductility), lsmcore.grip(0.04))
        result.plot(axes).set_title(f"ductility {ductility}")
        result.curve.plot(curves, label=f"ductility {ductility}")
        print(lsmcore.properties(result))
    curves.legend(loc="upper right", fontsize="small")
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "crack.png")


if __name__ == "__main__":
    main()
