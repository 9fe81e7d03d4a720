"""What a study measures on a cracked disc."""

from math import nan

from lsmcore.analysis.properties import CRACK_NAMES, properties
from lsmcore.failure.cracks import r_curve
from lsmcore.io.storage.meanings import CRACK, FRACTURE, INTENSITY, PROPERTIES
from lsmcore.io.storage.netcdf import Meaning
from lsmcore.results.result import Result
from lsmcore.results.validity import process_zones
from lsmcore.study.quantity import Quantity
from lsmcore.study.stages.rows import Row, Variable

VARIABLES = {
    name: Variable(meaning, ("advance",), ragged=True)
    for name, meaning in {
        "crack_extension": Meaning("length", "of the R-curve: along x, since the first break"),
        "stress_intensity": Meaning(INTENSITY, "of the R-curve: K at each break"),
    }.items()
}


def measure_crack(result: Result) -> Row:
    measured, crack, curve = properties(result), result.load.crack, r_curve(result)
    assert crack
    row: Row = {
        name: Quantity(getattr(measured, name), *meaning, measured.undefined.get(name, ""))
        for name, meaning in (PROPERTIES | CRACK | FRACTURE).items()
        if name in (*PROPERTIES, *CRACK_NAMES)
    }
    unbroken = measured.undefined.get("fracture_toughness", "")
    no_curve = "" if len(curve.extension) else unbroken or "the disc is too small for an R-curve"
    return row | {
        "peak_stress_intensity": Quantity(
            max(curve.stress_intensity, default=nan),
            INTENSITY,
            "the largest K on the R-curve, whose length the disc sets",
            no_curve,
        ),
        "process_zone": Quantity(
            min(process_zones(crack, result.network, result.events), default=nan),
            "1",
            "how far yielding or damage reaches at the first break, over the disc's radius",
            unbroken,
        ),
        "crack_radius": Quantity(crack.radius, "length", "of the cracked disc"),
        "crack_extension": curve.extension,
        "stress_intensity": curve.stress_intensity,
    }
