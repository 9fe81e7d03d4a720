"""The keys of a printable part: flags of `lsmcore solid` and `open`, and `parts` in a config."""

from typing import Annotated, NamedTuple

from lsmcore.keys.declaration import Key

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
