import shutil

import pytest

from tests.studies import SMALL, run_study


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A small study that has run to its end, and what it printed. Do not change it."""
    folder = tmp_path_factory.mktemp("finished") / "mes études"
    return folder, run_study(folder, config=SMALL)


@pytest.fixture
def study(finished, tmp_path):
    """A copy of it, to change."""
    return shutil.copytree(finished[0], tmp_path / "copy")
