"""Array types, and the one converter that checks what users pass in."""

from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lsmcore.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Shape = tuple[int | None, ...]


def as_floats(name: str, value: ArrayLike, shape: Shape, *, finite: bool = True) -> Floats:
    """Return a read-only float64 copy. `None` in `shape` is any length; a scalar fills a shape."""
    try:
        array = np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    require(name, array, np.isfinite(array) if finite else ~np.isnan(array), "finite")
    if array.ndim == 0 and None not in shape:
        array = np.full([length or 0 for length in shape], array)
    _check_shape(name, array, shape)
    array.flags.writeable = False
    return array


def as_ints(name: str, value: ArrayLike, shape: Shape) -> Ints:
    """Return a read-only int64 copy, refusing fractions and masks rather than misreading them."""
    array = np.asarray(value)
    if array.dtype.kind == "b":
        raise InputError(f"{name} must be integers, not a mask. Use numpy.flatnonzero(mask).")
    if array.dtype.kind not in "iu":
        array = as_floats(name, value, shape)
        if (fraction := array != np.rint(array)).any():
            raise InputError(f"{name} must be whole numbers, but {_first(name, array, fraction)}.")
    _check_shape(name, array, shape)
    array = np.array(array, dtype=np.int64, order="C")
    array.flags.writeable = False
    return array


def as_bools(name: str, value: ArrayLike, shape: Shape) -> Bools:
    """Return a read-only copy. Files give 0 and 1, and any other number is refused."""
    numbers = as_floats(name, value, shape)
    array = numbers == 1
    require(name, numbers, array | (numbers == 0), "true or false, as 1 or 0")
    array.flags.writeable = False
    return array


def aligned_empty(shape: tuple[int, ...]) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = prod(shape)
    spare = np.empty(size + 8)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + size].reshape(shape)


def interpolate(times: Floats, values: Floats, at: float | Floats) -> Floats:
    """Interpolate linearly along the first axis of `values`, holding the last."""
    if len(times) == 1:
        return values[np.zeros(np.shape(at), dtype=int)]
    after = times[1:-1].searchsorted(at) + 1
    weight = (at - times[after - 1]) / (times[after] - times[after - 1])
    weight = np.minimum(weight, 1.0).reshape(np.shape(at) + (1,) * (values.ndim - 1))
    return (1 - weight) * values[after - 1] + weight * values[after]


def require(name: str, array: NDArray[Any], holds: Bools, rule: str) -> None:
    """Raise, naming the first entry of `array` for which `holds` is false."""
    if not holds.all():
        raise InputError(f"{name} must be {rule}, but {_first(name, array, ~holds)}.")


def listing(items: ArrayLike, most: int = 10) -> str:
    """Name a few items in a message.

    >>> listing(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    values = np.ravel(items)
    rest = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(str(value) for value in values[:most]) + rest


def _check_shape(name: str, array: NDArray[Any], shape: Shape) -> None:
    if array.shape == shape:
        return
    if array.ndim != len(shape) or any(
        wanted not in (None, actual) for wanted, actual in zip(shape, array.shape, strict=True)
    ):
        expected = str(shape).replace("None", "any")
        raise InputError(f"{name} has shape {array.shape}; expected {expected}.")


def _first(name: str, array: NDArray[Any], mask: Bools) -> str:
    index = tuple(np.argwhere(mask)[0].tolist())
    return f"{name}{list(index) if index else ''} is {array[index]}"
