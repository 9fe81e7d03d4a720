"""Arrays laid out as the columns of a file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.contents import FILE_FIELDS, OFFSET_COLUMNS, Springs
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats


def spring_columns(springs: Springs) -> dict[str, NDArray[Any]]:
    """The offsets and properties as the columns of a table."""
    offsets = dict(zip(OFFSET_COLUMNS, springs["offsets"].T, strict=False))
    return offsets | {name: springs[name] for name in FILE_FIELDS if name in springs}


def in_3d(vectors: Floats) -> Floats:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def vectors_in_3d(box: Floats) -> Floats:
    """A missing one is a unit vector."""
    vectors = np.eye(3)
    vectors[: len(box), : len(box)] = Box(box).vectors
    return vectors


def rows_of(columns: Sequence[NDArray[Any]], mark: str = " ") -> list[str]:
    """Lines of text in which every number is exact."""
    return [mark.join(map(str, row)) for row in zip(*(c.tolist() for c in columns), strict=True)]
