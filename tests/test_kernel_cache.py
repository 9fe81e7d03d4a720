import os
import subprocess
import sys

import pytest

from lsmcore.utils.notices import COMPILING

PROGRAM = """
import errno, fcntl, os, sys
import numba.core.event
from lsmcore.jit.compiler import kernel

def refuse(*arguments):
    raise OSError(errno.ENOLCK, "refused")

class Killer(numba.core.event.Listener):
    def on_start(self, event):
        os.kill(os.getpid(), 9)
    on_end = on_start

if "no-locks" in sys.argv:
    fcntl.flock = refuse
if "full-disk" in sys.argv:
    os.replace = refuse
if "killed" in sys.argv:
    numba.core.event.register("numba:compile", Killer())

@kernel
def double(x):
    return 2 * x

print(double(21))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)

    def start(*words, cache=tmp_path / "cache"):
        return subprocess.Popen(
            [sys.executable, tmp_path / "program.py", *words],
            env=os.environ | {"XDG_CACHE_HOME": str(cache), "NUMBA_CACHE_DIR": ""},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def compiled(process):
    output, errors = process.communicate(timeout=100)
    assert output == "42\n", errors
    assert errors in ("", COMPILING + "\n")
    return bool(errors)


def test_of_processes_that_start_together_one_compiles(start):
    assert sum(map(compiled, [start() for _ in range(3)])) == 1


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_an_emptied_cache_file_is_compiled_again(start, tmp_path, pattern):
    assert compiled(start())
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(b"")
    assert [compiled(start()), compiled(start())] == [True, False]


@pytest.mark.slow
def test_no_fault_of_the_cache_stops_a_run(start, tmp_path):
    assert compiled(start(cache=tmp_path / "program.py" / "cannot be made"))
    assert start("killed").communicate()[0] == ""
    assert compiled(start("full-disk"))
    assert [compiled(start("no-locks")), compiled(start("no-locks"))] == [True, False]
