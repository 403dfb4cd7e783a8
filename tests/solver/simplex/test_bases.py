"""The simplex method, and the crossover from each interior-point method, end at an optimal basis.

`basis_faults` computes the vertex anew from the statuses, so it proves an optimum without a reference.
"""

import numpy as np
import planted
import pytest
import scipy.sparse
from bases import BASIC, LOWER, UPPER, basis_faults
from hostile_problems import peer_answer
from numpy import inf
from public_data import FIXTURES

import mpdit
from mpdit import Problem
from mpdit.generator import generate
from mpdit.solver import solve

each_method = pytest.mark.parametrize("method", ["simplex", "hopdm", "alpo", "quasicentral"])
simplex_and_crossover = pytest.mark.parametrize("method", ["simplex", "hopdm"])
both_senses = pytest.mark.parametrize("sense", ["minimize", "maximize"])
both_ways = pytest.mark.parametrize("presolve", [True, False], ids=["presolve", "as stated"])


def vertex(problem, objective=None, **options):
    solution = solve(problem, crossover="on", **options)
    assert (solution.status, solution.strict, solution.message) == ("optimal", True, "")
    assert basis_faults(problem, solution) == []
    assert mpdit.verify(problem, solution)
    assert objective is None or solution.objective == pytest.approx(objective, rel=1e-9, abs=1e-9)
    return solution


def rows(cost, matrix, lower=None, upper=None, **more):
    return Problem(cost, matrix, constraint_lower=lower, constraint_upper=upper, **more)


@each_method
@both_senses
@both_ways
def test_a_unique_vertex_is_found_to_the_last_digits(method, sense, presolve):
    for seed in range(8):
        known = planted.nondegenerate(seed, sense)
        solution = vertex(known.problem, known.objective, method=method, presolve=presolve)
        for name in "xyz":
            assert getattr(solution, name) == pytest.approx(getattr(known, name), abs=1e-11)


@each_method
@both_senses
@both_ways
def test_degenerate_problems(method, sense, presolve):
    for seed in range(12):
        known = planted.degenerate(seed, sense)
        vertex(known.problem, known.objective, method=method, presolve=presolve)


@each_method
@both_ways
def test_dependent_rows_and_columns(method, presolve):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        (m, n), rank = rng.integers(6, 25, 2), rng.integers(1, 6)
        matrix = (rng.integers(-2, 3, (m, rank)) @ rng.integers(-2, 3, (rank, n))).astype(float)
        sense = ["minimize", "maximize"][seed % 2]
        known = planted.plant(rng, matrix, sense, rng.random(m) < 0.8, rng.random(n) < 0.3)
        solution = vertex(known.problem, known.objective, method=method, presolve=presolve)
        assert (solution.basis.variables == BASIC).sum() <= rank


