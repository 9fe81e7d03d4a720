"""The paper's Example 2: a triangular grid with a hole, pulled from the top.

Run `python examples/grid_with_hole.py` to draw its figure in results/examples/.
"""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import lsmcore
from lsmcore.plots.network import NetworkDrawing, add_force_scale
from lsmcore.plots.style import panels, save, styled

SPACING, N_ROWS, LIFT = 0.5, 15, 0.02

# Rows of 14 and 15 nodes in turn, in spacings from the centre; the hole is two shells deep.
SITES = np.array(
    [
        (column - (13 + row % 2) / 2, (row - N_ROWS // 2) * 3**0.5 / 2)
        for row in range(N_ROWS)
        for column in range(14 + row % 2)
    ]
)
POSITIONS = SPACING * SITES[np.linalg.norm(SITES, axis=1) > 2.01]
HEIGHTS = POSITIONS[:, 1]
BOTTOM, TOP = np.flatnonzero(HEIGHTS.min() == HEIGHTS), np.flatnonzero(HEIGHTS.max() == HEIGHTS)
PAIRS = np.array(sorted(KDTree(POSITIONS).query_pairs(1.01 * SPACING)))

GRID = lsmcore.SpringNetwork(POSITIONS, PAIRS[~np.isin(PAIRS, [BOTTOM, TOP]).all(axis=1)])
# Time is then the height by which the top row has risen.
LOAD = lsmcore.pin(BOTTOM) + lsmcore.move(TOP, [0, LIFT], times=LIFT)


def main(folder: Path = Path("results", "examples")) -> None:
    result = lsmcore.simulate(GRID, LOAD)
    with styled():
        figure, axes = panels(3, columns=3, aspect=1.1)
        for panel, state, name in zip(
            axes, result.snapshots, ("relaxed", "first yield", "end"), strict=True
        ):
            NetworkDrawing(panel, GRID).show(GRID.usage(state.forces), result.at_limit(state.time))
            panel.set_title(f"{name}: lifted by {state.time:.4f}")
        add_force_scale(figure, axes, location="bottom", shrink=0.5)
        save(figure, [folder / "grid_with_hole.png"])
    print(f"{result.n_events} events; the top row carries {result.reaction_on(TOP)[-1, 1]:.6f}")


if __name__ == "__main__":
    main()
