"""The paper's networks, which carry no licence and so are not ours to ship."""

import os
from pathlib import Path
from urllib.error import HTTPError

import pytest
import yaml

from lsmcore import InputError
from lsmcore.study.download import fetch
from lsmcore.study.planning.plan import Download

ROOT = Path(__file__).resolve().parents[1]
PAPER = yaml.safe_load((ROOT / "config" / "paper.yaml").read_text(encoding="utf-8"))


def paper_folder(root=ROOT):
    """One that is there already; or else the one that `make paper` fetches, which git ignores."""
    if given := os.environ.get("LSMCORE_PAPER_DATA"):
        return Path(given).resolve()
    clone = root
    if (root / ".git").is_file():  # a worktree, whose gitdir is CLONE/.git/worktrees/NAME
        clone = (root / (root / ".git").read_text().removeprefix("gitdir:").strip()).parents[2]
    folders = [each / PAPER["data_folder"] for each in (root, clone.parent / "shared/reference")]
    return next(filter(Path.is_dir, folders), folders[0])


def completed(folder, config=PAPER):
    """Fetch what `folder` lacks, or skip if offline. Files appear whole, so workers may race."""
    source, checksums = config["data_source"], config["checksums"]
    try:
        fetch(
            {str(folder / k): Download(f"{source}/{k}", sha256) for k, sha256 in checksums.items()}
        )
    except InputError as error:
        if isinstance(cause := error.__cause__, OSError) and not isinstance(cause, HTTPError):
            pytest.skip(f"offline ({cause}): set LSMCORE_PAPER_DATA to a copy of {source}")
        raise
    return folder
