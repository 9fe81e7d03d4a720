"""Units and descriptions shared by single results and studies."""

from lsmcore.io.storage.netcdf import Meaning

STRESS = "force / length^(dim-1)"
EVENT_KIND = "1: yields in tension; -1: yields in compression; 0: unloads; 2: breaks"

PROPERTIES = {
    "stiffness": Meaning(STRESS, "slope of the stress-strain curve before the first yield"),
    "first_yield_strain": Meaning("1", "strain at which a spring first reaches a limit"),
    "yield_strength": Meaning(STRESS, "stress at 0.2% offset strain"),
    "tensile_strength": Meaning(
        STRESS, "stress at the largest strain; the peak if springs can break"
    ),
}
FRACTURE = {
    "toughness": Meaning(STRESS, "area under the stress-strain curve, to the end of the load"),
    "failure_strain": Meaning("1", "strain at which a break leaves under half the peak stress"),
    "n_broken": Meaning("1", "springs that broke"),
    "largest_avalanche": Meaning("1", "the most springs that broke at one load"),
    "damage_width": Meaning("length", "of the narrowest slab that holds 90% of the breaks"),
}
# With the event log, these make up a result's breaks.
BREAKS = {
    "force": Meaning("force", "what each spring carried as it began to break"),
    "released_energy": Meaning("force * length", "what each break released"),
}
N_BROKEN = Meaning("1", "how many springs had broken by each snapshot")
GEOMETRY = {
    "box": Meaning("length", "sides of the periodic box, or the vectors of a skewed one"),
    "positions": Meaning("length", "reference positions of the nodes"),
    "springs": Meaning("1", "the two nodes of each spring, from 0"),
    "offsets": Meaning("box", "the image of its second node that a spring ends on"),
}
MATERIAL = {
    "spring_stiffness": Meaning("force / length", "force per elongation"),
    "tension_limit": Meaning("force", "the largest pull"),
    "compression_limit": Meaning("force", "the largest push, as a magnitude"),
}
# Every property that a spring has. Without "spring_", each name is a keyword of SpringNetwork.
SPRING_PROPERTIES: dict[str, Meaning] = MATERIAL | {
    "initial_force": Meaning("force", "force at time 0"),
    "kinematic_hardening": Meaning("force / length", "shift of the limits per plastic flow"),
    "isotropic_hardening": Meaning("force / length", "growth of the limits per plastic flow"),
    "ductility": Meaning("1", "the flow that it survives, in elongations at yield"),
    "breaks_in_compression": Meaning("1", "false if it breaks in tension only"),
}
