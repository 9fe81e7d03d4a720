"""What lsmcore's modules import from one another, read from their syntax trees."""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

FACE = "lsmcore"
_PACKAGE = Path(__file__).parents[1]


@cache
def imports_of(module: str) -> frozenset[str]:
    """The modules of lsmcore that `module` imports, also within functions or only for types.

    A public name, as in `from lsmcore import simulate` or `lsmcore.simulate`, counts as the module
    that defines it. A call of `import_module` counts if the name is written out in it.
    """
    source, is_package = source_of(module), str(file_of(module)).endswith("__init__.py")
    package = module if is_package else module.rpartition(".")[0]
    bound = list(_bindings(_up_to_last_import(source), package))
    names = {name for _, name in bound}
    if names & {FACE, "importlib", "importlib.import_module"}:
        faces = {alias for alias, name in bound if name == FACE}
        names = names - {FACE} | set(_used_names(ast.parse(source), faces, package))
    return frozenset(_home(name) for name in names if name.partition(".")[0] == FACE) - {module}


@cache
def file_of(module: str) -> Path | None:
    top, *inner = module.split(".")
    stem = _PACKAGE.joinpath(*inner)
    # Names are compared as listed, since on macOS a class Result would find the file result.py.
    if top != FACE or not stem.parent.is_dir() or stem.name not in _stems_in(stem.parent):
        return None
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


@cache
def source_of(module: str) -> str:
    if (path := file_of(module)) is None:
        raise ModuleNotFoundError(f"There is no module {module}.")
    return path.read_text(encoding="utf-8")


@cache
def _stems_in(folder: Path) -> set[str]:
    return {path.stem for path in folder.iterdir()}


def _up_to_last_import(source: str) -> ast.Module:
    """Every job digests its code, and parsing the rest as well would take three times as long."""
    end = source.find("\n\n\n", source.rfind("import") + 1)
    try:
        return ast.parse(source[:end] if end > 0 else source)
    except SyntaxError:  # that cut a statement in two
        return ast.parse(source)


def _bindings(node: ast.AST, package: str) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, with the full name of what is imported."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            top = alias.name.partition(".")[0]
            yield alias.asname or alias.name, alias.name
            yield from [] if alias.asname else [(top, top)]
    elif isinstance(node, ast.ImportFrom):
        parent = resolve_name("." * node.level + (node.module or ""), package)
        yield from ((alias.asname or alias.name, f"{parent}.{alias.name}") for alias in node.names)
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):  # where statements can be
        for child in getattr(node, part, ()):
            yield from _bindings(child, package)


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


def _home(name: str) -> str:
    """The module that a full name is, or is in."""
    if (public := name.removeprefix(f"{FACE}.")) != name and not file_of(name):
        name = _public().get(public, name)
    return name if file_of(name) else _home(name.rpartition(".")[0])


@cache
def _public() -> dict[str, str]:
    """The face imports these when they are first used."""
    return dict(_bindings(ast.parse((_PACKAGE / "__init__.pyi").read_bytes()), FACE))
