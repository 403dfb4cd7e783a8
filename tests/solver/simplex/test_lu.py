"""The LU factors and their updates, against dense algebra."""

import numpy as np
import pytest
import scipy.sparse

from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.lu._factors import BasisFactors


def random_columns(seed):
    """A matrix with its dense `[A −I]`.

    Sizes and densities reach the singletons, Markowitz and the dense end.
    """
    rng = np.random.default_rng(seed)
    m = int(rng.choice([1, 2, 5, 30, 90, 200]))
    density = min(1.0, rng.choice([1.5, 3, 6, 40]) / m)
    dense = (rng.random((m, 3 * m)) < density) * rng.choice([-2.0, -1, 1, 1, 3], (m, 3 * m))
    if seed % 2:
        dense *= rng.uniform(0.1, 1, dense.shape)
    return rng, sparse(dense), np.hstack([dense, -np.eye(m)])


def sparse(dense):
    matrix = scipy.sparse.csc_array(dense)
    return SparseMatrix(
        len(dense), matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    )


def assert_solves(factors, basis, rng):
    m = len(basis)
    for rhs in rng.normal(size=m), np.eye(m)[rng.integers(m)]:
        for transposed in False, True:
            found = factors.solve(rhs, transposed=transposed)
            residual = (basis.T if transposed else basis) @ found - rhs
            assert np.abs(residual).max() <= 1e-9 * (1 + np.abs(found).max())


@pytest.mark.parametrize("seed", range(60))
def test_a_singular_basis_is_repaired_with_as_few_slacks_as_it_lacks_in_rank(seed):
    rng, matrix, columns = random_columns(seed)
    m = matrix.rows
    chosen = rng.choice(4 * m if seed % 3 else 3 * m, m, replace=False).astype(np.int32)
    basic, factors = chosen.copy(), BasisFactors(matrix)
    replaced = factors.factor(basic)
    assert replaced == m - np.linalg.matrix_rank(columns[:, chosen])
    assert np.count_nonzero(basic != chosen) == replaced
    assert (basic[basic != chosen] >= 3 * m).all()
    assert np.linalg.matrix_rank(columns[:, basic]) == m
    assert_solves(factors, columns[:, basic], rng)


@pytest.mark.parametrize("seed", range(40))
def test_updates_agree_with_dense_solves(seed):
    rng, matrix, columns = random_columns(seed)
    m = matrix.rows
    basic, factors = rng.choice(4 * m, m, replace=False).astype(np.int32), BasisFactors(matrix)
    factors.factor(basic)
    for _ in range(40):
        entering = rng.choice(np.setdiff1d(np.arange(4 * m), basic))
        solved = factors.solve(columns[:, entering].copy(), entering=True)
        if solved.any():
            slot = rng.choice(np.flatnonzero(np.abs(solved) >= 0.3 * np.abs(solved).max()))
            assert factors.replace(slot, solved[slot]) < 1e-7
            basic[slot] = entering
            assert_solves(factors, columns[:, basic], rng)


@pytest.mark.parametrize("seed", range(40))
def test_independent_columns_span_all_the_candidates(seed):
    rng, matrix, columns = random_columns(seed)
    m = matrix.rows
    candidates = rng.choice(4 * m, rng.integers(0, 3 * m), replace=False).astype(np.int32)
    factors = BasisFactors(matrix)
    basic = factors.factor_among(candidates, 1e-9)
    assert_solves(factors, columns[:, basic], rng)
    assert np.linalg.matrix_rank(columns[:, basic]) == m
    assert np.isin(basic, candidates).sum() == (
        len(candidates) and np.linalg.matrix_rank(columns[:, candidates])
    )


def test_a_long_chain_is_solved_across_blocks_of_positions():
    m = 10_000
    chain = scipy.sparse.diags_array([np.ones(m), -np.ones(m - 1)], offsets=[0, -1], format="csc")
    factors = BasisFactors(SparseMatrix(m, chain.indptr, chain.indices, chain.data))
    factors.factor(np.random.default_rng(0).permutation(m).astype(np.int32))
    rhs = np.zeros(m)
    rhs[[100, 9_000]] = 1, -1
    assert np.count_nonzero(factors.solve(rhs)) == 8_900
    assert factors.solve(rhs).sum() == 8_900
