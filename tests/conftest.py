from pathlib import Path

import pytest

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture(scope="session")
def reference():
    """The folder of reference values and the paper's networks, which we may not redistribute."""
    if not (REFERENCE / "DHU_NetworkData").is_dir():
        pytest.skip(f"the paper's networks are not in {REFERENCE}")
    return REFERENCE
