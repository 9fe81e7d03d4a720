"""One result's numbers, for people and as JSON."""

from __future__ import annotations

import json
from math import isnan
from typing import TYPE_CHECKING

import lsmcore

if TYPE_CHECKING:
    from lsmcore.results.result import Result


def as_json(result: Result) -> str:
    numbers, undefined = _numbers(result)
    return json.dumps(
        {name: None if isnan(value) else value for name, value in numbers.items()}
        | {"n_events": result.n_events, "zero_modes": result.zero_modes}
        | {"stress": result.stress[-1].tolist()}
        | {"undefined": undefined, "residuals": dict(result.residuals)}
    )


def as_text(result: Result) -> str:
    numbers, undefined = _numbers(result)
    texts = {name: f"{value:.8g}" for name, value in numbers.items()}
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
    return "\n".join(f"{name.replace('_', ' '):{width}}{text}" for name, text in texts.items())


def _numbers(result: Result) -> tuple[dict[str, float], dict[str, str]]:
    from lsmcore.analysis.cycles import leg_measures
    from lsmcore.analysis.properties import names_for

    measured = lsmcore.properties(result)
    numbers = {name: getattr(measured, name) for name in names_for(result)}
    undefined = dict(measured.undefined)
    if result.load.is_uniaxial_stress:
        numbers["poisson_ratio"] = lsmcore.poisson_ratio(result)
    for each in leg_measures(result):
        numbers[each.name] = each.value
        if each.why_undefined:
            undefined[each.name] = each.why_undefined
    return numbers, undefined
