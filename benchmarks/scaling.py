"""How the leapfrog's time grows with N."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import isolated, network
from benchmarks.solver import run
from lsmcore.plots.style import panels, save, styled

_SIZES = {
    2: (150, 400, 1_000, 3_000, 10_000, 30_000),
    3: (150, 400, 1_000, 2_000, 4_000),
}
_FITTED_FROM = 1_000
_FIGURE = Path("results", "benchmarks", "scaling.png")


def scaling(quick: bool) -> Iterator[str]:
    """time against N on one thread, with fitted exponents"""
    with styled():
        figure, (axes,) = panels(1, columns=1)
        for dim, all_sizes in _SIZES.items():
            sizes, seconds = np.array((40, 80) if quick else all_sizes), []
            for n_points in sizes.tolist():
                measured = isolated(run, network(n_points, dim))
                seconds.append(measured.seconds)
                yield f"N = {n_points} in {dim}D: {measured}, {measured.answer.n_events} events"
            large = sizes >= (0 if quick else _FITTED_FROM)
            exponent, offset = np.polyfit(np.log(sizes[large]), np.log(seconds)[large], 1)
            yield f"{dim}D: time grows as N^{exponent:.2f}"
            label = f"{dim}D: $N^{{{exponent:.2f}}}$"
            (dots,) = axes.loglog(sizes, seconds, "os"[dim - 2], label=label)
            axes.plot(
                sizes[large], np.exp(offset) * sizes[large] ** exponent, color=dots.get_color()
            )
        axes.set(xlabel="nodes, N", ylabel="seconds to strain 0.04, one thread")
        axes.legend()
        save(figure, [_FIGURE])
    yield f"drawn in {_FIGURE}"
