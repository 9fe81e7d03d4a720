import tarfile

import pytest

from tests.studies import ROOT


@pytest.fixture(params=["format_1", "format_2", "format_3"])
def released(request, tmp_path):
    """A folder in which a release ran two studies. Only their figures are left out."""
    with tarfile.open(ROOT / "tests" / "data" / request.param / "studies.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path)
    return tmp_path
