"""A foam of plastic beams is squeezed: it bends, forms hinges and reaches a plateau.

Run `python examples/bent_foam.py` to draw its figure in results/examples/.
"""

from pathlib import Path

from matplotlib import pyplot

import lsmcore

N_CELLS = 40


def main(folder: Path = Path("results", "examples")) -> None:
    points = lsmcore.stealthy_points(N_CELLS, chi=0.3, density=1 / 25, seed=1)  # 5 mm cells
    foam = lsmcore.as_beams(
        lsmcore.voronoi_network(points),
        solid_modulus=3500,
        solid_yield_stress=50,
        relative_density=0.15,
        length_unit="mm",
        stress_unit="MPa",
    )
    result = lsmcore.simulate(foam, lsmcore.strain(-0.08, "y", free_sides=True))
    print(f"{result.hinges().sum()} hinges at a stress of {result.curve.stress[-1]:.3g} MPa")
    figure, (before, after) = pyplot.subplots(1, 2, figsize=(10, 5), width_ratios=[1, 1.08])
    foam.plot(before).set_title("relative density 0.15")
    result.plot(after, magnify=1).set_title("squeezed by 8%: tension red, compression blue")
    after.set_ylim(before.get_ylim())
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "struts.png", dpi=150, bbox_inches="tight")


if __name__ == "__main__":
    main()
