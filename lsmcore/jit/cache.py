"""Where machine code is kept: in a folder named after the processor and the source it came from.

Numba watches only a kernel's own file, though it builds in subroutines and constants from others.
"""

import os
import tempfile
from functools import cache
from pathlib import Path

from llvmlite import binding

from lsmcore.utils.digests import code_digest, digest
from lsmcore.utils.imports import file_of

_JIT_MODULES = [f"lsmcore.jit.{path.stem}" for path in Path(__file__).parent.glob("[!_]*.py")]


@cache
def cache_folder(module: str) -> Path | None:
    """For the kernels of `module`. None if there is nowhere to write."""
    # An import within a function sets no global, so no kernel can have built it in.
    code = code_digest(*_JIT_MODULES, *[module] * bool(file_of(module)), lazy=False)
    name = digest([binding.get_host_cpu_features().flatten(), code])
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        folder = Path(parent, "lsmcore", name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
