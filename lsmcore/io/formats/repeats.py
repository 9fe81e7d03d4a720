"""Springs that a file has more than once, and nodes that are copies of one another."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from lsmcore.io.formats.contents import SIMULATIONS, Contents, Springs
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError
from lsmcore.points.box import Box
from lsmcore.points.neighbours import pairs_within
from lsmcore.utils.arrays import Floats, Ints

# Copies are within this many spacings, or nearer if random points would be with the odds below.
_ROUNDING, _CHANCE = 1e-3, 1e-4
# Among so few points, a spring that ends this near to its start's image is meant to span the box.
_MOST_IN_A_UNIT_CELL, _SIX_DIGITS = 200, 1e-5


def first_listings(springs: Springs) -> tuple[Ints, int | None]:
    """Each spring's first row, in either direction; and a row whose properties differ from it."""
    ends, offsets = springs["springs"], springs["offsets"]
    # A spring to a node's own image has its direction in its offsets alone.
    leading = offsets[np.arange(len(ends)), np.argmax(offsets != 0, axis=1)]
    backwards = np.where(ends[:, 0] == ends[:, 1], leading < 0, ends[:, 0] > ends[:, 1])
    keys = np.column_stack([np.sort(ends), np.where(backwards[:, None], -offsets, offsets)])
    order = np.lexsort(keys.T)
    starts = np.r_[True, np.diff(keys[order], axis=0).any(axis=1)]
    firsts = np.empty(len(ends), np.int64)
    firsts[order] = order[starts][np.cumsum(starts) - 1]
    for values in (each for name, each in springs.items() if name not in ("springs", "offsets")):
        if not (alike := np.isclose(values, values[firsts], rtol=1e-6, atol=0)).all():
            return firsts, int(np.argmin(alike))
    return firsts, None


def with_copies_merged(source: Source, contents: Contents, copies: str | None) -> Contents:
    """A drawing ends a spring on an image of its node, or gives each spring ends of its own.

    Nodes in one place that each hold several springs may instead be the two faces of a crack,
    and a simulation's own file has no need of copies. For those, ask.
    """
    positions, ends = contents.positions, contents.springs["springs"]
    box = None if contents.box is None else Box(contents.box)
    node_of, originals = _nodes_among(positions, box, ends)
    if not (count := len(positions) - len(originals)):
        return contents
    if copies == "keep":
        source.account.note(f"{count} copies of nodes are kept apart")
        return contents
    shifts = np.zeros(positions.shape, np.int64)
    if box is not None:
        shifts = box.offsets_of(positions - positions[originals[node_of]])
    joints = np.bincount(ends.ravel(), minlength=len(positions)) > 1
    places = np.column_stack([node_of, shifts])[joints]
    deliberate = contents.format in SIMULATIONS or len(np.unique(places, axis=0)) < len(places)
    if copies is None and deliberate:
        doubt = f"{count} nodes lie on others, and may be copies of them or nodes of their own."
        advice = "Give --copies merge or --copies keep (copies in a config)."
        raise FileError.at(source.path, None, f"{doubt} {advice}")

    springs = contents.springs | {"springs": node_of[ends]}
    springs["offsets"] = np.diff(shifts[ends], axis=1)[:, 0]
    if box is not None:  # springs are as drawn, unless some are plainly left to cross the boundary
        spans = np.diff(positions[ends], axis=1)[:, 0]
        nearest = box.nearest_offsets(spans) * (np.diff(springs["springs"]) != 0)
        drawn, least = (
            np.linalg.norm(spans + k, axis=1).max() for k in (0, box.cartesian(nearest))
        )
        if not shifts.any() or drawn > 1.5 * max(least, box.shortest_period / 2):
            springs["offsets"] += nearest
    firsts, unlike = first_listings(springs)
    if unlike is not None:
        problem = (
            f"spring {unlike} (from 0) is a copy of spring {firsts[unlike]}, with other values."
        )
        raise FileError.at(source.path, None, f"{problem} Correct it, or give --copies keep.")
    kept = np.unique(firsts)
    also = f", and {len(ends) - len(kept)} of springs" * (len(kept) < len(ends))
    source.account.note(f"merged {count} copies of nodes{also}")
    springs = {name: values[kept] for name, values in springs.items()}
    return replace(contents, positions=positions[originals], springs=springs)


def without_copies(positions: Floats, box: Floats) -> Floats:
    """Where the springs are not known, points that are merely near one another all stay."""
    node_of, originals = _nodes_among(positions, cell := Box(box), np.empty((0, 2), np.int64))
    gaps = positions - positions[originals[node_of]]
    stays = np.asarray(gaps.any(axis=1) & ~cell.offsets_of(gaps).any(axis=1))
    stays[originals] = True
    return positions[stays]


def _nodes_among(positions: Floats, box: Box | None, springs: Ints) -> tuple[Ints, Ints]:
    """The node that each point is, and the first point that is each node."""
    count, dim = positions.shape
    sides = np.ptp(positions, axis=0) if box is None else box.sides
    near = min(_ROUNDING, (_CHANCE / count) ** (1 / dim)) * (np.prod(sides) / count) ** (1 / dim)
    if box is None:
        pairs = KDTree(positions).query_pairs(near, output_type="ndarray")
    else:
        pairs = pairs_within(positions, box, near)
    if not len(pairs):
        return np.arange(count), np.arange(count)
    # The ends of a very short spring, as a Voronoi network has, are two nodes.
    joined = np.isin(pairs @ [count, 1], np.sort(springs) @ [count, 1])
    if box is not None and count <= _MOST_IN_A_UNIT_CELL:
        spans = np.diff(positions[pairs], axis=1)[:, 0]
        gaps, lengths = (np.linalg.norm(each, axis=1) for each in (box.nearest(spans), spans))
        joined &= gaps >= _SIX_DIGITS * lengths
    pairs = pairs[~joined]
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, originals, node_of = np.unique(connected_components(links, False)[1], True, True)
    return node_of, originals
