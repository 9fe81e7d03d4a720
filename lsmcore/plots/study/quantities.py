"""How a measured quantity is named on an axis, and how far its error bar reaches."""

import re
from collections.abc import Iterable

from lsmcore.study.products.cells import Cell, Summary, heading
from lsmcore.study.products.statistics import Description, describe

ONE = "one realization"
_LABELS = {
    "poisson_ratio": "Poisson's ratio",
    "n_broken": "broken springs",
    "leg_2_residual_strain": "residual strain, first unloading",
    "leg_3_loop_area": "area of the first loop",
    "dissipated_energy": "total dissipated energy",
    "length_std": "s.d. of spring length",
    "coordination_std": "s.d. of coordination",
    "psi6_local": "local bond order ψ₆",
    "q6_local": "local bond order q₆",
}
# These can be negative, though none of a study's values may be.
_SIGNED = re.compile(r"poisson_ratio|hyperuniformity_(index|exponent)|leg_\d+_\w*(strain|stress)")


def axis_label(summary: Summary, name: str) -> str:
    words = _LABELS.get(name, "").replace("spring", summary.member)
    return summary.with_unit(words or heading(name), name)


def interval(cell: Cell, name: str) -> Description:
    """Student's, which ends at zero for a quantity that is nowhere negative in the study."""
    found = describe(cell.values(name))
    if found.ci_low < 0 and not (_SIGNED.fullmatch(name) or (cell.arrays[name] < 0).any()):
        return found._replace(ci_low=0.0)
    return found


def sample_text(cells: Iterable[Cell], most: int | None = None) -> str:
    """As in "3 to 20 realizations". A figure may read only the first `most`."""
    counts = [len(cell.values("exists")) for cell in cells]
    low, high = (min(count, most or count) for count in (min(counts), max(counts)))
    if high == 1:
        return ONE
    return (
        "the first " * (high < max(counts)) + f"{low} to " * (low < high) + f"{high} realizations"
    )


def means_text(cells: Iterable[Cell], most: int | None = None) -> str:
    sample = sample_text(cells, most)
    return f"{ONE} of each" if sample == ONE else f"means over {sample}"


def intervals_text(cells: list[Cell], names: Iterable[str]) -> str:
    if sample_text(cells) == ONE:
        return f"{means_text(cells)}, so no intervals"
    pairs = ((cell, name) for name in names for cell in cells)
    is_cut = any(interval(c, name).ci_low > describe(c.values(name)).ci_low for c, name in pairs)
    return f"{means_text(cells)}, with 95% intervals" + ", cut off at zero" * is_cut
