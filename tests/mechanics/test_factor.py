import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from lsmcore.linalg.csr import from_scipy, to_scipy
from lsmcore.linalg.direct import ordering
from lsmcore.linalg.direct.null_space import analyse_stiffness, factor_stiffness
from lsmcore.linalg.direct.triangular import BLOCK, Sources, back_solve, find_paths


@pytest.mark.parametrize(("size", "density"), [(1, 1.0), (40, 0.01), (150, 0.02), (90, 0.3)])
@pytest.mark.parametrize("order", ["few groups", "METIS", "SuperLU"])
def test_solves_match_dense_ones_on_any_pattern(size, density, order, monkeypatch):
    if order != "few groups":
        monkeypatch.setattr(ordering, "_FEW_GROUPS", 0)
    if order == "SuperLU":
        monkeypatch.setattr(ordering, "pymetis", None)
    rng = np.random.default_rng(size)
    random = sparse.random_array((2 * size, size), density=density, rng=rng)
    matrix = sparse.vstack([random, sparse.eye_array(size)], format="csr")
    stiffness = rng.uniform(1, 2, 3 * size)
    analysis = analyse_stiffness(from_scipy(matrix), nodes := np.arange(size) // 3)
    factor = factor_stiffness(analysis, stiffness, nodes)
    rows = to_scipy(analysis.matrix, size).toarray()
    assert_allclose(rows, matrix.toarray()[analysis.row_order][:, analysis.column_order])
    dense = rows.T * stiffness[analysis.row_order] @ rows
    assert_allclose(dense @ factor.solve(np.ones(size)), 1, rtol=1e-10)

    chosen, paths = np.arange(3 * size), np.empty((3 * size, analysis.longest_path))
    weights, solution = rng.normal(size=(3 * size, BLOCK)), np.empty((size, BLOCK))
    find_paths(analysis.pattern, factor.values, analysis.matrix, chosen, analysis.home, paths)
    sources, count = Sources(chosen, analysis.home, weights), len(analysis.pattern.supernodes)
    for part in ((count // 2, count), (0, count // 2)):
        back_solve(analysis.pattern, factor.values, paths, sources, *part, solution)
    assert_allclose(dense @ solution, -rows.T @ weights, atol=1e-9)
