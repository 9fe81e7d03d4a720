"""The plan as a file, in every format that a release has written."""

import json
from pathlib import Path
from typing import Any

import msgspec

from lsmcore.errors import InputError
from lsmcore.io.storage import refuse_newer
from lsmcore.study.planning.plan import Axis, Batch, Cell, Piece, Plan
from lsmcore.study.planning.recipes import (
    Call,
    Files,
    GeneratedPoints,
    Lineage,
    Networks,
    ReadPoints,
    Recipe,
    Shape,
    Simulations,
)
from lsmcore.utils.atomic import write_atomically

_STAGES_OF_1 = ("points", "networks", "simulations")


class DamagedPlanError(InputError):
    """A new run can replace it."""


def write_plan(plan: Plan, path: Path) -> None:
    # msgspec would write an infinite ductility as null.
    write_atomically(path, json.dumps(msgspec.to_builtins(plan), indent=1))


def read_plan(path: Path) -> Plan:
    try:
        stored = json.loads(path.read_bytes())
        refuse_newer(path, version := stored.get("format_version", 1))
        return _plan_from_1(stored) if version == 1 else msgspec.convert(stored, Plan)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamagedPlanError(
            f"{path} is missing or damaged ({error}). Run the study again."
        ) from None


def lineage_from_1(parameters: list[dict[str, Any]]) -> Lineage:
    """From the parameters of each stage, as format 1 has them in plans and in commands."""
    points, networks, mechanics = [*parameters, {}, {}][:3]
    springs = _files_from_1(points, networks) if networks.get("paths") else None
    lineage: Lineage = (
        _points_from_1(points, mechanics.get("seed", 0)),
        Networks(None if springs else Call("delaunay"), springs),
    )
    if not mechanics:
        return lineage[: len(parameters)]
    material = {key: mechanics[key] for key in mechanics if key.startswith("spring_")}
    material |= {key: mechanics[key] for key in mechanics if key.endswith("_hardening")}
    options = {"steps": mechanics["catchup_steps"]} if "catchup_steps" in mechanics else {}
    disorder, method = mechanics["strength_disorder"], mechanics["method"]
    return (*lineage, Simulations(material, disorder, mechanics["load"], method, options))


def _points_from_1(points: dict[str, Any], study_seed: int) -> GeneratedPoints | ReadPoints:
    if "pattern" not in points:
        return ReadPoints(study_seed, _files_from_1(points))
    keys = dict(points["pattern"])
    name = keys.pop("pattern")
    shape = Shape(**{key: keys.pop(key) for key in Shape.__struct_fields__ if key in keys})
    supplied = {"stealthy": ("box", "seed", "checkpoint"), "poisson": ("box", "seed")}.get(name)
    keys["n_points"] = shape.n_points
    if not supplied:
        keys |= {"dim": shape.dim, "density": shape.density}
        supplied = () if name == "lattice" else ("seed",)
    return GeneratedPoints(points["seed"], shape, Call(name, None, keys, {}, supplied))


def _files_from_1(*stages: dict[str, Any]) -> Files:
    paths = {kind: each for stage in stages for kind, each in stage["paths"].items()}
    rows = (dict(zip(paths, row, strict=True)) for row in zip(*paths.values(), strict=True))
    options = {key: value for stage in stages for key, value in stage["options"].items()}
    return Files(stages[0]["start"], tuple(rows), options)


def _plan_from_1(stored: dict[str, Any]) -> Plan:
    """Each batch was one piece, in a folder named after its recipe."""
    axes = {key: Axis(values, "points") for key, values in stored["coordinates"].items()}
    plan, batches = Plan(1, stored["config"], [], axes), {}
    for cell in stored["cells"]:
        for part in cell["parts"]:
            old = [stored["recipes"][part[stage]] for stage in _STAGES_OF_1]
            parameters = [recipe["parameters"] for recipe in old]
            parameters[-1] = parameters[-1] | {"seed": plan.config["seed"]}
            for settings, each in zip(lineage_from_1(parameters), old, strict=True):
                recipe = Recipe(settings, each["after"], each["code"], each["files"])
                plan.recipes[part[settings.stage]] = recipe
        pieces = (Piece(p["simulations"], p["start"], p["stop"]) for p in cell["parts"])
        plan.cells.append(Cell(tuple(cell["index"]), cell["labels"], tuple(pieces)))
        for batch in cell["batches"]:
            for stage in _STAGES_OF_1:
                piece = Piece(batch[stage], batch["start"], batch["stop"])
                batches[f"{piece.recipe}/{piece.start}-{piece.stop}"] = Batch(stage, (piece,))
    plan.add_batches(batches)
    return plan
