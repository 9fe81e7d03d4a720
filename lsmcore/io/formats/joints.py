"""Struts that a file has in pieces, because a cell's faces cut them or a mesh divides them."""

from collections.abc import Iterable

import numpy as np

from lsmcore.io.formats.contents import Springs
from lsmcore.utils.arrays import Floats, Ints


def spliced(
    positions: Floats, vectors: Floats, springs: Springs, nodes: Iterable[int], tolerance: float
) -> Springs:
    """Make one strut of the two at each of these `nodes`, if it is within `tolerance` of straight.

    The `springs` have offsets along the box's `vectors`. The first piece gives the properties.
    """
    ends, offsets = springs["springs"].copy(), springs["offsets"].copy()
    kept = np.ones(len(ends), bool)
    at_node: list[list[int]] = [[] for _ in positions]
    for piece, pair in enumerate(ends.tolist()):
        for node in pair:
            at_node[node].append(piece)

    def leaving(node: int, piece: int) -> tuple[int, Ints, Floats]:
        is_first = ends[piece, 0] == node
        other, offset = ends[piece, int(is_first)], offsets[piece] * (1 if is_first else -1)
        return other, offset, positions[other] - positions[node] + offset @ vectors

    for node in nodes:
        if len(at_node[node]) != 2 or len(set(at_node[node])) != 2:
            continue
        first, second = sorted(at_node[node])
        (start, back, behind), (end, on, ahead) = leaving(node, first), leaving(node, second)
        chord = ahead - behind
        if ahead @ behind >= 0:
            continue
        if np.linalg.norm(ahead - chord * (ahead @ chord) / (chord @ chord)) > tolerance:
            continue
        ends[first], offsets[first], kept[second] = (start, end), on - back, False
        at_node[end][at_node[end].index(second)] = first
        at_node[node].clear()
    joined = springs | {"springs": ends, "offsets": offsets}
    return {name: values[kept] for name, values in joined.items()}


def without_bare_nodes(positions: Floats, springs: Springs) -> tuple[Floats, Springs]:
    used, numbers = np.unique(springs["springs"], return_inverse=True)
    return positions[used], springs | {"springs": numbers.reshape(-1, 2)}
