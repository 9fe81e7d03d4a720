"""Sort the points of a box into a grid of cells, so that their neighbours are quick to find."""

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.utils.arrays import Floats, Ints


@kernel
def sort_into_cells(positions: Floats, box: Floats, n_cells: Ints) -> tuple[Ints, Ints]:
    """Cell c, with the last axis fastest, has the points order[starts[c] : starts[c + 1]]."""
    n_points, total = len(positions), 1
    for count in n_cells:
        total *= count
    cells, order = np.zeros(n_points, np.int64), np.empty(n_points, np.int64)
    starts = np.zeros(total + 2, np.int64)
    for i in range(n_points):
        for axis, count in enumerate(n_cells):
            cells[i] = cells[i] * count + min(
                int(positions[i, axis] / box[axis] * count), count - 1
            )
        starts[cells[i] + 2] += 1
    for cell in range(total):
        starts[cell + 2] += starts[cell + 1]
    for i in range(n_points):
        order[starts[cells[i] + 1]] = i
        starts[cells[i] + 1] += 1
    return starts[:-1], order
