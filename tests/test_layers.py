"""The direction of imports, those inside functions included."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import lsmcore
from lsmcore.utils.imports import imports_of, source_of

# Each may import only from those before it. So no solver can know of nodes or springs.
LAYERS = [
    *["errors", "aliases", "utils", "keys", "jit", "linalg", "problem", "solvers"],
    *["points", "network", "loads", "results", "elements", "assembly"],
    *["analysis", "verification", "sweeping", "simulation", "failure"],
    *["io", "model", "study", "plots", "", "cli", "__main__"],  # "" is the package's face
]
PACKAGE = Path(lsmcore.__file__).parent
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
]
IMPORTS = [(module, other) for module in MODULES for other in imports_of(module)]


def layer(module):
    return LAYERS.index([*module.split("."), ""][1])


def test_imports_go_down():
    assert len(IMPORTS) > len(MODULES) > 200
    assert [(module, other) for module, other in IMPORTS if layer(other) > layer(module)] == []


def test_there_is_no_circle():
    TopologicalSorter({module: imports_of(module) for module in MODULES}).prepare()


@pytest.mark.parametrize("part", ["leapfrog", "catchup", "shared"])
def test_the_solvers_stand_side_by_side_over_what_they_share(part):
    prefix = "lsmcore.solvers."
    used = {
        other.split(".")[2]
        for module, other in IMPORTS
        if module.startswith(prefix + part) and other.startswith(prefix)
    }
    assert part in used <= {part, "shared", "cost"}


def test_only_the_plumbing_imports_the_compiler():
    def libraries(module):
        for node in ast.walk(ast.parse(source_of(module))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)

    used = [(module, name) for module in MODULES for name in libraries(module)]
    importers = {module for module, name in used if name.startswith(("numba", "llvmlite"))}
    assert {module.rpartition(".")[0] for module in importers} == {"lsmcore.jit"}
    private = {module for module, name in used if name.startswith("numba.core")}
    assert private == {"lsmcore.jit.internals"}


def test_the_manual_lists_the_layers_in_their_order():
    manual = (PACKAGE.parent / "docs" / "development.md").read_text(encoding="utf-8")
    folders = [name for name in LAYERS if name and (PACKAGE / name).is_dir()]
    places = [manual.index(f"| `{name}` |") for name in folders]
    assert places == sorted(places)
