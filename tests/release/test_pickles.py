"""Objects that the release of format 2 pickled: five runs, other results, and every public name."""

import lzma
import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore

FILE = Path(__file__).parents[1] / "data" / "format_2" / "objects.pickle.xz"


@pytest.fixture(scope="module")
def pickled():
    return pickle.loads(lzma.decompress(FILE.read_bytes()))


@pytest.mark.parametrize("name", ["strain", "fracture", "grips", "moved", "pushed"])
def test_a_network_and_its_load_give_their_result_again(pickled, name):
    network, load, old = pickled["runs"][name]
    assert type(old) is lsmcore.Result
    lsmcore.verify(old)
    for given in (load, old.load):
        new = lsmcore.simulate(network, given, allow_collapse=True)
        assert_array_equal(new.events.spring, old.events.spring)
        assert_allclose(new.time, old.time, rtol=1e-10)
        assert_allclose(new.stress, old.stress, rtol=1e-10, atol=1e-15)
        assert_allclose(new.force_work, old.force_work, rtol=1e-10)
        assert_allclose(new.reactions, old.reactions, rtol=1e-10, atol=1e-15)


def test_what_was_measured_still_works(pickled):
    others, result = pickled["others"], pickled["runs"]["fracture"][2]
    assert others["properties"].toughness == pytest.approx(lsmcore.properties(result).toughness)
    assert_allclose(others["energies"].released, lsmcore.energies(result).released)
    assert others["kind"] is lsmcore.EventKind.BREAKS
    assert "collapses" in str(others["collapse"])
    assert len(others["rigidity"].self_stresses()) == others["rigidity"].n_self_stresses


def test_public_functions_and_classes_are_themselves(pickled):
    assert all(each is getattr(lsmcore, name) for name, each in pickled["functions"].items())


def test_other_modules_are_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import lsmcore.mechanics.nothing  # noqa: F401
