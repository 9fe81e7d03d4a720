"""Fetch the files that a config lists under `checksums`."""

import hashlib
import time
from collections.abc import Mapping
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from lsmcore.errors import InputError
from lsmcore.study.planning.plan import Download, Plan
from lsmcore.utils.atomic import write_atomically
from lsmcore.utils.limits import MAX_FILE_BYTES

_TIMEOUT_SECONDS = 60
_PAUSES_SECONDS = (1, 3)  # before each retry
_BUSY = (408, 429, 500, 502, 503, 504)


def fetch_missing(plan: Plan) -> None:
    fetch(plan.downloads)


def fetch(downloads: Mapping[str, Download]) -> None:
    """Write each absent path, whole and only if its checksum matches."""
    for path, download in downloads.items():
        if Path(path).exists():
            continue
        try:
            content = _read_with_retries(download.address)
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(
                f"{path} is absent, and {download.address} cannot be fetched: {error}. "
                "If you have the files, give their folder with --config data_folder=FOLDER."
            ) from error
        if (found := hashlib.sha256(content).hexdigest()) != download.sha256:
            raise InputError(
                f"{download.address} has the checksum {found}, not the config's "
                f"{download.sha256}. It has changed or was damaged on the way, and was not kept."
            )
        write_atomically(path, content)


def _read_with_retries(address: str) -> bytes:
    for pause in _PAUSES_SECONDS if address.startswith("http") else ():
        try:
            return _read(address)
        except (OSError, HTTPException) as error:
            if isinstance(error, HTTPError) and error.code not in _BUSY:
                raise
        time.sleep(pause)
    return _read(address)


def _read(address: str) -> bytes:
    with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
        content = response.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES:
            raise ValueError(f"it is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        if missing := getattr(response, "length", 0):  # the connection closed early
            raise IncompleteRead(content, missing)
    return content
