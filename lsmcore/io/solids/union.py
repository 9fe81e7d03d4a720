"""One surface round a part's struts, joints and grips. All use of manifold3d is here."""

from collections.abc import Sequence
from math import pi, sin, sqrt
from typing import Any

import numpy as np

from lsmcore.errors import InputError
from lsmcore.io.solids.layout import Block, Layout
from lsmcore.io.solids.surface import Surface

_DISC_SIDES = 32
# Corners that stand out by less than this share of the thinnest strut only make flat triangles.
_NEGLIGIBLE = 1e-4


def manifold3d() -> Any:
    try:
        import manifold3d
    except ImportError:
        raise InputError(
            "A part needs manifold3d, of the extra `solids`. Run: pip install manifold3d"
        ) from None
    return manifold3d


def united(
    layout: Layout, grips: Sequence[Block], depth: float | None, rod_sides: int
) -> tuple[Surface, float]:
    """The surface, and the volume of the struts without the grips. `depth` is None in 3D."""
    struts = _rods(layout, rod_sides) if depth is None else _strips(layout)
    if layout.box is not None:
        struts ^= _block(layout.box)
    whole = sum(map(_block, grips), struts)
    volume = struts.volume() if depth is None else struts.area() * depth
    if depth is not None:
        outline = whole.simplify(_NEGLIGIBLE * layout.thickness.min())
        whole = manifold3d().Manifold.extrude(outline, depth)
    mesh = whole.to_mesh64()
    return Surface(np.array(mesh.vert_properties), mesh.tri_verts.astype(np.int64)), volume


def _strips(layout: Layout) -> Any:
    """Rectangles and discs, all anticlockwise, so that the library unites them."""
    along = np.diff(layout.ends, axis=1)
    left = along[..., ::-1] * [-1, 1] / np.linalg.norm(along, axis=2, keepdims=True)
    left *= layout.thickness[:, None, None] / 2
    strips = layout.ends[:, [0, 1, 1, 0]] + left * [[-1], [-1], [1], [1]]
    angles = np.linspace(0, 2 * pi, _DISC_SIDES, endpoint=False)
    disc = np.column_stack([np.cos(angles), np.sin(angles)]) / 2
    discs = layout.joints[:, None] + layout.joint_thickness[:, None, None] * disc
    return manifold3d().CrossSection([*strips, *discs])


def _rods(layout: Layout, sides: int) -> Any:
    """Prisms with the area of the round rods, and polyhedra with the volume of the balls."""
    solid = manifold3d().Manifold
    rod = solid.cylinder(1.0, sqrt(pi / (2 * sides * sin(2 * pi / sides))), quality=sides)
    ball = solid.sphere(1.0, max(sides, 12))
    ball = ball.scale([(pi / 6 / ball.volume()) ** (1 / 3)] * 3)

    starts, along = layout.ends[:, 0], layout.ends[:, 1] - layout.ends[:, 0]
    first = np.cross(along, np.eye(3)[np.argmin(np.abs(along), axis=1)])
    across = np.stack([first, np.cross(along, first)], axis=2)
    across *= layout.thickness[:, None, None] / np.linalg.norm(across, axis=1, keepdims=True)
    places = np.dstack([across, along, starts])
    balls = (
        ball.scale([size] * 3).translate(centre)
        for size, centre in zip(layout.joint_thickness, layout.joints, strict=True)
    )
    return solid.batch_boolean([*map(rod.transform, places), *balls], manifold3d().OpType.Add)


def _block(block: Block) -> Any:
    library = manifold3d()
    unit = (
        library.Manifold.cube() if len(block.corner) == 3 else library.CrossSection.square([1, 1])
    )
    return unit.transform(np.column_stack([*block.vectors, block.corner]))
