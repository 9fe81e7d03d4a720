"""Fetch the files that a config lists under `checksums`."""

import hashlib
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from lsmcore.errors import InputError
from lsmcore.study.planning.plan import Plan
from lsmcore.utils.atomic import write_atomically
from lsmcore.utils.limits import MAX_FILE_BYTES

_TIMEOUT_SECONDS = 60


def fetch_missing(plan: Plan) -> None:
    for path, download in plan.downloads.items():
        if Path(path).exists():
            continue
        try:
            with urlopen(download.address, timeout=_TIMEOUT_SECONDS) as response:
                content = response.read(MAX_FILE_BYTES)
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(
                f"{path} is absent, and {download.address} cannot be fetched: {error}. "
                "If you have the files, give their folder with --config data_folder=FOLDER."
            ) from None
        if (found := hashlib.sha256(content).hexdigest()) != download.sha256:
            raise InputError(
                f"{download.address} has the checksum {found}, not the config's "
                f"{download.sha256}. It has changed or was damaged on the way, and was not kept."
            )
        write_atomically(path, content)
