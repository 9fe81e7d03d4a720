"""A section and its material, as the strut that stands for them."""

from collections.abc import Mapping
from math import inf, pi, sqrt
from typing import NamedTuple

import numpy as np

from lsmcore.io.formats.abaqus.cards import Card
from lsmcore.io.formats.account import Account
from lsmcore.io.formats.text import warn_at
from lsmcore.utils.arrays import Floats

SECTIONS = ("SOLID SECTION", "BEAM SECTION", "BEAM GENERAL SECTION")
SHAPES = ("TRUSS", "CIRC", "RECT")
# By keyword, the cards of one material.
Material = dict[str, Card]


class Solid(NamedTuple):
    """The hardening moduli are stress per plastic strain."""

    modulus: float
    poisson_ratio: float
    yield_stress: float = inf
    kinematic: float = 0.0
    isotropic: float = 0.0


def shape_of(section: Card) -> str:
    is_truss = section.keyword == "SOLID SECTION"
    return "TRUSS" if is_truss else section.options.get("SECTION", "GENERAL")


def strut_of(
    section: Card, turn: Floats, materials: Mapping[str, Material], dim: int, account: Account
) -> tuple[float, Solid]:
    """Its thickness and solid. An instance's `turn` rotates the section's axes.

    A 2D strut has unit depth, so another depth goes into its solid: forces stay the file's.
    """
    solid = _solid(section, materials, account)
    area, thickness = _area_and_thickness(section, turn, dim)
    if dim == 3:
        return 2 * sqrt(area / pi), solid
    if abs((depth := area / thickness) - 1) > 1e-9:
        account.note(
            "the sections' depth multiplies their moduli and yield stress, so forces are the "
            "file's, and stresses are forces per length"
        )
    scaled = Solid(*(depth * value for value in solid))
    return thickness, scaled._replace(poisson_ratio=solid.poisson_ratio)


def _area_and_thickness(section: Card, turn: Floats, dim: int) -> tuple[float, float]:
    """The thickness is that of the rectangle which bends as the section does in the plane."""
    if (shape := shape_of(section)) == "TRUSS":
        (area,) = _sizes(section, 1, "an area") if section.data else [1.0]
        return area, area
    if shape == "CIRC":
        (radius,) = _sizes(section, 1, "a radius")
        if axes := [size for size in section.data[0].numbers(1, "a radius")[1:2] if size]:
            if axes != [radius]:
                raise section.data[0].error("a strut cannot have an elliptical section.")
            radius /= 2  # CalculiX gives two diameters
        return pi * radius**2, sqrt(3) * radius
    first, second = _sizes(section, 2, "two sides")
    if dim == 3:
        ratios = sorted({round(3 / pi * ratio, 3) for ratio in (first / second, second / first)})
        stiffer = " and ".join(f"{ratio:g}" for ratio in ratios)
        problem = f"a rectangle is read as a rod of its area, {stiffer} times as stiff in bending."
        warn_at(section.row.path, section.row.number, problem)
    axis = np.zeros(3)
    if len(section.data) > 1:
        given = section.data[1].numbers(1, "the section's first axis")[:3]
        axis[: len(given)] = given
    axis = turn @ (axis if axis.any() else [0, 0, -1])
    return first * second, second if abs(axis[2]) >= np.abs(axis).max() else first


def _sizes(section: Card, count: int, what: str) -> list[float]:
    if min(sizes := section.numbers(0, count, what)[:count]) <= 0:
        raise section.data[0].error(f"expected {what} above 0.")
    return sizes


def _solid(section: Card, materials: Mapping[str, Material], account: Account) -> Solid:
    if section.keyword == "BEAM GENERAL SECTION" and "MATERIAL" not in section.options:
        young, shear, *_ = section.numbers(max(len(section.data) - 1, 1), 2, "the moduli E, G")
        return _checked(Solid(young, young / (2 * shear) - 1 if shear else inf), section)
    if (material := materials.get(name := section["MATERIAL"])) is None:
        raise section.row.error(f"there is no material {name}. Is the file cut short?")
    if (elastic := material.get("ELASTIC")) is None:
        raise material["MATERIAL"].row.error(f"the material {name} has no *ELASTIC.")
    if not elastic.options.get("TYPE", "ISO").startswith("ISO"):
        raise elastic.row.error("a strut's solid is isotropic. Give one modulus and one ratio.")
    account.take("material", [name])
    if len(elastic.data) > 1:
        account.note(f"{name} is taken at its first temperature")
    modulus, ratio, *_ = *elastic.numbers(0, 1, "Young's modulus"), 0.0
    solid = _checked(Solid(modulus, ratio), elastic)
    return _with_flow(solid, material["PLASTIC"], account) if "PLASTIC" in material else solid


def _with_flow(solid: Solid, plastic: Card, account: Account) -> Solid:
    if (rule := plastic.options.get("HARDENING", "ISOTROPIC")) not in ("ISOTROPIC", "KINEMATIC"):
        account.leave("keyword", [f"*PLASTIC with {rule} hardening"])
        return solid
    stress, slope = plastic.numbers(0, 1, "a yield stress")[0], 0.0
    if len(plastic.data) > 1:
        later, strain, *_ = plastic.data[1].numbers(2, "a stress and a plastic strain")
        slope = max(later - stress, 0) / strain if strain > 0 else 0.0
        if len(plastic.data) > 2 or strain < 1 or later < stress:
            problem = f"the solid is read as hardening at a steady {slope:g}, from {stress:g}."
            warn_at(plastic.row.path, plastic.row.number, problem)
    if stress <= 0:
        raise plastic.data[0].error("the yield stress must be positive.")
    return solid._replace(yield_stress=stress, **{rule.lower(): slope})


def _checked(solid: Solid, card: Card) -> Solid:
    if solid.modulus <= 0 or not -1 < solid.poisson_ratio <= 0.5:
        rule = "Young's modulus must be positive, and Poisson's ratio above −1 and at most 0.5."
        raise card.data[-1].error(rule)
    return solid
