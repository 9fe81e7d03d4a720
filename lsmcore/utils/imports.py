"""What lsmcore's modules import from one another, read from their syntax trees."""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

FACE = "lsmcore"
_PACKAGE = Path(__file__).parents[1]


def modules_behind(*modules: str, lazy: bool) -> set[str]:
    """These, and all of lsmcore that they import, however indirectly.

    With `lazy`, that is all that they may run: imports within functions count, and so do the
    packages round each module. Without, it is all that their globals come from. The face is left
    out, or the plots that it loads on demand would count everywhere.
    """
    pending, found = list(modules), {FACE}
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending += [*imports_of(module, lazy), *[module.rpartition(".")[0] or FACE] * lazy]
    return found - {FACE}


@cache
def imports_of(module: str, lazy: bool = True) -> frozenset[str]:
    """The modules of lsmcore that `module` imports, also for types and, if `lazy`, in functions.

    A public name, as in `from lsmcore import simulate` or `lsmcore.simulate`, counts as the module
    that defines it. A call of `import_module` counts if the name is written out in it.
    """
    source, is_package = source_of(module), str(file_of(module)).endswith("__init__.py")
    package = module if is_package else module.rpartition(".")[0]
    bound = [each for tree in _with_imports(source) for each in _bindings(tree, package, lazy)]
    names = {name for _, name in bound}
    if names & {FACE, "importlib", "importlib.import_module"}:
        faces = {alias for alias, name in bound if name == FACE}
        names = names - {FACE} | set(_used_names(ast.parse(source), faces, package))
    return frozenset(_home(name) for name in names if name.partition(".")[0] == FACE) - {module}


def file_of(module: str) -> Path | None:
    package, _, name = module.rpartition(".")
    return _PACKAGE / "__init__.py" if module == FACE else _modules_in(package).get(name)


@cache
def source_of(module: str) -> str:
    if (path := file_of(module)) is None:
        raise ModuleNotFoundError(f"There is no module {module}.")
    return path.read_text(encoding="utf-8")


@cache
def _modules_in(package: str) -> dict[str, Path]:
    """By their names as listed, since on macOS a class Result would find the file result.py."""
    if not (package and (own := file_of(package))) or own.name != "__init__.py":
        return {}
    paths = list(own.parent.iterdir())
    packages = {path.name: path / "__init__.py" for path in paths if not path.suffix}
    modules = {path.stem: path for path in paths if path.suffix == ".py"}
    return modules | {name: path for name, path in packages.items() if path.is_file()}


def _with_imports(source: str) -> list[ast.Module]:
    """Only the paragraphs that have the word. Parsing the rest would slow every start."""
    try:
        return [ast.parse(part) for part in source.split("\n\n\n") if "import" in part]
    except SyntaxError:  # that cut a statement in two
        return [ast.parse(source)]


def _bindings(node: ast.AST, package: str, lazy: bool = True) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, with the full name of what is imported."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            top = alias.name.partition(".")[0]
            yield alias.asname or alias.name, alias.name
            yield from [] if alias.asname else [(top, top)]
    elif isinstance(node, ast.ImportFrom):
        parent = resolve_name("." * node.level + (node.module or ""), package)
        yield from ((alias.asname or alias.name, f"{parent}.{alias.name}") for alias in node.names)
    elif lazy or not isinstance(node, ast.FunctionDef):
        for part in ("body", "orelse", "finalbody", "handlers", "cases"):  # where statements can be
            for child in getattr(node, part, ()):
                yield from _bindings(child, package, lazy)


def _used_names(tree: ast.Module, faces: set[str], package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(ast.Name(owner), name) if owner in faces and name in _public():
                yield f"{FACE}.{name}"
            case ast.Call(
                ast.Name("import_module") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield resolve_name(name, package)


@cache
def _home(name: str) -> str:
    """The module that a full name is, or is in."""
    if (public := name.removeprefix(f"{FACE}.")) != name and not file_of(name):
        name = _public().get(public, name)
    return name if file_of(name) else _home(name.rpartition(".")[0])


@cache
def _public() -> dict[str, str]:
    """The face imports these when they are first used."""
    return dict(_bindings(ast.parse((_PACKAGE / "__init__.pyi").read_bytes()), FACE))
