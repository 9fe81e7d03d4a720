"""The keys that turn a network's geometry into a model: its cuts, springs, load and method.

Each is a key of a config and a flag of `lsmcore simulate`. Their order is that of the dimensions
of a study's summary, and a default never changes.
"""

from collections.abc import Callable, Collection, Sequence
from math import inf
from typing import Annotated, Any, Literal, NamedTuple

from lsmcore.errors import InputError
from lsmcore.keys.declaration import Key, applies, rules_of

_NOTCHED, _CRACKED = ("notch",), ("specimen", "crack")
_OF_A_SOLID = ("spring_law", "beams", "bars")
_LABEL = {"pattern": r"^.{0,30}(?![\s\S])", "x-expected": "one line of up to 30 characters"}
STRESS = "force / length^(dim-1)"
# The keys that a solid takes the place of, and those that say what follows a yield.
WITHOUT_SOLID = ("spring_stiffness", "spring_limit", "axial_rigidity")
TO_STRUTS = "to struts, whose solid and section take its place"
PAST_YIELD = (
    *("strength_disorder", "weibull_modulus", "kinematic_hardening", "isotropic_hardening"),
    "ductility",
)


class Cuts(NamedTuple):
    dilution: Annotated[
        float, Key("The share of the springs that is removed.", minimum=0, below=1)
    ] = 0.0
    dilution_order: Annotated[
        Literal["random", "longest"],
        Key("Which springs are removed first.", only_with=("dilution",)),
    ] = "random"
    specimen: Annotated[
        Literal["periodic", "gripped", "crack"],
        Key(
            "A periodic box, a block with free sides that is gripped at two ends, or a disc with a "
            "crack along x, for the fracture toughness."
        ),
    ] = "periodic"
    grip_depth: Annotated[
        float,
        Key(
            "The share of a specimen's length that each grip covers.",
            minimum=0,
            below=0.5,
            only_with=("specimen", "gripped"),
        ),
    ] = 0.1
    hole: Annotated[
        float,
        Key("The diameter of a central hole, as a share of the shortest side.", minimum=0, below=1),
    ] = 0.0
    notch: Annotated[
        float,
        Key("The depth of a notch, as a share of the side that it runs along.", minimum=0, below=1),
    ] = 0.0
    notch_place: Annotated[
        Literal["edge", "centre", "both"], Key("Where the notch starts.", only_with=_NOTCHED)
    ] = "edge"
    notch_across: Annotated[
        Literal["x", "y", "z"],
        Key("The axis of the pull that would open the notch.", only_with=_NOTCHED),
    ] = "x"
    notch_width: Annotated[
        float,
        Key(
            "As a share of the side along that axis; 0 is a crack.",
            minimum=0,
            below=1,
            only_with=_NOTCHED,
        ),
    ] = 0.0
    disc_radius: Annotated[
        float | None,
        Key(
            "In mean lengths of a spring. By default, that of the largest disc in the box; a "
            "larger one repeats the box.",
            minimum=3,
            only_with=_CRACKED,
        ),
    ] = None
    tip_x: Annotated[
        float,
        Key(
            "The crack's tip, as a share of the box's first vector.",
            minimum=0,
            maximum=1,
            only_with=_CRACKED,
        ),
    ] = 0.5
    tip_y: Annotated[
        float, Key("Likewise, of its second.", minimum=0, maximum=1, only_with=_CRACKED)
    ] = 0.5


