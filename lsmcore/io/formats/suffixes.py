"""The suffix of an output chooses its format. This needs no NumPy, so commands check it first."""

import re
from collections.abc import Collection
from pathlib import Path

from lsmcore.errors import InputError

COMPRESSED = (".gz", ".bz2", ".xz")
_SHARED = (".csv", ".npy", ".npz", ".xyz", ".extxyz", ".data", ".lmp", ".vtu")
# "" stands for a name without a suffix.
ICONFIG_SUFFIXES = (".txt", ".dat", ".iconfig", ".out", ".pts", "")
POINTS_SUFFIXES = _SHARED + ICONFIG_SUFFIXES
NETWORK_SUFFIXES = (*_SHARED, ".nc", ".inp")
RESULT_SUFFIXES = (".nc", ".nc4", ".netcdf", ".cdf", ".h5", ".hdf5", "")


def suffix_of(path: Path) -> str:
    """In lower case, and from under any compression. The end of `chi0.35_a` is not one."""
    inner = Path(path.stem) if path.suffix.lower() in COMPRESSED else path
    return "" if re.match(r"\.\d", inner.suffix) else inner.suffix.lower()


def output_suffix(path: Path, what: str, suffixes: Collection[str]) -> str:
    """Refuse a name that promises a format in which we cannot write `what`."""
    suffix = suffix_of(path)
    if suffix not in suffixes or (suffix in RESULT_SUFFIXES and _packs_netcdf(path, suffixes)):
        choices = ", ".join(filter(None, suffixes))
        raise InputError(f"Cannot write {what} as {path}. End the name in one of: {choices}.")
    return suffix


def _packs_netcdf(path: Path, suffixes: Collection[str]) -> bool:
    return ".nc" in suffixes and path.suffix.lower() in COMPRESSED
