"""One result's numbers, for people and as JSON."""

from __future__ import annotations

import json
import re
from math import isnan
from typing import TYPE_CHECKING, Any

import lsmcore
from lsmcore.utils.notices import STAYS_ELASTIC

if TYPE_CHECKING:
    from lsmcore.results.result import Result

_LEG = re.compile(r"^leg_\d+_")
_IN_UNITS = {
    "length_unit": ("thickness", "damage_width"),
    "stress_unit": (
        *("stiffness", "yield_strength", "tensile_strength", "toughness", "stress", "loop_area"),
    ),
}


def as_json(result: Result) -> str:
    numbers, undefined = _numbers(result)
    return json.dumps(
        {name: None if isnan(value) else value for name, value in numbers.items()}
        | {"n_events": result.n_events, "zero_modes": result.zero_modes}
        | {"stress": result.stress[-1].tolist()}
        | {"undefined": undefined, "residuals": dict(result.residuals)}
        | _words(result)
    )


def as_text(result: Result) -> str:
    numbers, undefined = _numbers(result)
    words = _words(result)
    units = {name: words.get(key, "") for key, names in _IN_UNITS.items() for name in names}
    texts = {
        name: f"{value:.8g} {units.get(_LEG.sub('', name), '')}".rstrip()
        for name, value in numbers.items()
    }
    texts |= {name: f"undefined: {reason}" for name, reason in undefined.items()}
    residuals = dict(result.residuals)
    if residuals.pop("curve_error", None) is not None:
        texts["estimated error"] = f"{residuals.pop('error_estimate'):.1e}"
    texts |= {
        "events": str(result.n_events),
        **({"zero modes": str(result.zero_modes)} if result.zero_modes else {}),
        "largest residual": f"{max(residuals.values()):.1e}",
    }
    width = max(20, *(len(name) + 2 for name in texts))
    lines = [f"{name.replace('_', ' '):{width}}{text}" for name, text in texts.items()]
    return "\n".join(lines + [f"note: {remark}" for remark in words.get("remarks", ())])


def _words(result: Result) -> dict[str, Any]:
    """Only struts have any."""
    from lsmcore.analysis.struts import stays_elastic

    if not isinstance(result.network, lsmcore.StrutNetwork):
        return {}
    labels = {key: getattr(result.network, key) for key in _IN_UNITS}
    return labels | {"remarks": (STAYS_ELASTIC,) * stays_elastic(result.network) + result.remarks}


def _numbers(result: Result) -> tuple[dict[str, float], dict[str, str]]:
    from lsmcore.analysis.cycles import leg_measures
    from lsmcore.analysis.properties import names_for
    from lsmcore.analysis.struts import strut_measures

    measured = lsmcore.properties(result)
    numbers = {name: getattr(measured, name) for name in names_for(result)}
    undefined = dict(measured.undefined)
    if result.load.is_uniaxial_stress:
        numbers["poisson_ratio"] = lsmcore.poisson_ratio(result)
    for each in leg_measures(result):
        numbers[each.name] = each.value
        if each.why_undefined:
            undefined[each.name] = each.why_undefined
    if of_struts := strut_measures(result):
        numbers, undefined = numbers | of_struts._asdict(), undefined | of_struts.undefined
    return numbers, undefined
