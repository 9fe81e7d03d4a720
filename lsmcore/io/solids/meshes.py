"""A surface as a binary STL file, or as a 3MF package."""

import io
import re
import zipfile
from xml.sax.saxutils import quoteattr

import numpy as np

from lsmcore.errors import InputError
from lsmcore.io.solids.surface import Surface

# Each unit of the 3MF core specification, and how users write it.
_UNITS = {
    "micron": r"[uµμ]m|microns?|micromet(er|re)s?",
    "millimeter": r"|mm|millimet(er|re)s?",
    "centimeter": r"cm|centimet(er|re)s?",
    "meter": r"m|met(er|re)s?",
    "inch": r"in|inch(es)?",
    "foot": r"ft|foot|feet",
}
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE, _3MF = "http://schemas.openxmlformats.org/package/2006", "http://schemas.microsoft.com"
_MODEL = "3D/3dmodel.model"
_WRAPPING = {
    "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{_PACKAGE}/relationships">'
    f'<Relationship Id="model" Target="/{_MODEL}" '
    f'Type="{_3MF}/3dmanufacturing/2013/01/3dmodel"/></Relationships>',
}


def stl_bytes(surface: Surface) -> bytes:
    corners = surface.vertices[surface.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    sizes = np.linalg.norm(normals, axis=1, keepdims=True)
    facets = np.zeros(len(corners), _FACET)
    facets["corners"], facets["normal"] = corners, normals / np.where(sizes > 0, sizes, 1)
    return b"lsmcore part".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def unit_in_3mf(length_unit: str) -> str:
    for unit, spellings in _UNITS.items():
        if re.fullmatch(spellings, length_unit.strip().lower()):
            return unit
    raise InputError(
        f"A 3MF file has no length unit {length_unit!r}. Give length_unit as µm, mm, cm, m, in or "
        "ft, with a scale to match, or write .stl."
    )


def three_mf_bytes(surface: Surface, unit: str, name: str) -> bytes:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    model = [
        f'<model unit="{unit}" xmlns="{_3MF}/3dmanufacturing/core/2015/02"><resources>',
        f'<object id="1" type="model" name={quoteattr(name)}><mesh><vertices>',
        *(f'<vertex x="{x:.9g}" y="{y:.9g}" z="{z:.9g}"/>' for x, y, z in surface.vertices),
        "</vertices><triangles>",
        *(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in surface.triangles.tolist()),
        '</triangles></mesh></object></resources><build><item objectid="1"/></build></model>',
    ]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as package:
        for member, text in (_WRAPPING | {_MODEL: "\n".join(model)}).items():
            # A ZipInfo has no date of today's, so equal parts are equal files.
            package.writestr(zipfile.ZipInfo(member), _XML + text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
