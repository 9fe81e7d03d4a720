"""The phases of a composite, from a picture, a stack of pictures, a .npy array or a text matrix."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageOps, ImageSequence

from lsmcore.errors import InputError
from lsmcore.io.formats.tables.cells import cells_of, is_number, to_numbers
from lsmcore.io.formats.text import FileError, read_bytes, read_lines
from lsmcore.network.composites.phases import as_labels
from lsmcore.utils.arguments import as_path
from lsmcore.utils.arrays import Ints

TRANSPARENT = -1
_PICTURES = ("PNG", "TIFF", "BMP", "GIF", "PPM")
_PICTURE_SUFFIXES = (".png", ".tif", ".tiff", ".bmp", ".gif", ".pbm", ".pgm", ".ppm", ".pnm")
_JPEG_MARK, _NPY_MARK = b"\xff\xd8\xff", b"\x93NUMPY"


def read_labels(path: str | Path) -> Ints:
    """Read whole numbers for `labelled_network`: [row, column], or [page, row, column].

    In a picture, a grey pixel's label is its level (black 0, white 255 in 8 bits), a coloured one's
    is 0xRRGGBB, and a transparent one's is −1. A TIFF of several pages is a volume.
    """
    path = as_path("path", path)
    raw, suffix = read_bytes(path), path.suffix.lower()
    if raw.startswith(_JPEG_MARK):
        raise FileError.at(path, None, "JPEG blurs the phases. Threshold it, and save it as PNG.")
    if suffix == ".npy" or raw.startswith(_NPY_MARK):
        values = _array(path, raw)
    else:
        values = _picture(path, raw) if suffix in _PICTURE_SUFFIXES else _matrix(path)
    try:
        return as_labels(values)
    except InputError as error:
        raise FileError.at(path, None, str(error)) from None


def _array(path: Path, raw: bytes) -> ArrayLike:
    try:
        return np.lib.format.read_array(io.BytesIO(raw), allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise FileError.at(path, None, f"not a whole .npy array of numbers ({error}).") from None


def _picture(path: Path, raw: bytes) -> ArrayLike:
    try:
        with Image.open(io.BytesIO(raw), formats=_PICTURES) as picture:
            pages = [_page(ImageOps.exif_transpose(p)) for p in ImageSequence.Iterator(picture)]
    except Image.UnidentifiedImageError:
        raise FileError.at(path, None, f"not a picture in {', '.join(_PICTURES)} format.") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise FileError.at(path, None, f"the picture cannot be used: {error}") from None
    if len({page.shape for page in pages}) > 1:
        raise FileError.at(path, None, "the pages differ in size, so they are not one volume.")
    return pages[0] if len(pages) == 1 else np.array(pages)


def _page(page: Image.Image) -> np.ndarray:
    if page.mode[0] in "IF":  # more than 8 bits of grey
        return np.asarray(page)
    red, green, blue, opacity = np.moveaxis(np.asarray(page.convert("RGBA"), dtype=np.int64), 2, 0)
    if ((opacity > 0) & (opacity < 255)).any():
        raise ValueError("some pixels are partly transparent. Draw it without smoothing.")
    labels = np.where((red == green) & (red == blue), red, red << 16 | green << 8 | blue)
    return np.where(opacity > 0, labels, TRANSPARENT)


def _matrix(path: Path) -> ArrayLike:
    rows = {line.number: cells_of(line) for line in read_lines(path) if line.text}
    numeric = [number for number, row in rows.items() if 2 * sum(map(is_number, row)) >= len(row)]
    if not numeric:
        raise FileError.at(path, None, "found no rows of numbers. Is this the right file?")
    first = numeric[0]  # a title or the columns' names may come before it
    rows = {number: row for number, row in rows.items() if number >= first}
    for number, row in rows.items():
        if len(row) != len(rows[first]):
            message = f"{len(row)} values, but line {first} has {len(rows[first])}."
            raise FileError.at(path, number, message)
    values = to_numbers(path, list(rows.values()), list(rows))
    if (fractional := (values % 1 != 0).any(axis=1)).any():
        number = list(rows)[np.argmax(fractional)]
        raise FileError.at(path, number, "labels must be whole numbers.")
    for edge, rest, name in (values[0], values[1:], "row"), (values[:, 0], values[:, 1:], "column"):
        counts = len(edge) > 2 and edge[0] in (0, 1) and np.all(np.diff(edge) == 1)
        if counts and rest.size and edge[-1] > rest.max():
            raise FileError.at(
                path, first, f"the first {name} is a numbering, not labels. Remove it."
            )
    return values
