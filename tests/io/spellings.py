"""Two more spellings of each kind of file in `tests/data/inputs` that was once misread or refused.

They were made up before the readers were mended, so leave them as they are. All hold the 25 points
of `points.txt`. Each function writes its files into the working folder, and says what they give.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
POINTS = np.loadtxt(INPUTS / "points.txt")
EDGES = np.loadtxt(INPUTS / "edges_from_1.txt", dtype=int) - 1
WEIGHTS = np.loadtxt(INPUTS / "weights.txt")
OFFSETS = -np.round((POINTS[EDGES[:, 1]] - POINTS[EDGES[:, 0]]) / 5).astype(int)
INNER_EDGES = EDGES[~OFFSETS.any(axis=1)]
SHUFFLE = np.random.default_rng(0).permutation(25)
NOISE = np.random.default_rng(1).normal(size=(25, 2)).round(4)
SIZES = np.random.default_rng(2).uniform(0.5, 3, 25).round(2)

DELAUNAY, LISTED, TRIPLED, WEIGHTED = 1.2041524, 1.0593561, 3.1780684, 1.9496556
GRIPPED, GRIPPED_INNER = "points.txt --specimen gripped", "finite.data --specimen gripped"
"""These stand for the stiffness that they give."""


@dataclass
class Case:
    """The `arguments` give `stiffness`; or a refusal names `asks`, and then `answer` settles it."""

    arguments: str
    stiffness: float | str
    asks: str = ""
    answer: str = ""


def table(name, header, rows, separator=","):
    lines = [separator.join(map(str, row)) for row in rows]
    Path(name).write_text("\n".join([*header, *lines]) + "\n", encoding="utf-8")


def lammps_data(name, coefficients, atoms, bonds):
    head = ["gel", "", "25 atoms", "72 bonds", "1 atom types", "1 bond types", ""]
    head += [
        "0 5 xlo xhi",
        "0 5 ylo yhi",
        "-0.5 0.5 zlo zhi",
        "",
        coefficients,
        "",
        "1 1.5 1.0",
        "",
        atoms,
        "",
    ]
    head += [f"{k + 1} 1 1 {x} {y} 0.0" for k, (x, y) in enumerate(POINTS)]
    table(
        name,
        [*head, "", bonds, ""],
        [(k + 1, 1, i + 1, j + 1) for k, (i, j) in enumerate(EDGES)],
        " ",
    )


def forces_beside_discs():
    scipy.io.savemat("snapshot.mat", {"conf": np.c_[POINTS, SIZES], "F": NOISE})
    return Case("snapshot.mat --box 5 5", DELAUNAY, "--array", "--array conf --columns x,y,-")


def displacements_beside_rows_of_coordinates():
    np.savez("run.npz", r_final=POINTS.T, disp=NOISE, step=4000)
    return Case("run.npz --box 5 5", DELAUNAY, "--array", "--array r_final")


def frames_in_german():
    rows = [
        (100 * (k + 1), *(POINTS + 0.05 * k * NOISE).round(4)[n])
        for k in range(3)
        for n in range(25)
    ]
    table("messung.csv", ["Aufnahme;X;Y"], rows, ";")
    return Case("messung.csv --box 5 5", DELAUNAY, "--frame", "--frame 0")


def frames_sorted_by_track():
    rows = [
        (n + 1, 0.5 * k, *(POINTS + 0.05 * k * NOISE).round(4)[n])
        for n in range(25)
        for k in range(2)
    ]
    table("tracks.tsv", ["TRACK\tsec\tx\ty"], rows, "\t")
    return Case("tracks.tsv --box 5 5", DELAUNAY, "--frame", "--frame 0")


def perimeter_after_centres():
    table("cells.csv", ["XM,YM,Perim."], np.c_[POINTS, SIZES])
    return Case("cells.csv --specimen gripped", GRIPPED, "--columns", "--columns x=XM,y=YM")


def radius_before_centres():
    table("grains.txt", ["rad col row"], np.c_[SIZES, POINTS], " ")
    return Case("grains.txt --specimen gripped", GRIPPED, "--columns", "--columns x=col,y=row")


def ids_last_and_from_zero():
    table("knoten.csv", ["X,Y,Knoten"], [(*POINTS[n], n) for n in SHUFFLE])
    table("staebe.txt", [], EDGES, " ")
    return Case("knoten.csv --box 5 5 --edges staebe.txt", LISTED)


def ids_with_gaps():
    table("joints.txt", ["Joint\tx\ty"], [(100 + 10 * n, *POINTS[n]) for n in SHUFFLE], "\t")
    table("members.txt", [], 100 + 10 * EDGES, "\t")
    return Case("joints.txt --box 5 5 --edges members.txt", LISTED)


def members_in_two_rows():
    np.savez("truss.npz", points=POINTS, members=EDGES.T)
    return Case("truss.npz --box 5 5", LISTED, "--edge-array", "--edge-array members")


def connectivity_in_a_struct():
    scipy.io.savemat(
        "gel.mat", {"net": {"positions": POINTS, "conn": np.c_[EDGES + 1, np.full(72, 3.0)]}}
    )
    return Case(
        "gel.mat --box 5 5",
        TRIPLED,
        "--edge-array",
        "--edge-array conn --edge-columns i,j,stiffness",
    )


def remark_that_names_the_coefficients():
    lammps_data("named.data", "Bond Coeffs # K r0", "Atoms # bond", "Bonds")
    return Case("named.data", TRIPLED)


def remarks_on_every_section():
    lammps_data(
        "fit.data", "Bond Coeffs #fitted, 2021", "Atoms # id mol type x y z", "Bonds # the springs"
    )
    return Case("fit.data", TRIPLED)


def each_segment_with_its_own_ends():
    ends = np.stack([POINTS[EDGES[:, 0]], POINTS[EDGES[:, 1]] + 5 * OFFSETS], axis=1)
    table("ends.csv", ["x,y"], ends.reshape(-1, 2).round(4))
    table("segments.csv", ["from,to"], np.arange(144).reshape(-1, 2))
    return Case("ends.csv --box 5 5 --edges segments.csv", LISTED)


def ghosts_first_in_single_precision():
    crossing = OFFSETS.any(axis=1)
    ghosts = POINTS[EDGES[crossing, 1]] + 5 * OFFSETS[crossing]
    bonds = EDGES + len(ghosts)
    bonds[crossing, 1] = np.arange(len(ghosts))
    np.savez(
        "ghosts.npz",
        positions=np.r_[ghosts, POINTS].astype(np.float32),
        bonds=bonds,
        box=[5.0, 5.0],
    )
    return Case("ghosts.npz", LISTED)


def finite_edge_list():
    table("sample.txt", [], POINTS, " ")
    table("sample_edges.txt", [], INNER_EDGES, " ")
    return Case(
        "sample.txt --box 5 5 --edges sample_edges.txt",
        GRIPPED_INNER,
        "--specimen gripped",
        "--specimen gripped",
    )


def finite_in_a_roomy_box():
    np.savez("island.npz", positions=POINTS + 0.25, edges=INNER_EDGES, L=5.5)
    return Case("island.npz", GRIPPED_INNER, "--specimen gripped", "--specimen gripped")


def fortran_remarks():
    table("conf.dat", ["25        ! N", "5.0 5.0   ! Lx, Ly"], POINTS, "  ")
    return Case("conf.dat --box 5 5", DELAUNAY)


def remarks_without_a_mark():
    table(
        "discs.txt",
        ["25 particles", "0.64 packing fraction", "5.0 box length"],
        (POINTS / 5).round(5),
        " ",
    )
    return Case("discs.txt --fractional --box 5 5", DELAUNAY)


def three_rows_of_header():
    header = [
        "LABEL,POSITION_X,POSITION_Y,QUALITY",
        "Label,X,Y,Quality",
        ",(micron),(micron),(quality)",
    ]
    table("spots.csv", header, [(f"ID{n}", *POINTS[n], SIZES[n]) for n in range(25)])
    return Case("spots.csv --box 5 5", DELAUNAY)


def units_and_comments_under_the_names():
    table("origin.dat", ["x\ty", "[µm]\t[µm]", "sample 3\tsample 3"], POINTS, "\t")
    return Case("origin.dat --box 5 5", DELAUNAY)


def flat_in_y_off_the_origin():
    table("wall.csv", ["x,y,z"], [(x, 2.5, z) for x, z in POINTS])
    return Case("wall.csv --box 5 5", DELAUNAY)


def dump_flat_in_x():
    header = ["ITEM: TIMESTEP", "0", "ITEM: NUMBER OF ATOMS", "25", "ITEM: BOX BOUNDS pp pp pp"]
    header += ["-0.5 0.5", "0 5", "0 5", "ITEM: ATOMS id type x y z"]
    table("sheet.dump", header, [(n + 1, 1, 0, *POINTS[n]) for n in range(25)], " ")
    return Case("sheet.dump", DELAUNAY)


def directed_graph_with_stiffness():
    table("nodes.txt", [], POINTS, " ")
    arcs = np.random.default_rng(3).permutation(np.r_[EDGES, EDGES[:, ::-1]] + 1)
    table("arcs.csv", ["source,target,stiffness"], [(i, j, 3.0) for i, j in arcs])
    return Case("nodes.txt --box 5 5 --edges arcs.csv", TRIPLED)


def full_neighbour_list_with_offsets():
    table("nodes.txt", [], POINTS, " ")
    rows = np.r_[np.c_[EDGES, OFFSETS], np.c_[EDGES[:, ::-1], -OFFSETS]]
    table("neighbours.txt", ["i j offset_x offset_y"], sorted(rows.tolist()), " ")
    return Case("nodes.txt --box 5 5 --edges neighbours.txt", LISTED)


def weights_with_labelled_rows_and_columns():
    table("nodes.txt", [], POINTS, " ")
    table(
        "K.csv", ["," + ",".join(map(str, range(25)))], [(n, *row) for n, row in enumerate(WEIGHTS)]
    )
    return Case(
        "nodes.txt --box 5 5 --adjacency K.csv", WEIGHTED, "--weights", "--weights stiffness"
    )


def sparse_upper_triangle_of_weights():
    table("nodes.txt", [], POINTS, " ")
    scipy.io.mmwrite("K.mtx", scipy.sparse.coo_array(np.triu(WEIGHTS)))
    return Case(
        "nodes.txt --box 5 5 --adjacency K.mtx", WEIGHTED, "--weights", "--weights stiffness"
    )


SPELLINGS = [
    *(forces_beside_discs, displacements_beside_rows_of_coordinates),
    *(frames_in_german, frames_sorted_by_track),
    *(perimeter_after_centres, radius_before_centres),
    *(ids_last_and_from_zero, ids_with_gaps),
    *(members_in_two_rows, connectivity_in_a_struct),
    *(remark_that_names_the_coefficients, remarks_on_every_section),
    *(each_segment_with_its_own_ends, ghosts_first_in_single_precision),
    *(finite_edge_list, finite_in_a_roomy_box),
    *(fortran_remarks, remarks_without_a_mark),
    *(three_rows_of_header, units_and_comments_under_the_names),
    *(flat_in_y_off_the_origin, dump_flat_in_x),
    *(directed_graph_with_stiffness, full_neighbour_list_with_offsets),
    *(weights_with_labelled_rows_and_columns, sparse_upper_triangle_of_weights),
]
