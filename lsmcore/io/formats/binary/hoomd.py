"""HOOMD's GSD files, through the gsd package."""

import re

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    box_of_vectors,
    choose_frame,
    refuse_options,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError, warn_at

_USED = re.compile(r"configuration/.*|.*/N|particles/position|bonds/group")


def read_gsd(source: Source, choices: Choices) -> Contents:
    path, hoomd = source.path, source.library("gsd.hoomd")
    refuse_options(path, "GSD", columns=choices.columns)
    with source.unpacked() as name, source.naming_damage("GSD file"), hoomd.open(name) as frames:
        frame = frames[choose_frame(source, len(frames), choices.frame)]
        chunks = frames.file.find_matching_chunk_names("")
    source.account.leave("array", (name for name in chunks if not _USED.fullmatch(name)))
    if not frame.particles.N:
        raise FileError.at(path, None, "the frame has no particles.")
    box = frame.configuration.box.astype(float)
    # A flat run may keep the default of three dimensions, so only two is taken as stated.
    dim = 2 if frame.configuration.dimensions == 2 else 3
    vectors = np.diag(box[:3])
    vectors[[1, 2, 2], [0, 0, 1]] = box[3:] * box[[1, 2, 2]]
    for kind in ("angles", "dihedrals", "impropers", "constraints"):
        if getattr(frame, kind).N:
            warn_at(path, None, f"its {kind} are left out, since only bonds become springs.")
    if len(np.unique(frame.bonds.typeid)) > 1:
        warn_at(path, None, "its bonds have several types but no coefficients, so all are alike.")
    return Contents(
        "GSD",
        frame.particles.position.astype(float)[:, :dim],
        box_of_vectors(path, None, vectors[:dim, :dim]),
        springs={"springs": frame.bonds.group.astype(np.int64)} if frame.bonds.N else {},
        step=str(frame.configuration.step),
    )