class Springs(NamedTuple):
    spring_law: Annotated[
        Literal["uniform", "bars", "beams"],
        Key(
            "Equal springs, pin-jointed bars whose stiffness goes as 1 / length, or rigidly "
            "joined beams that bend."
        ),
    ] = "uniform"
    spring_stiffness: Annotated[
        float,
        Key(
            "Of every spring, of a bar as long as the points' spacing, or of a composite's matrix.",
            above=0,
            units="force / length",
            alias="stiffness",
        ),
    ] = 1.0
    axial_rigidity: Annotated[
        float | None,
        Key(
            "The bars' modulus times area. By default, spring_stiffness times the spacing.",
            above=0,
            units="force",
            only_with=("spring_law", "bars"),
        ),
    ] = None
    spring_limit: Annotated[
        float,
        Key(
            "The force at which a spring yields, in tension and in compression.",
            above=0,
            units="force",
            alias="limit",
        ),
    ] = 0.001
    strength_disorder: Annotated[
        float, Key("Relative standard deviation of the limits, which are log-normal.", minimum=0)
    ] = 0.0
    weibull_modulus: Annotated[
        float,
        Key("Of limits with a Weibull distribution; the larger, the less they spread.", minimum=1),
    ] = inf
    kinematic_hardening: Annotated[
        float, Key("Kinematic hardening modulus, as a share of each spring's stiffness.", minimum=0)
    ] = 0.0
    isotropic_hardening: Annotated[
        float, Key("Isotropic hardening modulus, as a share of each spring's stiffness.", minimum=0)
    ] = 0.0
    ductility: Annotated[
        float,
        Key(
            "The plastic flow that a spring survives, in elongations at yield; 0 is brittle.",
            minimum=0,
        ),
    ] = inf
    breaks_in_compression: Annotated[
        bool, Key("If false, springs break in tension only.", opposite="break_in_tension_only")
    ] = True


def _of_struts(description: str, **more: Any) -> Key:
    return Key(description, only_with=_OF_A_SOLID, **more)


class Struts(NamedTuple):
    """The solid and the section of beams, which bars may also have. Any consistent units work."""

    solid_modulus: Annotated[
        float | None, _of_struts("Young's modulus of the struts' solid.", above=0, units=STRESS)
    ] = None
    solid_poisson_ratio: Annotated[
        float, _of_struts("The solid's, which gives its shear modulus.", above=-1, maximum=0.5)
    ] = 0.3
    solid_yield_stress: Annotated[
        float,
        _of_struts("The solid's. Without one, the struts stay elastic.", above=0, units=STRESS),
    ] = inf
    thickness: Annotated[
        float | None,
        _of_struts(
            "Of a strut of unit depth in 2D; a rod's diameter in 3D.", above=0, units="length"
        ),
    ] = None
    relative_density: Annotated[
        float | None,
        _of_struts(
            "In place of a thickness: the sum of area times length over the volume, before any "
            "dilution or cut.",
            above=0,
            below=1,
        ),
    ] = None
    point_spacing: Annotated[
        float | None,
        _of_struts(
            "The real size: the network is scaled until its points have this mean spacing.",
            above=0,
            units="length",
        ),
    ] = None
    box_length: Annotated[
        float | None,
        _of_struts(
            "Or until its box, or without one the network itself, is this long along x.",
            above=0,
            units="length",
        ),
    ] = None
    thickness_disorder: Annotated[
        float,
        _of_struts(
            "Relative standard deviation of the thicknesses, which are log-normal. A "
            "relative_density is kept.",
            minimum=0,
        ),
    ] = 0.0
    modulus_disorder: Annotated[
        float,
        _of_struts("Relative standard deviation of the solid's modulus, likewise.", minimum=0),
    ] = 0.0


class Units(NamedTuple):
    """Labels, which convert nothing. So they are no part of a `Model`, and rerun nothing."""

    length_unit: Annotated[
        str, Key("A label for the lengths of struts, such as mm.", metavar="LABEL", schema=_LABEL)
    ] = ""
    stress_unit: Annotated[
        str,
        Key("A label for their stresses and moduli, such as MPa.", metavar="LABEL", schema=_LABEL),
    ] = ""


class LoadCase(NamedTuple):
    """In a config, these go under `load`."""

    strain: Annotated[
        Sequence[float],
        Key("The final strain, or the turning points of a path.", schema={"minItems": 1}),
    ] = (0.04,)
    direction: Annotated[
        str | Sequence[Sequence[float]],
        Key(
            "x, y, z, a shear xy, xz or yz, biaxial, volumetric, or a symmetric tensor as a list "
            "of rows. Grips take an axis or a shear."
        ),
    ] = "x"
    free_sides: Annotated[
        bool, Key("Let the other components of strain adjust to zero stress.")
    ] = False


