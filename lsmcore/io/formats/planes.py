"""The true dimension of points that a file gives in three."""

from dataclasses import replace

import numpy as np

from lsmcore.io.formats.contents import Contents
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.points.systems import NOISE, box_along, thickness, wrapping_sides
from lsmcore.utils.arrays import Floats

# In spacings: how rough a layer may be and still be flattened, by itself or by a box of two sides;
# and how rough the rounding of a tilted plane's coordinates leaves it.
_SHEET, _LAYER, _ROUNDING = 0.05, 0.5, 1e-3
_FEWEST = 8  # points, since a few may be level by chance


def without_unused_axes(source: Source, contents: Contents, box: Floats | None) -> Contents:
    """`box` is the user's: one of three sides keeps every axis."""
    positions, dim = contents.positions, contents.positions.shape[1]
    if dim > 3:
        message = f"the points have {dim} coordinates; at most 3 are allowed."
        raise FileError.at(source.path, None, message)
    if contents.dim and not np.any(np.ptp(positions[:, contents.dim :], axis=0)):
        dim = min(dim, contents.dim)
    if dim == 3 and (len(box) == 2 if box is not None else contents.dim != 3):
        # Without a box the third column may not be z.
        unsure = contents.box is None or len(positions) < _FEWEST
        most = NOISE if unsure else _SHEET if box is None else _LAYER
        for axes in ([0, 1, 2], [0, 2, 1], [1, 2, 0]):
            if contents.box is not None and box_along(contents.box, axes[:2]) is None:
                continue  # the images leave the plane
            sides = (
                None if contents.box is None else np.resize(wrapping_sides(contents.box), 3)[axes]
            )
            if (spread := thickness(positions[:, axes], sides)) < (
                most if axes[2] == 2 else min(most, _SHEET)
            ):
                return _flattened(source, contents, axes, spread)
        if contents.box is None and len(positions) >= _FEWEST:
            return _turned_if_flat(source, contents)
    own_box = None if contents.box is None else box_along(contents.box, [*range(dim)])
    return replace(contents, positions=positions[:, :dim], box=own_box)


def _flattened(source: Source, contents: Contents, axes: list[int], spread: float) -> Contents:
    first, second, dropped = ("xyz"[k] for k in axes)
    if spread >= NOISE:
        problem = f"{dropped} varies by only {spread:.2g} spacings, and is dropped."
        warn_at(source.path, None, f"{problem} To keep it, give --box LX LY LZ.")
    box = contents.box
    if box is not None:
        box = np.resize(box, 3)[axes[:2]] if box.ndim == 1 else box_along(box, axes[:2])
    if dropped != "z":
        source.account.note(f"flat along {dropped}, so {first} and {second} are read as x and y")
    return replace(
        contents,
        positions=contents.positions[:, axes[:2]],
        box=box,
        periodic=tuple(np.resize(contents.periodic, 3)[axes].tolist()),
    )


def _turned_if_flat(source: Source, contents: Contents) -> Contents:
    """A plane that is tilted about one of the axes keeps that axis."""
    centred = contents.positions - contents.positions.mean(axis=0)
    variances, directions = np.linalg.eigh(centred.T @ centred)
    on_a_line = variances[1] < 1e-6 * variances[2]
    if on_a_line or thickness(centred @ directions[:, ::-1], None) >= _ROUNDING:
        return contents
    normal = directions[:, 0]
    if np.abs(normal[kept := int(np.argmin(np.abs(normal)))]) > _ROUNDING:
        problem = "the points lie in a tilted plane, so it is not clear which way x and y run."
        advice = "Turn them into the xy plane or, for a 3D model, give --box LX LY LZ."
        raise FileError.at(source.path, None, f"{problem} {advice}")
    along = np.eye(3)[kept]
    across = np.cross(normal, along)
    across *= np.sign(across[np.argmax(np.abs(across))])
    source.account.note(f"flat, and turned about {'xyz'[kept]} into the xy plane")
    axes = np.column_stack([across, along] if kept else [along, across])
    return replace(contents, positions=contents.positions @ axes)
