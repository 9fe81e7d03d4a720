"""Points that are even at long range, at short range, at both and at neither.

Run `python examples/controls.py` to draw its figure in results/examples/.
"""

from pathlib import Path

from matplotlib import pyplot

import lsmcore


def main(folder: Path = Path("results", "examples")) -> None:
    even = lsmcore.rsa_points(900, exclusion=0.8)
    patterns = {
        "Poisson": lsmcore.poisson_points(900),
        "stealthy": lsmcore.stealthy_points(900, chi=0.05),
        "sequential addition": even,
        "the same, made stealthy": lsmcore.stealthy_from(even, chi=0.05, hard_core=0.8),
    }
    figure, panels = pyplot.subplots(1, 4, figsize=(12, 3.7), layout="constrained")
    for axes, (name, points) in zip(panels, patterns.items(), strict=True):
        index = lsmcore.hyperuniformity(points).index
        found = lsmcore.properties(lsmcore.simulate(lsmcore.delaunay_network(points)))
        points.plot(axes).set(
            title=name, xlabel=f"H = {index:.2f}, strength {found.tensile_strength:.4f}"
        )
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "controls.png")


if __name__ == "__main__":
    main()
