"""What the cards define: parts with their nodes, elements, sets and sections, and instances."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from lsmcore.io.formats.abaqus.cards import BOX_MARK, INNER_NODES, STUBS, Card, Row
from lsmcore.io.formats.abaqus.sections import SECTIONS, Material
from lsmcore.io.formats.account import Account
from lsmcore.utils.arrays import Floats

_STRUT = re.compile(r"T[23]D[23]H?|B[23][123](OS)?[HR]?|PIPE[23][12]H?|FRAME[23]D")
_OF_THREE_NODES = re.compile(r"T.D3|B.2|PIPE.2")
# These would move nodes, or make nodes or elements, so to pass over one would misread the file.
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "PARAMETER")


class Element(NamedTuple):
    """The `nodes` are in their order along it."""

    kind: str
    nodes: list[int]
    row: Row

    @property
    def is_beam(self) -> bool:
        return self.kind[0] != "T"

    @property
    def is_in_space(self) -> bool:
        return self.kind.lstrip("BEFIPRAMT")[0] == "3"


@dataclass
class Mesh:
    """A part, an instance of one, or what lies outside both."""

    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, Element] = field(default_factory=dict)
    sets: dict[str, list[int]] = field(default_factory=dict)
    sections: list[Card] = field(default_factory=list)
    turn: Floats = field(default_factory=lambda: np.eye(3))
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    def placed(self, card: Card) -> Mesh:
        """A copy for an *INSTANCE, which is moved and then turned about an axis."""
        shift, turn = np.zeros(3), np.eye(3)
        if card.data:
            given = card.data[0].numbers(1, "a translation")[:3]
            shift[: len(given)] = given
        if len(card.data) > 1:
            *points, angle = card.numbers(1, 7, "two points of an axis, and an angle")[:7]
            start, end = np.reshape(points, (2, 3))
            if not (length := np.linalg.norm(end - start)):
                raise card.data[1].error("the two points of the axis are the same.")
            turn = Rotation.from_rotvec((end - start) / length * angle, degrees=True).as_matrix()
            turn = turn.round(15)  # so that a right angle leaves a flat part flat
            shift = start + turn @ (shift - start)
        sets = {name: [*members] for name, members in self.sets.items()}
        copied = Mesh({**self.nodes}, {**self.elements}, sets, [*self.sections])
        return replace(copied, turn=turn, shift=shift)

    def members(self, name: str, row: Row) -> list[int]:
        if name not in self.sets:
            raise row.error(f"there is no element set {name}.")
        return self.sets[name]


class Model:
    """Attributes:
    meshes: those that make up the model.
    last: the row that the file ends with.
    box: the card that gives one, in a file of ours; its `equations` tie images to nodes.
    """

    def __init__(self, cards: list[Card], account: Account) -> None:
        self.meshes, self.materials = [Mesh()], dict[str, Material]()
        self.box = next((card for card in cards if card.keyword == BOX_MARK), None)
        self.is_ours, self.last = self.box is not None, [cards[-1].row, *cards[-1].data][-1]
        self.equations, self.inner_nodes = list[Card](), list[int]()
        self._account, self._parts, self._others = account, dict[str, Mesh](), Counter[str]()
        self._mesh, self._material, self._open = self.meshes[0], Material(), list[Card]()
        for card in cards:
            self._add(card)
        for card in self._open[-1:]:
            problem = f"the *{card.keyword} of line {card.row.number} has no *END {card.keyword}."
            raise self.last.error(f"{problem} Is the file cut short?")
        if self.is_ours and not any(card.keyword == "STEP" for card in cards):
            raise self.last.error("the file ends before its first *STEP. Is it cut short?")
        if len(self._parts) == len(self.meshes) == 1 and not self.meshes[0].elements:
            self.meshes += self._parts.values()  # a lone part needs no assembly
            account.take("part", self._parts)
        account.leave("element", [f"{kind} ({count})" for kind, count in self._others.items()])

    def _add(self, card: Card) -> None:
        keyword, mesh = card.keyword, self._mesh
        if keyword in ("PART", "ASSEMBLY", "INSTANCE", "STEP"):
            self._begin(card)
        elif keyword in ("END PART", "END ASSEMBLY", "END INSTANCE", "END STEP"):
            if not self._open or keyword != f"END {self._open.pop().keyword}":
                raise card.row.error(f"*{keyword} does not end the block that was begun last.")
            self._mesh = self.meshes[0]
        elif self.is_ours and STUBS in card.options.values():
            pass
        elif keyword == "NODE":
            _add_nodes(mesh, card)
        elif keyword == "ELEMENT" and _STRUT.fullmatch(card["TYPE"]):
            _add_elements(mesh, card)
        elif keyword == "ELEMENT":
            self._others[card["TYPE"]] += sum(not row.text.endswith(",") for row in card.data)
            mesh.sets.setdefault(card.options.get("ELSET", ""), [])
        elif keyword == "ELSET" and not (self._open and mesh is self.meshes[0]):
            members = [*_members(mesh, card)]
            mesh.sets.setdefault(card["ELSET"], []).extend(members)
        elif keyword in SECTIONS:
            mesh.sections.append(card)
        elif keyword == "MATERIAL":
            self._material = self.materials[card["NAME"]] = {keyword: card}
            self._account.leave("material", [card["NAME"]])
        elif keyword in ("ELASTIC", "PLASTIC"):
            self._material[keyword] = card
        elif keyword == "NSET" and card.options.get("NSET") == INNER_NODES:
            self.inner_nodes += _members(mesh, card)
        elif keyword == "EQUATION" and self.box:
            self.equations.append(card)
        elif keyword in _GENERATORS and card.data:
            advice = "Have Abaqus/CAE import the file and write it again, which lists every node."
            raise card.row.error(f"lsmcore cannot follow *{keyword}. {advice}")
        elif keyword not in (BOX_MARK, "HEADING"):
            self._account.leave("keyword", [f"*{keyword}"] * (not self._is_in_step()))

    def _is_in_step(self) -> bool:
        return any(card.keyword == "STEP" for card in self._open)

    def _begin(self, card: Card) -> None:
        self._open.append(card)
        if card.keyword == "PART":
            self._mesh = self._parts[card["NAME"]] = Mesh()
            self._account.leave("part", [card["NAME"]])
        elif card.keyword == "INSTANCE":
            if (name := card["PART"]) not in self._parts:
                raise card.row.error(f"there is no part {name}.")
            self._mesh = self._parts[name].placed(card)
            self.meshes.append(self._mesh)
            self._account.take("part", [name])
        elif card.keyword == "STEP":
            self._account.leave("keyword", ["*STEP with its loads"])


def _add_nodes(mesh: Mesh, card: Card) -> None:
    if (system := card.options.get("SYSTEM", "R")) not in ("R", "C", "S"):
        raise card.row.error(f"there is no SYSTEM={system}. Use R, C or S.")
    for row in card.data:
        _, x, y, z, *_ = *row.numbers(2, "a node's number and coordinates"), 0.0, 0.0
        if system == "S":
            x, z = x * np.cos(np.radians(z)), x * np.sin(np.radians(z))
        if system != "R":
            x, y = x * np.cos(np.radians(y)), x * np.sin(np.radians(y))
        if mesh.nodes.setdefault(label := row.label(row.cells[0]), [x, y, z]) != [x, y, z]:
            raise row.error(f"node {label} is in another place already.")


def _add_elements(mesh: Mesh, card: Card) -> None:
    count = 3 if _OF_THREE_NODES.match(kind := card["TYPE"]) else 2
    members = mesh.sets.setdefault(card.options.get("ELSET", ""), [])
    for row in card.data:
        label, *nodes = map(row.label, row.cells)
        if not count <= len(nodes) <= count + (kind[0] != "T"):  # one more may orient a beam
            hint = " Is the file cut short?" * (len(nodes) < count)
            raise row.error(f"a {kind} has {count} nodes, not {len(nodes)}.{hint}")
        if label in mesh.elements:
            raise row.error(f"there is an element {label} already.")
        mesh.elements[label] = Element(kind, nodes[:count], row)
        members.append(label)


def _members(mesh: Mesh, card: Card) -> Iterator[int]:
    for row in card.data:
        if "GENERATE" in card.options:
            yield from _generated(row, mesh.nodes if card.keyword == "NSET" else mesh.elements)
            continue
        for cell in filter(None, row.cells):
            yield from [row.label(cell)] if cell.isdecimal() else mesh.members(cell.upper(), row)


def _generated(row: Row, known: Iterable[int]) -> Iterable[int]:
    numbers = [*map(row.label, row.cells)]
    if len(numbers) not in (2, 3) or 0 in numbers[2:]:
        raise row.error("expected a first and a last number, and perhaps a step.")
    labels = range(numbers[0], numbers[1] + 1, *numbers[2:])
    return labels if len(labels) < 10_000 else [label for label in known if label in labels]
