"""CalculiX on the .inp files that we write. It needs the program ccx, of Debian's calculix-ccx."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from shutil import which

import numpy as np

import lsmcore
from benchmarks.harness import agree
from lsmcore.utils.arrays import Floats


def calculix_stress(network: lsmcore.SpringNetwork, load: lsmcore.Load) -> Floats:
    """At the load's end: (d,) on the moving grip, or (d, d) in a box."""
    with tempfile.TemporaryDirectory() as folder:
        lsmcore.write_network(network, deck := Path(folder, "job.ccx.inp"), load=load)
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        run = subprocess.run(["ccx", deck.stem], cwd=folder, env=one_thread, capture_output=True)
        if run.returncode or b"*ERROR" in run.stdout:
            raise RuntimeError(run.stdout.decode()[-1000:])
        text, printed = deck.read_text(), deck.with_suffix(".dat").read_text()
    last = np.loadtxt(printed.rpartition("forces")[2].splitlines()[1:], ndmin=2)
    forces = last[:, 1 : network.dim + 1]
    if network.cell is None:
        return forces.sum(axis=0) / load.on(network).cross_section
    nodes = np.loadtxt(text.split("NSET=STRUTS\n")[1].partition("*")[0].splitlines(), delimiter=",")
    images = nodes[last[:, 0].astype(int) - 1, 1 : network.dim + 1]
    gaps = images[:, None] - network.positions
    misfits = np.linalg.norm(network.cell.nearest(gaps), axis=2)
    return forces.T @ gaps[np.arange(len(gaps)), misfits.argmin(axis=1)] / network.volume


def against_calculix(quick: bool) -> Iterator[str]:
    """Young's modulus by CalculiX over ours, for bars and for beams"""
    if not which("ccx"):
        yield "skipped: there is no ccx. Install Debian's calculix-ccx."
        return
    points = lsmcore.stealthy_points(16, 0.3, seed=1)
    networks = {
        "Delaunay, 2D": lsmcore.delaunay_network(points),
        "honeycomb": lsmcore.lattice_network("hexagonal", 2),
        "octet": lsmcore.lattice_network("octet", 1),
        "Kelvin": lsmcore.lattice_network("kelvin", 1),
    }

    def ratio(struts: lsmcore.SpringNetwork, strain: float = 1e-4) -> float:
        load = lsmcore.strain(strain, free_sides=True)
        ours = lsmcore.simulate(struts, load).curve.stress[-1]
        return float(calculix_stress(struts, load)[0, 0] / ours)

    bars = lsmcore.as_bars(networks["Delaunay, 2D"], solid_modulus=1000, relative_density=0.1)
    yield agree("bars: the moduli", abs(ratio(bars) - 1), 1e-6)
    for name, network in [*networks.items()][1:2] if quick else networks.items():
        beams = {rho: lsmcore.as_beams(network, 1000, relative_density=rho) for rho in (0.01, 0.1)}
        ratios = (f"{ratio(each):.3f} at relative density {rho}" for rho, each in beams.items())
        yield f"beams, {name}: {', '.join(ratios)}"
    if not quick:
        cell = lsmcore.as_beams(
            lsmcore.lattice_network("hexagonal", 1), 1000, 0.1, relative_density=0.1
        )
        past_yield = ratio(lsmcore.with_hardening(cell, 0, 0.02), 2e-3)
        yield f"beams, honeycomb, the stress past yield: {past_yield:.3f}"
