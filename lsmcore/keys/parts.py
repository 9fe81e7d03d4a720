"""The keys of a printable part: flags of `lsmcore solid` and `open`, and `parts` in a config."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple

from lsmcore.keys.declaration import Key, rules_of

PART_SUFFIXES = (".stl", ".3mf")


class PartOptions(NamedTuple):
    """Each that is given is passed to `write_solid`."""

    depth: Annotated[float, Key("To which a 2D network is extruded.", above=0, units="length")]
    true_density: Annotated[
        float, Key("Scale the struts' thickness until the part has it.", above=0, below=1)
    ]
    grip_length: Annotated[
        float, Key("Of a specimen's solid grips, to make them longer.", above=0, units="length")
    ]
    scale: Annotated[float, Key("Multiplies every length of the part, its depth too.", above=0)]
    rod_sides: Annotated[
        int, Key("Of the prism that stands for a rod; by default, 12.", minimum=3, maximum=256)
    ]


PART_RULES = rules_of(PartOptions)


class ChosenParts(NamedTuple):
    realizations: Annotated[
        Sequence[Annotated[int, Key(minimum=0)]],
        Key("Those of each cell to write; by default, [0].", schema={"minItems": 1}),
    ]
    cells: Annotated[
        Mapping[str, float | str | bool],
        Key("The swept values of the cells to write, such as {chi: 0.4}; by default, all."),
    ]
    format: Annotated[Literal["stl", "3mf"], Key("By default, stl.")]
