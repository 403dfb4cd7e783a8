"""Each way to factor the Newton system must agree with dense algebra."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from planted import sparse_matrix

from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.newton.plan import choose_plan, make_plan
from mpdit.solver.newton.system import NewtonSystem
from mpdit.solver.parallel._team import Team

# The longest column that is eliminated.
LIMITS = pytest.mark.parametrize("limit", [10**6, 5, 0], ids=["normal", "mixed", "augmented"])


def kernel_matrices(matrix):
    matrix = scipy.sparse.csc_array(matrix)
    starts, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    by_columns = SparseMatrix(matrix.shape[0], starts, indices, matrix.data)
    return by_columns, by_columns.transposed()


def system_for(matrix, limit, team=None):
    matrices = kernel_matrices(matrix)
    return NewtonSystem(*matrices, make_plan(*matrices, "a test's", limit), team or Team())


def solution_of(system, h, r):
    dx, dy = np.empty(len(h)), np.empty(len(r))
    system.solve(h, r, dx, dy)
    return dx, dy


@LIMITS
@pytest.mark.parametrize(("seed", "largest"), [*((seed, 60) for seed in range(30)), (30, 500), (31, 700)])
def test_the_factor_agrees_with_dense_algebra(seed, largest, limit):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(largest // 2 if largest > 60 else 1, largest, 2)
    matrix = sparse_matrix(rng, m, n, rng.uniform(1, 6) if largest == 60 else 7).toarray()
    system = system_for(matrix, limit)
    for _ in range(2):  # nothing may be left over from the first factorisation
        theta, h, r = 10 ** rng.uniform(-2, 2, n), rng.normal(size=n), rng.normal(size=m)
        system.update(theta, 0.1)
        whole = np.block([[-np.diag(1 / theta), matrix.T], [matrix, 0.1 * np.eye(m)]])
        expected = np.linalg.solve(whole, np.concatenate([h, r]))
        np.testing.assert_allclose(np.concatenate(solution_of(system, h, r)), expected, atol=1e-8)


@LIMITS
@pytest.mark.parametrize("seed", range(10))
def test_refinement_removes_the_regularisation_though_rows_are_dependent(seed, limit):
    rng = np.random.default_rng(seed)
    independent = sparse_matrix(rng, 30, 70, 4).toarray()
    matrix = np.vstack([independent, rng.integers(-1, 2, (10, 30)) @ independent])
    theta, h, r = 10 ** rng.uniform(-2, 2, 70), rng.normal(size=70), matrix @ rng.normal(size=70)
    system = system_for(matrix, limit)
    system.update(theta, 1e-5)
    dx, dy = solution_of(system, h, r)
    assert np.abs(matrix @ dx - r).max() > 1e-7
    system.refine(h, r, dx, dy, np.full(70, 1e-9), np.full(40, 1e-9))
    assert np.abs(matrix @ dx - r).max() < 2e-9
    assert np.abs(matrix.T @ dy - dx / theta - h).max() < 2e-9


def test_dense_columns_do_not_fill_the_factor():
    m = 2000
    matrix = scipy.sparse.hstack([scipy.sparse.eye_array(m), np.ones((m, 5))])
    assert choose_plan(*kernel_matrices(matrix)).tree.nonzeros < 7 * m


def test_a_tall_matrix_is_factored_on_its_columns():
    m, n = 3000, 200
    matrix = scipy.sparse.hstack(
        [sparse_matrix(np.random.default_rng(0), m, n, 28), scipy.sparse.eye_array(m)]
    )
    assert choose_plan(*kernel_matrices(matrix)).tree.nonzeros <= m + matrix.nnz + n * n / 2


def test_a_wide_matrix_is_factored_on_its_rows():
    assert len(choose_plan(*kernel_matrices(sparse_matrix(np.random.default_rng(0), 50, 3000, 5))).kept) == 0


def test_normal_equations_that_would_be_huge_are_never_formed():
    matrices = kernel_matrices(np.ones((8000, 3)))
    tracemalloc.start()
    choose_plan(*matrices)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10e6  # their pattern alone would take 256 MB
