"""A reader's peak of memory, by tracemalloc, as a multiple of its file's size."""

import gzip
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lsmcore import read_points

POINTS = np.random.default_rng(0).random((500, 3))
ROWS = "".join(f"{x} {y} {z}\n" for x, y, z in POINTS)
DUMP = "ITEM: NUMBER OF ATOMS\n500\nITEM: BOX BOUNDS\n0 1\n0 1\n0 1\nITEM: ATOMS x y z\n"


def peak_of(path, **keys):
    tracemalloc.start()
    try:
        return read_points(path, [1, 1, 1], **keys).positions, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("head", "pack"), [(DUMP, bytes), (DUMP, gzip.compress), ("500\n\n", bytes)]
)
def test_only_one_frame_of_a_trajectory_is_held(tmp_path, head, pack):
    text = (head + ROWS.replace("0.", "0.1")) * 150 + head + ROWS
    (tmp_path / "a.xyz").write_bytes(pack(text.encode()))
    positions, peak = peak_of(tmp_path / "a.xyz", frame=-1)
    assert_array_equal(positions, POINTS)
    assert peak < 0.2 * len(text)


def test_a_table_takes_a_few_times_its_size(tmp_path):
    (tmp_path / "a").write_text(text := "x y z\n" + ROWS * 80)
    positions, peak = peak_of(tmp_path / "a")
    assert_array_equal(positions, np.tile(POINTS, (80, 1)))
    assert peak < 4 * len(text)
