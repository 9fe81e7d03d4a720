"""Studies of lattices, of users' unit cells, and in skewed boxes."""

import numpy as np
import pytest

import lsmcore
from tests.studies import SMALL, planned, run_here


def test_a_study_runs_from_a_crystal_to_disorder(tmp_path):
    config = {"pattern": ["crystal", "poisson"], "unit_cell": ["triangular", "square"]}
    config |= {"name": "a", "n_points": 16, "realizations": 2, "node_perturbation": [0, 0.1]}
    study = lsmcore.open_study(run_here(tmp_path, config | {"order_metrics": True}))
    crystals = study.summary.sel(pattern="crystal").squeeze()
    perfect = crystals.stiffness.sel(node_perturbation=0)
    assert perfect.sel(unit_cell="triangular").values == pytest.approx(3 * 3**0.5 / 4)
    assert perfect.sel(unit_cell="square").values == pytest.approx(1)
    assert np.ptp(crystals.stiffness.sel(node_perturbation=0.1, unit_cell="triangular").values) > 0
    network = study.network(pattern="crystal", unit_cell="triangular", node_perturbation=0.1)
    assert (network.n_springs, network.volume) == (48, pytest.approx(16 / 150))
    assert study.network(pattern="poisson", unit_cell="square", node_perturbation=0).box.ndim == 1


def test_a_tilted_box_changes_no_seed_of_an_upright_one(tmp_path):
    config = SMALL | {"chi": 0.3, "realizations": 1}
    plain = lsmcore.open_study(run_here(tmp_path / "a", config))
    swept = lsmcore.open_study(run_here(tmp_path / "b", config | {"box_tilt": [0, 0.5]}))
    assert np.array_equal(swept.points(box_tilt=0).positions, plain.points().positions)
    assert swept.network(box_tilt=0.5).box == pytest.approx(np.array([[0.4, 0], [0.2, 0.4]]))
    assert swept.summary.max_structure_factor.max() <= 1e-16


@pytest.mark.parametrize("box", [[[1, 0], ["5e-1", 0.9]], [1, 0, 0.5, 0.9]])
def test_a_users_cell_is_tiled_with_its_own_properties(box, tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n0,0\n")
    rows = "i,j,offset_x,offset_y,stiffness\n0,0,1,0,1\n0,0,0,1,2\n0,0,-1,1,3\n"
    (tmp_path / "e.csv").write_text(rows)
    files = [{"points": "p.csv", "edges": "e.csv", "box": box}]
    config = {"name": "a", "data_folder": str(tmp_path), "files": files, "tiling": [1, 3]}
    study = lsmcore.open_study(run_here(tmp_path, config))
    assert study.network(tiling=3).stiffness.tolist() == [1, 2, 3] * 9
    one, nine = study.summary.tensile_strength.values.ravel()
    assert nine == pytest.approx(one, rel=1e-9)


def test_a_lattice_of_another_dimension_is_refused_before_any_job(tmp_path):
    with pytest.raises(lsmcore.InputError, match="The octet lattice is 3D, but dim is 2"):
        planned(tmp_path, {"pattern": "crystal", "unit_cell": "octet"})
