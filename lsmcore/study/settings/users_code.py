"""Load a function from a user's file, digest what it is made of, and show where it went wrong."""

import ast
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from lsmcore.errors import InputError
from lsmcore.utils.digests import digest, file_digest

_LOOKS_NAMES_UP = {"globals", "vars", "eval", "exec", "__name__"}
_MOST_FRAMES = 4


def load_function(path: Path, name: str) -> Callable[..., Any]:
    module = _module(path, file_digest(path))
    if not callable(function := getattr(module, name, None)):
        defined = [node.name for node in _tree(path).body if isinstance(node, ast.FunctionDef)]
        raise InputError(f"{path} has no function {name}. It has: {', '.join(defined) or 'none'}.")
    return function


def function_digest(path: Path, name: str) -> str:
    """Of the file less the functions that this one cannot reach, and of the files it imports."""
    tree, lines = _tree(path), dict(enumerate(path.read_bytes().splitlines(), start=1))
    for node in _unreachable(tree, name):
        first = node.lineno
        while lines.get(first - 1) == b"":
            first -= 1
        for number in range(first, (node.end_lineno or first) + 1):
            lines.pop(number)
    neighbours = {each.name: file_digest(each) for each in _imported(path) - {path}}
    return digest([repr(list(lines.values())), neighbours])


@contextmanager
def showing_users_lines(path: Path) -> Iterator[None]:
    """Turn whatever the code in `path` raises into an error that quotes its lines."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        theirs = {str(each) for each in _imported(path)} | {str(path)}
        theirs |= {str(Path(each).absolute()) for each in theirs}
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in theirs]
        lines = [f"  {f.filename}, line {f.lineno}, in {f.name}: {f.line}" for f in frames]
        cause = "".join(traceback.format_exception_only(error)).strip()
        raise InputError("\n".join([f"{path} raised {cause}", *lines[-_MOST_FRAMES:]])) from None


@cache
def _module(path: Path, contents: str) -> ModuleType:
    """Under a name of its own, so that a file called random.py replaces nothing."""
    module = ModuleType(f"users_code_{contents}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look for it there
    if (folder := str(path.parent.absolute())) not in sys.path:
        sys.path.append(folder)
    tree = _tree(path)
    with showing_users_lines(path):
        exec(compile(tree, str(path), "exec"), vars(module))
    return module


def _tree(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes(), str(path))
    except SyntaxError as error:
        line = (error.text or "").strip()
        raise InputError(f"{path}, line {error.lineno}: {error.msg}: {line}") from None
    except ValueError:
        raise InputError(f"{path} is not Python in UTF-8. Save it as UTF-8.") from None


def _unreachable(tree: ast.Module, name: str) -> list[ast.FunctionDef]:
    """Plain functions that nothing else in use mentions. When in doubt, none."""
    spare = [n for n in tree.body if isinstance(n, ast.FunctionDef) and not n.decorator_list]
    used = [node for node in tree.body if node not in spare and not _is_main_guard(node)]
    names = {name}
    while True:
        names |= {n.id for node in used for n in ast.walk(node) if isinstance(n, ast.Name)}
        if not (used := [node for node in spare if node.name in names]):
            return [] if names & _LOOKS_NAMES_UP else spare
        spare = [node for node in spare if node not in used]


def _is_main_guard(node: ast.stmt) -> bool:
    is_if = isinstance(node, ast.If) and not node.orelse
    return is_if and ast.unparse(node).startswith("if __name__ == '__main__':")


def _imported(path: Path) -> set[Path]:
    """The modules and packages beside a file that it imports, however indirectly."""
    found: set[Path] = set()
    pending = [path]
    while pending:
        for node in ast.walk(_tree(pending.pop())):
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            else:
                names = [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            for top in {name.partition(".")[0] for name in names} - {"", "lsmcore"}:
                files = {*path.parent.glob(f"{top}.py"), *path.parent.glob(f"{top}/**/*.py")}
                pending += files - found
                found |= files
    return found
