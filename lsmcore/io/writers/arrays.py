"""NumPy's .npy and .npz out."""

import io
from typing import Any

import numpy as np

from lsmcore.io.formats.contents import Contents


def npy_bytes(contents: Contents) -> bytes:
    """Points are an (N, d) array. A network is one record, with a field for each of its arrays."""
    array, named = contents.positions, _named(contents)
    if contents.springs:
        layout = [(name, values.dtype, values.shape) for name, values in named.items()]
        array = np.array(tuple(named.values()), dtype=layout)
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def npz_bytes(contents: Contents) -> bytes:
    np.savez(stream := io.BytesIO(), **_named(contents))
    return stream.getvalue()


def _named(contents: Contents) -> dict[str, Any]:
    box = {} if contents.box is None else {"box": contents.box}
    dimension = np.array(contents.positions.shape[1])
    return {"positions": contents.positions, "dimension": dimension} | box | contents.springs
