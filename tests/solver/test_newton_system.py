"""Each way to factor the Newton system must agree with dense algebra."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from planted import sparse_matrix

from mpdit import InputError
from mpdit.solver.kkt import memory_check
from mpdit.solver.kkt.analysis import analyse_form, analyse_kkt
from mpdit.solver.kkt.system import NewtonSystem
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.ldl._dense import KERNELS, use_kernel
from mpdit.solver.runtime._team import Team
from mpdit.solver.runtime.blas import serial_blas

# The longest column that is eliminated.
LIMITS = pytest.mark.parametrize("limit", [10**6, 5, 0], ids=["normal", "mixed", "augmented"])


def kernel_matrices(matrix):
    matrix = scipy.sparse.csc_array(matrix)
    starts, indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    by_columns = SparseMatrix(matrix.shape[0], starts, indices, matrix.data)
    return by_columns, by_columns.transposed()


def system_for(matrix, limit, team=None):
    matrices = kernel_matrices(matrix)
    return NewtonSystem(*matrices, analyse_form(*matrices, "a test's", limit), team or Team())


def solution_of(system, h, r):
    dx, dy = np.empty(len(h)), np.empty(len(r))
    system.solve(h, r, dx, dy)
    return dx, dy


@pytest.fixture(params=KERNELS)
def each_kernel(request):
    use_kernel(request.param)
    yield
    use_kernel(KERNELS[-1])


@LIMITS
@pytest.mark.usefixtures("each_kernel")
@pytest.mark.parametrize("seed", range(36))
def test_the_factor_agrees_with_dense_algebra(seed, limit):
    largest = 60 if seed < 30 else 100 * (seed - 28)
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


@pytest.mark.usefixtures("each_kernel")
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("steps", "rows", "linking"), [(400, 6, 3), (60, 90, 40), (12, 400, 130)])
def test_a_chain_of_blocks_with_linking_columns_is_solved(steps, rows, linking, threads):
    """Its many short columns are gathered in fronts of all heights."""
    rng = np.random.default_rng(steps)
    m, n = steps * rows, steps * rows * 2
    columns = np.repeat(np.arange(n), 2)
    near = (columns // 2 + rng.integers(0, rows, 2 * n) * (rng.random(2 * n) < 0.4)) % m
    local = scipy.sparse.csc_array((rng.normal(size=2 * n), (near, columns)), (m, n))
    links = scipy.sparse.csc_array((rng.normal(size=m), (np.arange(m), rng.integers(0, linking, m))))
    matrix = scipy.sparse.hstack([local, links], format="csc")
    with serial_blas(), Team(threads) as team:
        system = system_for(matrix, 2, team)
        for _ in range(2):
            (theta, h), r = 10 ** rng.uniform(-1, 1, (2, matrix.shape[1])), rng.normal(size=m)
            system.update(theta, 0.1)
            dx, dy = solution_of(system, h, r)
            np.testing.assert_allclose(matrix.T @ dy - dx / theta, h, atol=1e-9)
            np.testing.assert_allclose(matrix @ dx + 0.1 * dy, r, atol=1e-9)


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
    assert analyse_kkt(*kernel_matrices(matrix)).tree.nonzeros < 7 * m


def test_a_tall_matrix_is_factored_on_its_columns():
    m, n = 3000, 200
    matrix = scipy.sparse.hstack(
        [sparse_matrix(np.random.default_rng(0), m, n, 28), scipy.sparse.eye_array(m)]
    )
    assert analyse_kkt(*kernel_matrices(matrix)).tree.nonzeros <= m + matrix.nnz + n * n / 2


def test_a_wide_matrix_is_factored_on_its_rows():
    assert len(analyse_kkt(*kernel_matrices(sparse_matrix(np.random.default_rng(0), 50, 3000, 5))).kept) == 0


def test_normal_equations_that_would_be_huge_are_never_formed():
    matrices = kernel_matrices(np.ones((8000, 3)))
    tracemalloc.start()
    analyse_kkt(*matrices)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10e6  # their pattern alone would take 256 MB


@LIMITS
@pytest.mark.parametrize(("m", "n", "length"), [(900, 2500, 6), (6000, 9000, 1.5)])
def test_a_team_agrees_with_one_thread_and_repeats_itself_exactly(m, n, length, limit):
    rng = np.random.default_rng(0)
    matrix = scipy.sparse.random_array((m, n), density=length / m, random_state=rng)
    theta, h, r = 10 ** rng.uniform(-2, 2, n), rng.normal(size=n), rng.normal(size=m)
    expected = None
    for size in (1, 2, 3):
        results = []
        with serial_blas(), Team(size) as team:
            system = system_for(matrix, limit, team)
            for _ in range(3):
                system.update(theta, 0.1)
                results.append(np.concatenate(solution_of(system, h, r)))
        assert len({result.tobytes() for result in results}) == 1
        expected = results[0] if expected is None else expected
        np.testing.assert_allclose(results[0], expected, atol=1e-8)


def test_a_plan_that_gave_trouble_is_replaced_by_another_kind():
    matrices = kernel_matrices(sparse_matrix(np.random.default_rng(0), 50, 300, 5))
    first = analyse_kkt(*matrices)
    second = analyse_kkt(*matrices, avoid=first.name)
    assert len(first.kept) == 0 < len(second.kept)
    assert analyse_kkt(*matrices, avoid=second.name).name == first.name


def test_a_factor_that_cannot_fit_is_refused_with_its_size(monkeypatch):
    matrices = kernel_matrices(
        scipy.sparse.random_array((6000, 15000), density=1e-3, random_state=np.random.default_rng(0))
    )
    monkeypatch.setattr(memory_check, "free_bytes", lambda: 60e6)
    with pytest.raises(
        InputError, match=r"has [\d,]+ nonzeros and needs \d+ MB of memory, but 60 MB is free"
    ):
        analyse_kkt(*matrices)


@pytest.mark.parametrize(
    ("limit", "free", "words"),
    [(2**31 - 1, 1e3, "memory that is free"), (900, 1e12, "more than 900 nonzeros"), (99, 1e12, "350 rows")],
)
def test_a_pattern_past_memory_or_the_indices_is_refused(limit, free, words, monkeypatch):
    for name, value in {"SMALL": 0, "INDEX_LIMIT": limit, "free_bytes": lambda: free}.items():
        monkeypatch.setattr(memory_check, name, value)
    with pytest.raises(InputError, match=words):
        analyse_kkt(*kernel_matrices(sparse_matrix(np.random.default_rng(0), 50, 300, 5)))
