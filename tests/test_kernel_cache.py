"""The cache of machine code, and each private part of Numba that lsmcore.jit.internals uses."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from filelock import FileLock

from lsmcore.jit import internals
from lsmcore.jit.compiler import subroutine
from lsmcore.utils.notices import COMPILING

PROGRAM = """
import errno, fcntl, os, sys
import numba.core.event
from lsmcore.jit.compiler import kernel

def refuse(*arguments):
    raise OSError(errno.ENOSYS if "ENOSYS" in sys.argv else errno.ENOLCK, "refused")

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
NAMED_TUPLE = """
import collections, sys
from lsmcore.jit.compiler import kernel

sys.modules["pairs"] = pairs = type(sys)("pairs")
pairs.Pair = collections.namedtuple("Pair", sys.argv[1], module="pairs")
print(kernel(lambda pair: pair.first)(pairs.Pair(1, 2)))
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
    assert compiled(start("full-disk", "no-locks", "ENOSYS"))
    assert [compiled(start("no-locks")), compiled(start("no-locks"))] == [True, False]


def double(x):
    return 2 * x


def first(pair):
    return pair.first


def cached(function, folder):
    """As a new process would find it."""
    internals.cache_in(folder, dispatcher := numba.njit(function))
    return dispatcher


def test_numba_loads_from_our_function_cache_through_dispatcher_cache(tmp_path):
    kernels = cached(double, tmp_path), cached(double, tmp_path)
    assert [each(21) for each in kernels] == [42, 42]
    assert [each.stats.cache_hits.total() for each in kernels] == [0, 1]


def test_numbas_config_cache_dir_chooses_the_folder_and_is_put_back(tmp_path):
    before = numba.config.CACHE_DIR
    assert cached(double, tmp_path).stats.cache_path.startswith(str(tmp_path))
    assert before == numba.config.CACHE_DIR


def test_dispatcher_compile_unlocks_even_if_compiling_fails(tmp_path, monkeypatch):
    kernel, held = cached(first, tmp_path), []
    lock = FileLock(f"{kernel.stats.cache_path}/first.lock", timeout=0)

    def try_the_lock():
        with pytest.raises(TimeoutError):
            lock.acquire()
        held.append(True)

    monkeypatch.setattr(internals, "_announce", try_the_lock)
    with pytest.raises(numba.TypingError):
        kernel(1)
    with lock:
        assert held


@pytest.mark.slow
def test_function_cache_tells_apart_the_orders_of_a_named_tuples_fields(tmp_path):
    """The tuple may come from a file that the kernel's does not import."""
    (tmp_path / "program.py").write_text(NAMED_TUPLE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for fields, expected in (("first second", b"1\n"), ("second first", b"2\n")):
        command = [sys.executable, tmp_path / "program.py", fields]
        assert subprocess.check_output(command, env=environment) == expected


def test_the_option_nrt_keeps_a_subroutine_from_allocating():
    with pytest.raises(Exception, match="NRT required"):
        subroutine(lambda n: np.empty(n).size).compile((numba.int64,))


@pytest.mark.parametrize("wrapper", ["cpython", "cfunc"])
def test_the_options_no_cpython_wrapper_and_no_cfunc_wrapper(wrapper):
    def code(dispatcher):
        dispatcher.compile((numba.int64,))
        return dispatcher.inspect_llvm((numba.int64,))

    assert wrapper in code(numba.njit(double))
    assert wrapper not in code(subroutine(double))