class Method(NamedTuple):
    """Each is passed to `simulate` where it applies, under its alias if it has one."""

    method: Annotated[
        Literal[
            "leapfrog",
            "catchup",
            "leapfrog-full",
            "leapfrog-reduced",
            "catchup-full",
            "catchup-reduced",
        ],
        Key("The exact leapfrog, the catch-up for large networks, or an algorithm as printed."),
    ] = "leapfrog"
    catchup_tolerance: Annotated[
        float,
        Key(
            "The relative error that the method catchup may make in stresses and strengths.",
            minimum=1e-6,
            maximum=1e-2,
            only_with=("method", "catchup"),
            alias="tolerance",
        ),
    ] = 1e-4
    catchup_steps: Annotated[
        int,
        Key(
            "Time steps of a printed catch-up.",
            minimum=1,
            only_with=("method", "catchup-full", "catchup-reduced"),
            alias="steps",
        ),
    ] = 200

    @property
    def is_printed(self) -> bool:
        return self.method.endswith(("-full", "-reduced"))

    def keywords(self) -> dict[str, Any]:
        """Of `simulate`."""
        return {
            rule.get("x-alias", key): getattr(self, key)
            for key, rule in rules_of(Method).items()
            if applies(rule, self._asdict().__getitem__)
        }

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Method":
        keys = {rule.get("x-alias"): key for key, rule in rules_of(Method).items()}
        return cls(**{keys.get(name, name): value for name, value in keywords.items()})


class Model(NamedTuple):
    cuts: Cuts
    springs: Springs
    load: LoadCase
    method: Method
    struts: Struts = Struts()

    @classmethod
    def of(cls, value_of: Callable[[str], Any]) -> "Model":
        """Asks for the value of each key that applies, and leaves the others at their defaults."""

        def filled(record: Any) -> Any:
            rules = rules_of(record)
            return record(**{key: value_of(key) for key in rules if applies(rules[key], value_of)})

        return cls(*map(filled, cls.__annotations__.values()))

    @property
    def has_solid(self) -> bool:
        """Whether the keys ask for struts: beams, or bars of a solid."""
        return self.springs.spring_law == "beams" or self.struts != Struts()

    def check_struts(self, stated: Collection[str] = ()) -> None:
        """Refuse what struts lack or cannot take. A file or a builder gives the `stated` keys."""
        given = {*stated, *changed(self.struts), *changed(self.springs)}
        for pair in (("thickness", "relative_density"), ("point_spacing", "box_length")):
            if all(getattr(self.struts, key) for key in pair):
                raise InputError("Give the struts a {} or a {}, not both.".format(*pair))
        if "solid_modulus" not in given:
            raise InputError("The struts need a solid_modulus: Young's modulus of their solid.")
        if not given & {"thickness", "relative_density"}:
            raise InputError("The struts need a thickness or a relative_density.")
        refusals = {
            TO_STRUTS: WITHOUT_SOLID,
            "without a solid_yield_stress": PAST_YIELD * ("solid_yield_stress" not in given),
            "where a file or a builder gives each strut's thickness, and so the size": (
                ("point_spacing", "box_length") * ("thickness" in stated)
            ),
        }
        for why, keys in refusals.items():
            for key in filter(given.__contains__, keys):
                raise InputError(f"{key} does not apply {why}. Leave it out.")
        if self.method.is_printed and self.springs.spring_law == "beams":
            raise InputError(
                f"The method {self.method.method} knows only pin joints, and spring_law is beams. "
                "Use leapfrog or catchup."
            )


def changed(record: Cuts | Springs | Struts) -> dict[str, Any]:
    """The keys that are not at their defaults."""
    return {k: v for k, v in record._asdict().items() if v != record._field_defaults[k]}


MODEL_KEYS = rules_of(*Model.__annotations__.values())
