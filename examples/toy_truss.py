"""The paper's Example 1: six nodes and ten springs, relaxed or pre-stressed.

Run `python examples/toy_truss.py` to draw its figures in results/examples/.
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import ConvexHull, HalfspaceIntersection

import lsmcore
from lsmcore import sweeping
from lsmcore.plots.network import NetworkDrawing
from lsmcore.plots.style import COLOURS, panels, save, styled

# Node 6 moves at this rate. The paper prints 0.01, but its event times need 0.1.
RATE, END = 0.1, 0.08
TRUSS = lsmcore.SpringNetwork(
    positions=[[2, -1], [2, 1], [4, -1], [4, 1], [0, 0], [6, 0]],
    springs=[[0, 2], [1, 3], [0, 1], [2, 3], [0, 3], [1, 2], [0, 4], [1, 4], [2, 5], [3, 5]],
    tension_limit=0.001 * np.repeat([1, 0.5**0.5, 10], [4, 2, 4]),
)
LOAD = lsmcore.pin(4) + lsmcore.move(5, [RATE * END, 0], times=END)
# The paper's basis of the self-stresses. Its rows repeat for springs 1–2, 3–4, 5–6 and 7–10.
GROUPS = {"1, 2": 0, "3, 4": 2, "5, 6": 4, "7–10": 6}
V = np.repeat(
    [
        [-0.247641312342202, 0.409252171336287],
        [-0.404312022261124, -0.120407185624592],
        [0.497928264380854, -0.079402340433155],
        [0.116775452487286, 0.394784775694451],
    ],
    [2, 2, 2, 4],
    axis=0,
)
STARTS = {"relaxed": np.zeros(10), "pre-stressed": 0.001 * V @ [1, -1]}

R, R_RATE = LOAD.on(TRUSS).constraints.toarray(), np.array([0, 0, -RATE, 0])
LATTICE = sweeping.construct(
    TRUSS.compatibility.toarray(), R, TRUSS.stiffness, -TRUSS.tension_limit, TRUSS.tension_limit
)


def run(start: str, method: str = "leapfrog") -> lsmcore.Result:
    truss = TRUSS.replace(initial_force=STARTS[start])
    return lsmcore.simulate(truss, LOAD, snapshots="events", method=method)


def draw_moving_set(axes: Axes, history: sweeping.StressHistory) -> None:
    """The moving set at each event, and the point that it sweeps, in the paper's basis."""
    to_paper = (V.T @ LATTICE.V)[::-1]  # on its side, to fit the page
    for time, point, colour in zip(history.times, history.points, COLOURS, strict=False):
        shape = sweeping.moving_set(LATTICE, R_RATE * time, 0.0, reduced=True)
        sides, centre = np.column_stack([shape.A, -shape.b]), LATTICE.G_V @ R_RATE * time
        corners = 1000 * HalfspaceIntersection(sides, centre).intersections @ to_paper.T
        axes.fill(*corners[ConvexHull(corners).vertices].T, fill=False, edgecolor=colour)
        axes.plot(*1000 * to_paper @ point, "o", color=colour, label=f"t = {time:.3f}", zorder=3)
    axes.plot(*1000 * to_paper @ history.points.T, color="black")
    axes.set(xlabel="$1000\\,y_{V2}$", ylabel="$1000\\,y_{V1}$", aspect="equal")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.3), ncols=3)


def main(folder: Path = Path("results", "examples")) -> None:
    with styled():
        figure, axes = panels(6, columns=2, aspect=0.62)
        states, state_axes = panels(6, columns=3, aspect=0.4)
        for k, start in enumerate(STARTS):
            history = sweeping.lattice_leapfrog(LATTICE, STARTS[start], 0.0, R_RATE, 0.0, END)
            draw_moving_set(axes[k], history)
            axes[k].set_title(start)
            for panel, values, name in (
                (axes[2 + k], history.points @ LATTICE.V.T, "$1000\\,y$"),
                (axes[4 + k], history.forces, "$1000\\,\\sigma$"),
            ):
                for label, spring in GROUPS.items():
                    panel.plot(history.times, 1000 * values[:, spring], label=f"springs {label}")
                panel.set(xlabel="t", ylabel=name)
            result = run(start)
            for panel, time in zip(
                state_axes[3 * k :], [*result.yield_times, END][:3], strict=False
            ):
                usage = TRUSS.usage(result.at(time).forces)
                NetworkDrawing(panel, TRUSS).show(usage, result.at_limit(time))
                panel.set_title(f"{start}, t = {time:.3f}")
        figure.legend(*axes[2].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        save(figure, [folder / "toy_truss.png"])
        save(states, [folder / "toy_truss_states.png"])


if __name__ == "__main__":
    main()
