"""The short examples run, and show what they say."""

import re
from math import pi
from pathlib import Path

import pytest

from examples import (
    bent_foam,
    controls,
    crack,
    dilution,
    failure_surface,
    large_network,
    own_network,
)


def numbers(pattern, capsys):
    return list(map(float, re.findall(pattern + r"([\d.e-]+)", capsys.readouterr().out)))


def test_examples_need_only_the_public_names():
    paths = list(Path(crack.__file__).parent.glob("*.py"))
    assert paths and not [path for path in paths if "from lsmcore." in path.read_text()]


def test_toughness_rises_with_ductility(tmp_path, capsys):
    crack.main(tmp_path)
    brittle, middling, ductile = numbers("toughness=", capsys)
    assert brittle < middling < ductile and (tmp_path / "crack.png").exists()


def test_lattices_buckle_near_their_slender_limits(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(failure_surface, "ANGLES", [pi])
    failure_surface.main(tmp_path)
    slender = [2.506 * 3500 * (0.2 / 12**0.5) ** 3, 0.264 * 3500 * (0.2 * 0.75**0.5) ** 3]
    assert numbers("from ", capsys) == pytest.approx(slender, rel=0.1)
    assert (tmp_path / "failure_surface.png").exists()


def test_controls(tmp_path):
    controls.main(tmp_path)
    assert (tmp_path / "controls.png").exists()


def test_both_methods_agree(monkeypatch, capsys):
    monkeypatch.setattr(large_network, "N_POINTS", 150)
    large_network.main()
    approximate, exact = numbers("strength ", capsys)
    assert abs(approximate / exact - 1) < 1e-4


def test_dilution_ends_floppy(capsys):
    dilution.main()
    *rigid, floppy = numbers("stiffness ", capsys)
    assert min(rigid) > floppy == 0


def test_a_cycle_dissipates(capsys):
    own_network.main()
    assert numbers("dissipate ", capsys)[0] > 0


@pytest.mark.slow
def test_a_squeezed_foam_forms_hinges(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(bent_foam, "N_CELLS", 12)
    bent_foam.main(tmp_path)
    assert int(capsys.readouterr().out.split()[0]) > 3 and (tmp_path / "struts.png").exists()
