"""How the time to make a printable part grows with its number of struts."""

import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import lsmcore
from benchmarks.harness import isolated, network


def growth(quick: bool) -> Iterator[str]:
    """the time for each strut, in a Delaunay network cut to its box; needs the extra `solids`"""
    whole = {3: (133, 420, 1330), 2: (333, 3333)}  # points, for about 10³ to 10⁴ struts
    for dim, sizes in ({3: (16,), 2: (100,)} if quick else whole).items():
        for n_points in sizes:
            struts = lsmcore.as_beams(network(n_points, dim), 1, relative_density=0.1)
            made = isolated(_make, struts)
            n_triangles, is_whole = made.answer
            if not is_whole:
                raise SystemExit("trimesh does not find the part watertight and in one piece")
            yield (
                f"{dim}D, {struts.n_springs} struts: {made}, "
                f"{1e3 * made.seconds / struts.n_springs:.2f} ms each; {n_triangles} triangles, "
                "watertight and in one piece"
            )


def _make(struts: lsmcore.StrutNetwork) -> tuple[float, tuple[int, bool]]:
    """The time is the CPU's, since the library may use several threads."""
    import trimesh

    warnings.simplefilter("ignore", lsmcore.InputWarning)  # of the pieces that the box cuts loose
    write, depth = lsmcore.write_solid, 1.0 if struts.dim == 2 else None
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        part = write(struts, path := Path(folder, "part.stl"), depth=depth)
        seconds = time.process_time() - start
        mesh = trimesh.load_mesh(path)
    return seconds, (part.n_triangles, mesh.is_watertight and mesh.body_count == 1)
