"""Where machine code is kept: in a folder named after the processor and the source it came from.

Numba watches only a kernel's own file, though it builds in subroutines and constants from others.
"""

import ast
import hashlib
import os
import tempfile
from functools import cache
from importlib.util import resolve_name
from itertools import chain
from pathlib import Path

from llvmlite import binding

_PACKAGE = Path(__file__).parents[1]
_JIT_MODULES = [f"lsmcore.jit.{path.stem}" for path in _PACKAGE.glob("jit/*.py")]


@cache
def cache_folder(module: str) -> Path | None:
    """For the kernels of `module`. None if there is nowhere to write."""
    digest = hashlib.sha256(binding.get_host_cpu_features().flatten().encode())
    for path in sorted(source_files(module)):
        digest.update(_file_digest(path))
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        folder = Path(parent, "lsmcore", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def source_files(module: str) -> set[Path]:
    """Of `module`, of lsmcore.jit, and of all that they import from lsmcore, however indirectly."""
    pending, files = [module, *_JIT_MODULES], set()
    while pending:
        if (path := _file_of(name := pending.pop())) and path not in files:
            files.add(path)
            pending += _imports(name, path)
    return files


@cache
def _file_of(module: str) -> Path | None:
    top, *inner = module.split(".")
    stem = _PACKAGE.joinpath(*inner)
    candidates = (stem / "__init__.py", stem.with_suffix(".py")) if top == "lsmcore" else ()
    return next(filter(Path.is_file, candidates), None)


@cache
def _imports(module: str, path: Path) -> list[str]:
    """The names that may be modules. An import within a function sets no global: it is left out."""
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    outer = (each for each in _head(path).body if not isinstance(each, ast.FunctionDef))
    names = []
    for node in chain.from_iterable(map(ast.walk, outer)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = resolve_name("." * node.level + (node.module or ""), package)
            names += [parent, *(f"{parent}.{alias.name}" for alias in node.names)]
    return names


def _head(path: Path) -> ast.Module:
    """The syntax tree as far as the last import. Parsing the rest would slow every start."""
    source = path.read_bytes()
    end = source.find(b"\n\n", source.rfind(b"import") + 1)
    try:
        return ast.parse(source[:end] if end > 0 else source)
    except SyntaxError:  # that cut a statement in two
        return ast.parse(source)


@cache
def _file_digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
