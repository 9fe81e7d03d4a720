"""Under a real cap on the address space, a run is refused before it starts, or else finishes."""

import subprocess
import sys

import pytest

PROGRAM = """
import resource, sys, psutil, lsmcore

method, dim, side, megabytes = sys.argv[1], *map(int, sys.argv[2:])
load = lsmcore.strain(0.001)
def network(n_points):
    return lsmcore.delaunay_network(lsmcore.randomized_lattice_points(n_points, dim=dim))

lsmcore.simulate(network(729), lsmcore.strain(0.005), method=method)  # loads the kernels
large = network(side**dim)
cap = psutil.Process().memory_info().vms + megabytes * 10**6
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    print(lsmcore.simulate(large, load, method=method, progress=False))
except lsmcore.InputError as error:
    print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize(
    ("run", "words"),
    [
        ("catchup 2 300 150", ["Simulating 270,000 springs needs about 0.2 GB", "fewer nodes"]),
        ("catchup 2 300 400", ["Result(catchup"]),
        ("leapfrog 3 20 300", ["The leapfrog needs about 0.6 GB", "ulimit -v", "method catchup"]),
        ("leapfrog 3 20 750", ["Result(leapfrog"]),
    ],
)
def test_a_run_under_a_cap(run, words):
    said = subprocess.check_output([sys.executable, "-c", PROGRAM, *run.split()], text=True)
    assert all(each in said for each in words), said
