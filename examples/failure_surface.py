"""Where a triangular lattice and a honeycomb yield, collapse and buckle."""

from pathlib import Path

from matplotlib import pyplot

import lsmcore

ANGLES = None  # the default directions


def main(folder: Path = Path("results", "examples")) -> None:
    figure, panels = pyplot.subplots(1, 2, figsize=(8, 4), layout="constrained")
    for axes, name in zip(panels, ("triangular", "hexagonal"), strict=True):
        lattice = lsmcore.lattice_network(name, 1)
        beams = lsmcore.as_beams(lattice, 3500, 50, relative_density=0.2, stress_unit="MPa")
        surface = lsmcore.failure_surface(beams, angles=ANGLES)
        surface.plot(axes).set_title(f"{name}, relative density 0.2")
        axes.legend(loc="lower right", fontsize="small")
        print(f"{name}: buckles from {surface.buckling.min():.4g} MPa")
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "failure_surface.png", dpi=120)


if __name__ == "__main__":
    main()
