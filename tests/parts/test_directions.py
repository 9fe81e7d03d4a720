"""Young's modulus in every direction."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lsmcore
from lsmcore import InputError, as_beams, lattice_network, youngs_modulus
from lsmcore.cli import main


def test_it_is_what_a_tensile_test_of_the_turned_network_gives():
    struts = as_beams(lattice_network("bcc", 1), 1000, relative_density=0.1)
    struts = lsmcore.with_scatter(struts, thickness=0.3)
    turn = Rotation.from_rotvec([0.3, 0.5, -0.7]).as_matrix()
    turned = struts.replace(positions=struts.positions @ turn.T, box=struts.cell.vectors @ turn.T)
    strain, stress = lsmcore.simulate(turned, lsmcore.strain(1e-3, free_sides=True)).curve
    assert youngs_modulus(struts, 3 * turn[0]) == pytest.approx(stress[-1] / strain[-1], rel=1e-9)


def test_the_pinned_octet_has_its_closed_forms():
    bars = lsmcore.as_bars(lattice_network("octet", 1), solid_modulus=1, relative_density=0.09)
    assert youngs_modulus(bars, [[1, 0, 0], [1, 1, 1]]) == pytest.approx([0.09 / 9, 0.09 / 5])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["square", "cubic"])
def test_the_figure_shows_those_values(name, tmp_path):
    struts = as_beams(lattice_network(name, 1), 60, relative_density=0.1, stress_unit="$x^$")
    figure = lsmcore.plot_youngs_modulus(struts, tmp_path / "a.png")
    angles, radii = figure.axes[-1].lines[0].get_data()
    assert radii[0] == pytest.approx(6 / struts.dim) and angles[180] == pytest.approx(np.pi / 4)
    assert radii[180] == pytest.approx(youngs_modulus(struts, [1, 1, 0][: struts.dim]))
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_refusals():
    square = lattice_network("square", 3)
    with pytest.raises(InputError, match="zero vector"):
        youngs_modulus(square, [0, 0])
    with pytest.raises(InputError, match="periodic box"):
        youngs_modulus(lsmcore.cut_specimen(square), [1, 0])
    with pytest.raises(InputError, match="0 in every direction"):
        lsmcore.plot_youngs_modulus(lattice_network("hexagonal", 1))


def test_the_command(tmp_path, capsys):
    assert main(["moduli", "triangular", "--json", "--plot", str(tmp_path / "a.svg")]) == 0
    assert json.loads(capsys.readouterr().out)["youngs_modulus_y"] == pytest.approx(2 / 3**0.5)
    assert (tmp_path / "a.svg").exists()
    assert main(["moduli", "square"]) == 0 and "undefined: the network" in capsys.readouterr().out
