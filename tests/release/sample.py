"""Make the sample folder of a format that is not yet released.

python -m tests.release.sample tests/data/format_3
"""

import json
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

import lsmcore
from tests.release.interface import interface
from tests.studies import run_study

SOLID = {"solid_modulus": 3500, "solid_yield_stress": 50, "relative_density": 0.15}
UNITS = {"length_unit": "mm", "stress_unit": "MPa"}
CONFIGS = {
    "swept": {
        "seed": 7,
        "chi": [0],
        "n_points": 10,
        "box_tilt": 0.3,
        "spring_law": ["bars", "beams"],
        "realizations": 2,
        **SOLID,
        **UNITS,
    },
    "own": {"data_folder": "data", "files": [{"label": "own struts", "points": "*.csv"}]},
}


def honeycomb(**units):
    beams = lsmcore.as_beams(lsmcore.lattice_network("hexagonal", 2), **SOLID, **units)
    return lsmcore.with_scatter(beams, thickness=0.2, seed=1)


def results():
    """Beams that flow and break in a skewed box, and a clamped rod under a force and a moment."""
    breaking = honeycomb(**UNITS).replace(ductility=20)
    line = lsmcore.SpringNetwork([[0, 0, 0], [6, 8, 0]], [[0, 1]])
    rod = lsmcore.with_hardening(lsmcore.as_beams(line, 3500, 50, thickness=0.8), 0.02, 0.01)
    load = lsmcore.force(1, [0.2, -0.1, 0.45]) + lsmcore.moment(1, [0.3, 0.5, 0.2])
    return {
        "result.nc": lsmcore.simulate(breaking, lsmcore.strain(0.3)),
        "rod.nc": lsmcore.simulate(rod, lsmcore.clamp(0) + load),
    }


def make(folder):
    folder.mkdir(exist_ok=True)
    (folder / "interface.json").write_text(json.dumps(interface()) + "\n")
    for name, result in results().items():
        lsmcore.save_result(result, folder / name)
    with TemporaryDirectory() as name, tarfile.open(folder / "studies.tar.xz", "w:xz") as archive:
        (data := Path(name, "data")).mkdir()
        lsmcore.write_network(honeycomb(), data / "honeycomb.csv")
        for study, config in CONFIGS.items():
            (file := Path(name, f"{study}.yaml")).write_text(
                yaml.safe_dump({"name": study} | config)
            )
            run_study(Path(name), "tables", "curves", "--configfile", file)
        for part in ("swept.yaml", "own.yaml", "data", "results"):
            archive.add(
                Path(name, part), part, filter=lambda each: None if "/logs" in each.name else each
            )


if __name__ == "__main__":
    make(Path(sys.argv[1]))
