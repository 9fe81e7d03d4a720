"""How a failed realization is reported."""

import json
import shlex
from typing import Any

from lsmcore.errors import LsmError, SolverError


def describe_failure(error: LsmError, lineage: list[dict[str, Any]], index: int, seed: int) -> str:
    all_parameters = [_of_one(recipe["parameters"], index) for recipe in lineage]
    points = all_parameters[0]
    origin = f"seed {seed}" if "pattern" in points else points["paths"]["points"][0]
    command = [
        "lsmcore",
        "reproduce",
        str(index),
        json.dumps(all_parameters, separators=(",", ":")),
    ]
    return (
        f"Realization {index} ({origin}) failed at the {lineage[-1]['stage']} stage: {error}\n"
        f"Reproduce it with: {shlex.join(command)}"
    )


def stopping_error(failure: str) -> SolverError:
    return SolverError(
        f"{failure}\nTo record such a realization as missing, set on_failure: record."
    )


def _of_one(parameters: dict[str, Any], index: int) -> dict[str, Any]:
    if "paths" not in parameters:
        return parameters
    place = index - parameters["start"]
    paths = {kind: each[place : place + 1] for kind, each in parameters["paths"].items()}
    return parameters | {"start": index, "paths": paths}
