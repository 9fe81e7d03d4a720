"""Run code in a process of its own, under a real limit on its memory."""

import subprocess
import sys
from textwrap import dedent

import pytest

_SCRIPT = """
import resource, psutil, numpy as np, lsmcore
{before}
held = psutil.Process().memory_info()
most = int({room} + (held.vms if "{limit}" == "AS" else held.data))
resource.setrlimit(resource.RLIMIT_{limit}, (most, most))
try:
    exec({code!r})
except lsmcore.InputError as error:
    print("refused:", error)
"""


def printed_under_cap(code, room, before="", limit="AS"):
    """`code` may take `room` bytes more than the process holds once it has run `before`."""
    if sys.platform != "linux":
        pytest.skip("Only Linux enforces these limits.")
    script = _SCRIPT.format(before=dedent(before), code=dedent(code), room=room, limit=limit)
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    return run.stdout