def whole_problem(seed):
    """Small whole numbers, with bounds of every kind, give many ties and every verdict."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 10, 2)
    matrix = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 1))
    x = rng.integers(-2, 3, n) * (rng.random(n) < 0.6)
    activity = matrix @ x + rng.integers(-4, 5, m) * (rng.random(m) < 0.2)
    lower, upper, variable_lower, variable_upper = (
        values + side * rng.choice([0, 0, 1, inf, inf], len(values))
        for values in (activity, x)
        for side in (-1, 1)
    )
    bounds = {"variable_lower": variable_lower, "variable_upper": variable_upper}
    sense = ["minimize", "maximize"][seed % 2]
    return rows(rng.integers(-3, 4, n), matrix, lower, upper, sense=sense, **bounds)


@simplex_and_crossover
@both_ways
def test_the_verdicts_are_those_of_highs(method, presolve):
    seen = set()
    for seed in range(80):
        problem = whole_problem(seed)
        peer = peer_answer(problem)
        seen.add(peer.status)
        if peer.status == "optimal":
            vertex(problem, peer.objective, method=method, presolve=presolve)
        else:
            solution = solve(problem, method=method, presolve=presolve)
            assert solution.status == peer.status
            assert mpdit.verify(problem, solution)
    assert seen == {"optimal", "infeasible", "unbounded"}


def klee_minty(n):
    powers = np.subtract.outer(np.arange(n), np.arange(n))
    matrix = np.tril(2.0 ** (powers + 1), -1) + np.eye(n)
    return rows(-(2.0 ** np.arange(n)[::-1]), matrix, None, 5.0 ** np.arange(1, n + 1)), -(5.0**n)


# On all but the last, the textbook simplex method returns to its first basis.
CYCLING = {
    "Beale": (
        rows(
            [-0.75, 150, -0.02, 6],
            [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]],
            None,
            [0, 0, 1],
        ),
        -0.05,
    ),
    "Kuhn": (
        rows([-2, -3, 1, 12], [[-2, -9, 1, 9], [1 / 3, 1, -1 / 3, -2], [2, 3, -1, -12]], None, [0, 0, 2]),
        -2,
    ),
    "Marshall and Suurballe": (
        rows([-10, 57, 9, 24], [[0.5, -5.5, -2.5, 9], [0.5, -1.5, -0.5, 1], [1, 0, 0, 0]], None, [0, 0, 1]),
        -1,
    ),
    "Hall and McKinnon, with a bound": (
        rows(
            [-2.3, -2.15, 13.55, 0.4],
            [[0.4, 0.2, -1.4, -0.2], [-7.8, -1.4, 7.8, 0.4]],
            None,
            0,
            variable_upper=1,
        ),
        -1.75,
    ),
    "Klee and Minty": klee_minty(12),
}


@pytest.mark.parametrize(("problem", "optimum"), CYCLING.values(), ids=CYCLING)
@simplex_and_crossover
@both_ways
def test_the_classic_traps_and_their_duals(problem, optimum, method, presolve):
    vertex(problem, optimum, method=method, presolve=presolve)
    is_bounded = np.isfinite(problem.variable_upper)
    matrix = np.vstack([problem.matrix.toarray(), np.eye(len(is_bounded))[is_bounded]])
    rhs = np.append(problem.constraint_upper, problem.variable_upper[is_bounded])
    vertex(rows(rhs, matrix.T, -problem.cost), -optimum, method=method, presolve=presolve)


SHAPES = {
    "nothing at all": (Problem([], constant=2.5), 2.5),
    "no constraints": (Problem([1, -2, 0], variable_lower=[3, 0, None], variable_upper=[9, 4, None]), -5),
    "no variables": (rows([], np.empty((2, 0)), [-1, 0], [1, 0]), 0),
    "no coefficients": (rows([1, 0], np.zeros((2, 2)), [-1, None], [0, None]), 0),
    "free rows": (rows([1, 1], [[5, 1], [1, 2], [1, -1]], [None, 2, None]), 1),
    "free variables": (rows([1, 1], [[1, 2], [1, -1]], [5, -1], [5, -1], variable_lower=None), 3),
    "a line of optima": (rows([1, 1, 0], [[1, 1, 0]], 3, variable_lower=None), 3),
    "everything fixed": (rows([1, -2], [[1, 1]], 7, 7, variable_lower=[3, 4], variable_upper=[3, 4]), -5),
    "only upper bounds": (rows([-1, -1], [[1, 2]], None, -2, variable_lower=None, variable_upper=0), 1),
    "no objective": (rows([0, 0], [[1, 1]], 1, 2), 0),
    "a repeated equation": (rows([1, 2], [[1, 1], [1, 1], [2, 2]], [1, 1, 2], [1, 1, 2]), 1),
    "huge bounds": (rows([1, 2], [[1, 1]], 3, 1e15, variable_lower=[-1e15, 1], variable_upper=1e15), 4),
    "a huge bound that binds": (rows([-1, 1], [[0, 1]], 1, variable_upper=1e12), 1 - 1e12),
    "huge bounds without a cost": (
        rows([1, 0], [[1, 0]], 1, variable_lower=[0, -1e12], variable_upper=1e12),
        1,
    ),
    "huge bounds on a line of optima": (
        rows([1, 1], [[1, 1]], 3, variable_lower=-1e9, variable_upper=1e9),
        3,
    ),
    "a huge range on a row": (rows([1, 0], [[1, 0], [1, 1]], [1, -1e9], [2, 1e9], variable_lower=None), 1),
}


@pytest.mark.parametrize(("problem", "optimum"), SHAPES.values(), ids=SHAPES)
@simplex_and_crossover
@both_ways
def test_shapes(problem, optimum, method, presolve):
    vertex(problem, optimum, method=method, presolve=presolve)
    opposite = problem.replace(sense="maximize", cost=-problem.cost, constant=-problem.constant)
    vertex(opposite, -optimum, method=method, presolve=presolve)


def transport(seed, plants, markets):
    """Supply equals demand and the costs take three values, so that very many plans are optimal."""
    rng = np.random.default_rng(seed)
    plan = rng.integers(0, 9, (plants, markets))
    totals = np.append(plan.sum(axis=1), plan.sum(axis=0))
    eye, kron = scipy.sparse.eye_array, scipy.sparse.kron
    matrix = scipy.sparse.vstack(
        [kron(eye(plants), np.ones((1, markets))), kron(np.ones((1, plants)), eye(markets))]
    )
    return rows(rng.integers(1, 4, plan.size), matrix, totals, totals)


@each_method
@both_ways
def test_whole_supplies_give_a_whole_plan_with_few_routes(method, presolve):
    for seed, (plants, markets) in enumerate([(2, 3), (12, 12), (20, 60)]):
        problem = transport(seed, plants, markets)
        x = vertex(problem, method=method, presolve=presolve).x
        assert (x == x.round()).all()
        assert np.count_nonzero(x) <= plants + markets - 1
    assert np.count_nonzero(solve(problem, crossover="off").x > 1e-3) > 2 * (plants + markets)


@pytest.mark.parametrize(
    "options", [{}, {"method": "simplex"}, {"method": "alpo"}, {"presolve": False}], ids=str
)
def test_a_land_use_plan_is_clean(options):
    problem = generate("aez", cells=400)
    solution = solve(problem, **options)
    assert basis_faults(problem, solution) == []
    for kind, values, duals in (
        ("constraint", solution.activity, solution.y),
        ("variable", solution.x, solution.z),
    ):
        codes = getattr(solution.basis, f"{kind}s")
        lower, upper = getattr(problem, f"{kind}_lower"), getattr(problem, f"{kind}_upper")
        assert (values == lower)[codes == LOWER].all()
        assert (values == upper)[codes == UPPER].all()
        assert not duals[codes == BASIC].any()
        assert not ((duals != 0) & (np.abs(duals) < 1e-9)).any()
    for distance in solution.x - problem.variable_lower, problem.variable_upper - solution.x:
        assert ((distance == 0) | (distance > 1e-9)).all()


@each_method
def test_the_basis_is_the_same_on_every_run_and_for_any_number_of_threads(method):
    for problem in transport(0, 20, 60), generate("aez", cells=100):
        first, *others = (solve(problem, method=method, threads=threads) for threads in (1, 1, 2, 3))
        for other in others:
            assert np.concatenate(other.basis).tolist() == np.concatenate(first.basis).tolist()
            assert (other.x.tobytes(), other.pivots) == (first.x.tobytes(), first.pivots)


def test_where_threads_share_the_work_they_leave_a_unique_plan_as_it_is():
    """They change the interior point's rounding, and so perhaps the basis of a degenerate vertex."""
    problem = generate("aez")
    alone, shared, again = (solve(problem, threads=threads) for threads in (1, 2, 2))
    assert np.concatenate(again.basis).tolist() == np.concatenate(shared.basis).tolist()
    assert shared.x == pytest.approx(alone.x, rel=1e-12, abs=0)


@pytest.mark.parametrize("presolve", [True, False])
def test_a_ray_keeps_the_tiny_entries_that_it_needs(presolve):
    """A variable undoes six others at a profit, but its column is their sum as rounded to doubles."""
    problem = mpdit.read_problem(FIXTURES / "rays" / "synthetic_rounded_sum.lp.parquet")
    solution = solve(problem, presolve=presolve)
    assert (solution.status, solution.strict) == ("unbounded", True)
    assert mpdit.verify(problem, solution, strict=True)
