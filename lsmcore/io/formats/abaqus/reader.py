"""The trusses and beams of an input file, each element as a strut."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lsmcore.io.formats.abaqus.cards import Card, cards_in
from lsmcore.io.formats.abaqus.model import Element, Mesh, Model
from lsmcore.io.formats.abaqus.sections import SHAPES, shape_of, strut_of
from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    Springs,
    box_of_vectors,
    choose_frame,
    refuse_options,
)
from lsmcore.io.formats.joints import spliced, without_bare_nodes
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.network.struts import section_area
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats, Ints

# As a share of the model's size: what single precision leaves of a flat model's height, or a kink.
_ROUNDING = 1e-6
_HARDENING = ("kinematic_hardening", "isotropic_hardening")


class _Piece(NamedTuple):
    """An element, or half of one of three nodes."""

    ends: tuple[int, int]
    element: Element
    section: Card | None
    mesh: Mesh


def read_inp(source: Source, choices: Choices) -> Contents:
    """Nodes are in the order of their instances, and then of their numbers."""
    refuse_options(source.path, f"an {source.kind} file", columns=choices.columns)
    choose_frame(source, 1, choices.frame)
    model = Model(cards_in(source), source.account)
    positions, pieces = _assembled(source, model)
    ends = np.array([piece.ends for piece in pieces])
    box = None if choices.periodic is False else _box(model)
    rounding = _ROUNDING * np.ptp(positions[ends.ravel()], axis=0).max()
    dim = _dimension(positions[ends.ravel()], pieces, choices.box if box is None else box, rounding)
    positions, vectors = positions[:, :dim], np.eye(dim) if box is None else Box(box).vectors

    places = {label: place for place, label in enumerate(sorted(model.meshes[0].nodes))}
    node_of = np.arange(len(positions)) if box is None else _originals(model, places)
    shifts = Box(vectors).offsets_of(positions - positions[node_of])
    springs = {"springs": node_of[ends], "offsets": np.diff(shifts[ends], axis=1)[:, 0]}
    springs |= _solids(source, model, pieces, dim)
    middles = [
        a.ends[1] for a, b in pairwise(pieces) if a.element is b.element and a.mesh is b.mesh
    ]
    inner = [places[label] for label in model.inner_nodes if label in places]
    springs = spliced(positions, vectors, springs, [*middles, *inner], rounding)
    if (count := len(positions) - len(np.unique(ends))) and not model.is_ours:
        source.account.leave("section", [f"of {count} node{'s' * (count > 1)} on no strut"])
    positions, springs = without_bare_nodes(positions, springs)
    if "thickness" in springs:
        springs = _as_forces(positions, vectors, springs)
        springs["rigid_joints"] = np.full(len(springs["springs"]), _has_beams(pieces))
    if not model.is_ours:
        del springs["offsets"]  # so that nodes in one place, or on opposite faces, can be merged
    return Contents(source.kind, positions, box, springs=springs, dim=dim, boxless=box is None)


def _assembled(source: Source, model: Model) -> tuple[Floats, list[_Piece]]:
    positions, pieces, count = [], [], 0
    for mesh in model.meshes:
        places = {label: place for place, label in enumerate(sorted(mesh.nodes), count)}
        local = np.reshape([mesh.nodes[label] for label in places], (-1, 3))
        positions.append(local @ mesh.turn.T + mesh.shift)
        count += len(places)
        sections = {
            k: card for card in mesh.sections for k in mesh.members(card["ELSET"], card.row)
        }
        for label, element in mesh.elements.items():
            if missing := [node for node in element.nodes if node not in places]:
                raise element.row.error(f"there is no node {missing[0]}.")
            for a, b in pairwise(element.nodes):
                if mesh.nodes[a] == mesh.nodes[b]:
                    raise element.row.error(f"nodes {a} and {b} are in one place.")
                pieces.append(_Piece((places[a], places[b]), element, sections.get(label), mesh))
    if not pieces:
        found = "; ".join(["there is no truss or beam element", *source.account.remarks()])
        raise FileError.at(model.last.path, model.last.number, f"{found}. Is the file cut short?")
    return np.vstack(positions), pieces


def _dimension(positions: Floats, pieces: list[_Piece], box: Floats | None, rounding: float) -> int:
    """A flat frame of rods in space stays 3D, since a rectangle would yield otherwise."""
    if np.ptp(positions[:, 2]) > rounding:
        return 3
    if box is not None:
        return max(len(box), 2)
    shapes = {shape_of(k.section) for k in pieces if k.section and k.element.is_in_space}
    return 3 if "CIRC" in shapes else 2


def _box(model: Model) -> Floats | None:
    if model.box is None or not (numbers := (row := model.box.data[0]).numbers(0, "vectors")):
        return None
    if len(numbers) not in (4, 9):
        raise row.error("a box has two vectors of two numbers, or three of three.")
    return box_of_vectors(row.path, row.number, np.reshape(numbers, (2 + len(numbers) // 9, -1)))


def _originals(model: Model, places: dict[int, int]) -> Ints:
    """Each of our equations starts with an image and its node."""
    node_of = np.arange(len(places))
    for card in model.equations:
        for count, row in pairwise(card.data):
            if len(count.cells) == 1:
                image, _, _, node, *_ = row.numbers(6, "an image and its node")
                if not {image, node} <= places.keys():
                    raise row.error("this equation names a node that the file lacks.")
                node_of[places[int(image)]] = places[int(node)]
    return node_of


def _solids(source: Source, model: Model, pieces: list[_Piece], dim: int) -> Springs:
    """Nothing, unless every strut's is known. Stresses stand in for forces until the splicing."""
    sections = {(id(k.section), id(k.mesh)): (k.section, k.mesh) for k in pieces if k.section}
    if not sections:
        source.account.note("the file gives no sections, so only its geometry is read")
        return {}
    for piece in pieces:
        if not piece.section:
            raise piece.element.row.error("this element has no section. Is the file cut short?")
        if piece.element.is_beam == (shape_of(piece.section) == "TRUSS"):
            problem = f"a {piece.element.kind} cannot have a *{piece.section.keyword}."
            raise piece.section.row.error(problem)
    for card, _ in sections.values():
        if (shape := shape_of(card)) not in SHAPES:
            problem = f"a strut cannot have the section {shape}, so only the geometry is read."
            warn_at(card.row.path, card.row.number, f"{problem} Give it a thickness and a solid.")
            return {}
    struts = {
        key: strut_of(card, mesh.turn, model.materials, dim, source.account)
        for key, (card, mesh) in sections.items()
    }
    rows = [(size, *solid) for size, solid in (struts[id(k.section), id(k.mesh)] for k in pieces)]
    names = ("thickness", "stiffness", "solid_poisson_ratio", "tension_limit", *_HARDENING)
    return dict(zip(names, np.transpose(rows), strict=True))


def _as_forces(positions: Floats, vectors: Floats, springs: Springs) -> Springs:
    spans = np.diff(positions[springs["springs"]], axis=1)[:, 0] + springs["offsets"] @ vectors
    area, lengths = section_area(springs["thickness"], len(vectors)), np.linalg.norm(spans, axis=1)
    limits = dict.fromkeys(("tension_limit", "compression_limit"), springs["tension_limit"] * area)
    return springs | limits | {k: springs[k] * area / lengths for k in ("stiffness", *_HARDENING)}


def _has_beams(pieces: list[_Piece]) -> bool:
    trusses = [piece.element for piece in pieces if not piece.element.is_beam]
    if 0 < len(trusses) < len(pieces):
        problem = "joints are all rigid or all pins, so the trusses are read as beams, and bend."
        warn_at(trusses[0].row.path, trusses[0].row.number, problem)
    return len(trusses) < len(pieces)
