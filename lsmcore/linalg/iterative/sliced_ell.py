"""The stiffness matrix as each node's list of springs, and the inverses of its diagonal blocks."""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.iterative.grid import Grid
from lsmcore.linalg.iterative.slices import (
    PACK,
    Counts,
    Pack,
    Singles,
    filled,
    first_entries,
    gather,
    load,
    masked,
    pack_at,
    pack_from,
    packed,
    plus,
    products,
    put_pack,
    zeros,
)
from lsmcore.utils.arrays import Bools, Floats, Ints

# The share of its elastic stiffness that keeps a node's block from being singular.
_NODE_SHIFT = 1e-4


class Links(NamedTuple):
    """Each spring from both of its ends, so that a thread writes to its own nodes alone.

    A pack of nodes has a pack of their first links, one of their second, and so on. Single
    precision halves the traffic. It only bends the direction of a correction.
    """

    axes: tuple[int, ...]
    starts: Ints  # each pack of nodes' first pack of links
    others: Counts  # where the vector of the node at each link's far end starts
    levers: Singles  # the spring's direction times the root of its stiffness; 0 in an empty slot
    inverses: Singles  # d rows for each node
    free: Singles  # 1, or 0 where the coordinate is held or the slot is empty


class Sources(NamedTuple):
    """What the links are made from."""

    springs: Counts
    directions: Singles
    shifts: Floats  # for each node


def link_up(
    grid: Grid, springs: Ints, vectors: Floats, free: Bools, stiffness: Floats
) -> tuple[Links, Sources]:
    """The links are ready once `set_stiffness` has been called."""
    dim, n_packs, ends = free.shape[1], grid.cell_starts[-1], grid.slots[springs]
    degrees = np.bincount(ends.ravel(), minlength=n_packs * PACK)
    starts = np.append(0, degrees.reshape(-1, PACK).max(axis=1).cumsum())
    slots, n_links = _link_slots(ends.ravel(), starts), starts[-1]
    directions = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).astype(np.float32)
    carried = np.bincount(ends.ravel(), np.repeat(stiffness, 2), minlength=n_packs * PACK)
    sources = Sources(
        springs=packed(np.arange(len(slots)) // 2, slots, n_links, np.uint32),
        directions=packed(np.repeat(directions, 2, axis=0), slots, n_links, np.float32),
        shifts=_NODE_SHIFT * np.maximum(carried, stiffness.min()),
    )
    links = Links(
        axes=tuple(range(dim)),
        starts=starts,
        others=packed(first_entries(ends[:, ::-1].ravel(), dim), slots, n_links, np.uint32),
        levers=np.empty_like(sources.directions),
        inverses=np.empty(n_packs * dim * dim * PACK, dtype=np.float32),
        free=packed(free, grid.slots, n_packs, np.float32),
    )
    return links, sources


@kernel
def _link_slots(ends: Ints, starts: Ints) -> Ints:
    """For each end of a spring, given as its node's slot, the slot of its link."""
    slots, earlier = np.empty_like(ends), np.zeros(len(starts) * PACK, np.int64)
    for i, node in enumerate(ends):
        slots[i] = (starts[node // PACK] + earlier[node]) * PACK + node % PACK
        earlier[node] += 1
    return slots


@kernel
def set_stiffness(links: Links, sources: Sources, stiffness: Floats) -> None:
    dim, roots = len(links.axes), np.sqrt(stiffness)
    for pack in range(len(links.starts) - 1):
        # In a plane, z is a held coordinate.
        xx = yy = zz = load(sources.shifts, pack)
        xy = xz = yz = filled(0.0)
        for link in range(links.starts[pack], links.starts[pack + 1]):
            root = gather(roots, sources.springs, link)
            x, y, z = plus(zeros(), root, pack_at(sources.directions, link, dim))
            put_pack(links.levers, link, dim, (x, y, z))
            xx, yy, zz = xx + x * x, yy + y * y, zz + z * z
            xy, xz, yz = xy + x * y, xz + x * z, yz + y * z
        x, y, z = pack_at(links.free, pack, dim)
        xy, xz, yz = xy * x * y, xz * x * z, yz * y * z
        cofactors = (
            (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy),
            (xz * yz - xy * zz, xx * zz - xz * xz, xy * xz - xx * yz),
            (xy * yz - xz * yy, xy * xz - xx * yz, xx * yy - xy * xy),
        )
        over = filled(1.0) / products((xx, xy, xz), cofactors[0], 3)
        for a in range(dim):
            put_pack(links.inverses, pack * dim + a, dim, plus(zeros(), over, cofactors[a]))


@subroutine
def resistance(links: Links, motion: Floats, pack: int) -> Pack:
    """The matrix times a motion, at one pack of nodes."""
    dim, forces = len(links.axes), zeros()
    here = pack_at(motion, pack, dim)
    for link in range(links.starts[pack], links.starts[pack + 1]):
        levers = pack_at(links.levers, link, dim)
        apart = plus(here, filled(-1.0), pack_from(motion, links.others, link, dim))
        forces = plus(forces, products(levers, apart, dim), levers)
    return masked(forces, pack_at(links.free, pack, dim))


@subroutine
def own_answer(links: Links, forces: Pack, pack: int) -> Pack:
    """How each node of a pack would move if its neighbours were held."""
    dim, motion = len(links.axes), zeros()
    for a in range(dim):
        motion = plus(motion, forces[a], pack_at(links.inverses, pack * dim + a, dim))
    return motion
