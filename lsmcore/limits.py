"""The sizes past which lsmcore refuses at once, rather than run out of memory later."""

import psutil

from lsmcore.errors import InputError

MAX_POINTS = 20_000_000
MAX_REALIZATIONS = 10_000_000
MAX_FILE_BYTES = 4 * 2**30


def dense_bytes(n_springs: int) -> float:
    """About the most memory that one of the paper's printed methods takes."""
    return 250.0 * n_springs**2


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Refuse work that needs more memory than this machine has."""
    if n_bytes > 2**28 and n_bytes > (total := psutil.virtual_memory().total):
        raise InputError(
            f"{what} needs about {n_bytes / 1e9:,.0f} GB of memory, and this machine has "
            f"{total / 1e9:.0f} GB. {advice}"
        )
