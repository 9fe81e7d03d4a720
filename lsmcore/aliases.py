"""Where modules of earlier releases have gone, so that what those releases pickled still loads."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "arguments": "utils.arguments",
    "io.exports": "io.writers",
    "io.exports.paraview": "io.writers.paraview",
    "io.formats.writing": "io.writers.files",
    "linalg.rows": "linalg.csr",
    "mechanics": "analysis",
    "mechanics.elastic": "analysis.elastic",
    "mechanics.energy": "analysis.energy",
    "mechanics.grips": "loads.grips",
    "mechanics.limit_analysis": "analysis.limit_analysis",
    "mechanics.loadpath": "loads.path",
    "mechanics.loads": "loads.builders",
    "mechanics.moduli": "analysis.moduli",
    "mechanics.observables": "analysis.properties",
    "mechanics.result": "results.result",
    "mechanics.verify": "verification.equations",
    "network.rigidity": "analysis.rigidity",
}
_RENAMED = {"Rows": "CSR"}


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        moved = MOVED[self.__name__.removeprefix("lsmcore.")]
        return getattr(import_module(f"lsmcore.{moved}"), _RENAMED.get(name, name))


class _Finder:
    """Python asks it only for a module that no other finder has."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        is_moved = package == "lsmcore" and inner in MOVED
        return ModuleSpec(name, self, is_package=True) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Alias(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def install_aliases() -> None:
    sys.meta_path.append(_Finder())
