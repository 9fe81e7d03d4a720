"""A stage's code is found by its syntax tree, whatever the form of an import."""

import pytest

from lsmcore.jit import cache
from lsmcore.utils import digests, imports

CACHED = [
    function
    for module in (imports, digests, cache)
    for function in vars(module).values()
    if hasattr(function, "cache_clear")
]


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Writes files of a stand-in for lsmcore."""

    def forget():
        for function in CACHED:
            function.cache_clear()

    def write(name, source):
        (path := tmp_path / "lsmcore" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source)
        forget()

    monkeypatch.setattr(imports, "_PACKAGE", tmp_path / "lsmcore")
    write("__init__.py", "def plots():\n    from lsmcore import plot")
    write("__init__.pyi", "from .a.b import f\nfrom .plot import draw")
    for name in ("a/__init__.py", "a/b.py", "plot.py"):
        write(name, "")
    yield write
    forget()


@pytest.mark.parametrize(
    "source",
    [
        "from lsmcore.a.b import f",
        "from lsmcore.a import (\n    b,  # (a remark)\n\n\n)",
        "from lsmcore.a.b import *",
        "import os, lsmcore.a.b as c",
        "import lsmcore.a.b",
        "x = 1; from . import b",
        "from ..a.b import f",
        "from lsmcore import f as g",
        "import lsmcore as l\n\n\nx = lambda: l.f()",
        "x = 1\n\n\nclass C:\n def g():\n  try: pass\n  except OSError:\n   from .b import f",
        "from importlib import import_module\n\n\nimport_module('lsmcore.a.b')",
        "import importlib\nimportlib.import_module('.b', __package__)",
    ],
)
def test_every_form_of_import_counts(package, source):
    package("a/stage.py", source)
    assert imports.imports_of("lsmcore.a.stage") == {"lsmcore.a.b"}
    before = digests.code_digest("lsmcore.a.stage")
    package("plot.py", "changed = True")
    assert digests.code_digest("lsmcore.a.stage") == before
    package("a/b.py", "changed = True")
    assert digests.code_digest("lsmcore.a.stage") != before


def test_text_is_no_import(package):
    package("stage.py", '"""\nfrom lsmcore.a.b import f\n"""\nimport lsmcore_other')
    assert not imports.imports_of("lsmcore.stage")


def test_a_modules_packages_count_but_not_the_faces_plots(package):
    package("a/stage.py", "from lsmcore import __version__")
    assert imports.imports_of("lsmcore") == {"lsmcore.plot"}
    before = digests.code_digest("lsmcore.a.stage")
    package("plot.py", "changed = True")
    assert digests.code_digest("lsmcore.a.stage") == before
    package("a/__init__.py", "changed = True")
    assert digests.code_digest("lsmcore.a.stage") != before


def test_a_misnamed_module_has_no_digest():
    with pytest.raises(ModuleNotFoundError, match="nowhere"):
        digests.code_digest("lsmcore.nowhere")


def test_a_kernels_folder_follows_what_it_imports_and_nothing_else(package, tmp_path, monkeypatch):
    sources = {
        "jit/vectors": "",
        "solver/kernels": "import lsmcore.plain\nfrom lsmcore.solver import member, NAME\n"
        "from .relative import (\n    A,\n)\n"
        "# from lsmcore.comment import B\ndef late():\n    import lsmcore.late\n",
        "solver/__init__": "from .exported import NAME",
        "solver/member": "def early():\n    pass\n\nfrom lsmcore.constants import (\n\n    C as D)",
        **dict.fromkeys(["plain", "solver/relative", "solver/exported", "constants"], ""),
    }
    every = sources | {"comment": "", "late": ""}
    for name, source in (every | {"jit/__init__": ""}).items():
        package(f"{name}.py", source)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_JIT_MODULES", ["lsmcore.jit.vectors"])
    for name, source in every.items():
        before = cache.cache_folder("lsmcore.solver.kernels")
        package(f"{name}.py", f"{source}\nCHANGED = 1\n")
        assert (cache.cache_folder("lsmcore.solver.kernels") != before) == (name in sources), name
