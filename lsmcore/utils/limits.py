"""The sizes past which lsmcore refuses at once, rather than run out of memory later."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from lsmcore.errors import InputError

MAX_POINTS = 20_000_000
MAX_REALIZATIONS = 10_000_000
MAX_FILE_BYTES = 4 * 2**30
_TOO_FEW_TO_CHECK = 2**25  # bytes
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# By dimension, in mean spacings: the diameters of the balls that fill 0.7475979, 0.547069 and
# 0.3841307 of space, where random sequential addition ends; and those of the densest packings.
SATURATED_EXCLUSION = {1: 0.7475979, 2: 0.834596, 3: 0.901903}
DENSEST_CORE = {1: 1.0, 2: (2 / 3**0.5) ** 0.5, 3: 2 ** (1 / 6)}


def dense_bytes(n_springs: int) -> float:
    """About the most memory that one of the paper's printed methods takes."""
    return 250.0 * n_springs**2


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Refuse work that needs more memory than this process may add to what it holds."""
    if n_bytes <= _TOO_FEW_TO_CHECK:
        return
    most, held, holder = min(_memory_limits(), key=lambda limit: limit[0] - limit[1])
    if n_bytes > most - held:
        in_use = f", of which {_gigabytes(held)} is in use" if n_bytes < 2 * most else ""
        raise InputError(
            f"{what} needs about {_gigabytes(n_bytes)} of memory, and {holder} {_gigabytes(most)}"
            f"{in_use}. {advice}"
        )


def _gigabytes(n_bytes: float) -> str:
    decimals = 2 if n_bytes < 1e8 else 1 if n_bytes < 1e10 else 0
    return f"{n_bytes / 1e9:,.{decimals}f} GB"


def _memory_limits() -> Iterator[tuple[float, float, str]]:
    """Each limit, how much of it this process has used, and whose it is."""
    held = psutil.Process().memory_info()
    yield psutil.virtual_memory().total, held.rss, "this machine has"
    slurm = {k: int(v) for k, v in os.environ.items() if k.startswith("SLURM_") and v.isdecimal()}
    per_cpu = slurm.get("SLURM_MEM_PER_CPU", 0) * slurm.get("SLURM_CPUS_ON_NODE", 1)
    if megabytes := slurm.get("SLURM_MEM_PER_NODE") or per_cpu:
        yield megabytes * 2**20, held.rss, "this job may use"
    for path in _control_group_files():
        with suppress(OSError, ValueError):  # "max" is no limit
            yield int(path.read_text()), held.rss, "this job may use"
    if psutil.LINUX:  # macOS does not enforce these, which count what is reserved and not yet used
        ulimits = (resource.RLIMIT_AS, held.vms, "-v"), (resource.RLIMIT_DATA, held.data, "-d")
        for kind, reserved, flag in ulimits:
            if (most := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield most, reserved, f"ulimit {flag} allows"


def _control_group_files() -> Iterator[Path]:
    """Where Linux keeps the limits that schedulers and containers set on this process."""
    lines = _OWN_GROUPS.read_text().splitlines() if _OWN_GROUPS.is_file() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers in ("", "memory"):
            name, inner = "memory.limit_in_bytes" if controllers else "memory.max", Path(group[1:])
            yield from (_GROUPS / controllers / each / name for each in (inner, *inner.parents))
