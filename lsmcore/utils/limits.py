"""The sizes past which lsmcore refuses at once, rather than run out of memory later."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from lsmcore.errors import InputError

MAX_POINTS = 20_000_000
MAX_REALIZATIONS = 10_000_000
MAX_FILE_BYTES = 4 * 2**30
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# By dimension, in mean spacings: the diameters of the balls that fill 0.7475979, 0.547069 and
# 0.3841307 of space, where random sequential addition ends; and those of the densest packings.
SATURATED_EXCLUSION = {1: 0.7475979, 2: 0.834596, 3: 0.901903}
DENSEST_CORE = {1: 1.0, 2: (2 / 3**0.5) ** 0.5, 3: 2 ** (1 / 6)}


def dense_bytes(n_springs: int) -> float:
    """About the most memory that one of the paper's printed methods takes."""
    return 250.0 * n_springs**2


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Refuse work that needs more memory than this process may use."""
    if n_bytes <= 2**28:
        return
    most, holder = min(_memory_limits())
    if n_bytes > most:
        needed, allowed = (f"{n / 1e9:,.{int(n < 1e10)}f} GB" for n in (n_bytes, most))
        raise InputError(f"{what} needs about {needed} of memory, and {holder} {allowed}. {advice}")


def _memory_limits() -> Iterator[tuple[float, str]]:
    yield psutil.virtual_memory().total, "this machine has"
    slurm = {k: int(v) for k, v in os.environ.items() if k.startswith("SLURM_") and v.isdecimal()}
    per_cpu = slurm.get("SLURM_MEM_PER_CPU", 0) * slurm.get("SLURM_CPUS_ON_NODE", 1)
    if megabytes := slurm.get("SLURM_MEM_PER_NODE") or per_cpu:
        yield megabytes * 2**20, "this job may use"
    for path in _control_group_files():
        with suppress(OSError, ValueError):  # "max" is no limit
            yield int(path.read_text()), "this job may use"


def _control_group_files() -> Iterator[Path]:
    """Where Linux keeps the limits that schedulers and containers set on this process."""
    lines = _OWN_GROUPS.read_text().splitlines() if _OWN_GROUPS.is_file() else []
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers in ("", "memory"):
            name, inner = "memory.limit_in_bytes" if controllers else "memory.max", Path(group[1:])
            yield from (_GROUPS / controllers / each / name for each in (inner, *inner.parents))
