import re

import pytest

from tests.capped import printed_under_cap


@pytest.mark.parametrize(("limit", "flag"), [("AS", "-v"), ("DATA", "-d")])
def test_the_memory_check_heeds_ulimit_and_what_is_held(limit, flag):
    code = """
        for turn in range(3):
            require_memory(np.float64(8e7), f"Array {turn}", "Use fewer.")
            kept.append(np.empty(10**7))
    """
    before = "from lsmcore.utils.limits import require_memory; kept = []"
    assert re.fullmatch(
        rf"refused: Array 2 needs about 0\.08 GB of memory, and ulimit {flag} allows [\d.]+ GB, "
        r"of which [\d.]+ GB is in use\. Use fewer\.\n",
        printed_under_cap(code, 2e8, before, limit),
    )
