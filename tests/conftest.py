import shutil

import pytest


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """A folder with our reference values, and the paper's networks in DHU_NetworkData."""
    from tests.paper import ROOT, completed, paper_folder

    networks, folder = completed(paper_folder()), tmp_path_factory.mktemp("reference")
    shutil.copytree(ROOT / "tests" / "data" / "reference", folder, dirs_exist_ok=True)
    (folder / "DHU_NetworkData").symlink_to(networks)
    return folder
