"""The compiled rules beside the formulas of docs/reference/verification.md, in fractions and in NumPy."""

from fractions import Fraction

import numpy as np
import planted
import pytest

from mpdit import Problem
from mpdit.verification.scales import Sizes, price_sizes, value_sizes
from mpdit.verification.strict import strictness

exact = np.frompyfunc(lambda value: Fraction(value) if np.isfinite(value) else value, 1, 1)


def excess_over_the_rules(problem, x, y):
    """Return the largest violation, and the largest error as a multiple of what its rule allows."""
    sign = -1 if problem.sense == "maximize" else 1
    matrix, cost, x, y = map(exact, (problem.matrix.toarray(), sign * problem.cost, x, sign * y))
    row_lower, row_upper = exact(problem.constraint_lower), exact(problem.constraint_upper)
    activity, sizes = matrix @ x, (abs(matrix) @ abs(x)).astype(float)
    misses = np.maximum(np.maximum(row_lower - activity, activity - row_upper), 0).astype(float)
    allowed = 1e-12 * sizes + np.minimum(1e-10 * sizes, 1e-6)
    y = np.where(abs(activity - np.where(y > 0, row_lower, row_upper)) <= allowed, y, 0)
    z, terms = (cost - y @ matrix).astype(float), (abs(cost) + abs(y) @ abs(matrix)).astype(float)
    errors = abs(z) * (x != np.where(z > 0, problem.variable_lower, problem.variable_upper))
    with np.errstate(invalid="ignore"):
        return misses.max(), np.nanmax(np.append(misses / allowed, errors / (1e-13 * terms)))


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_verdict_is_that_of_the_formulas(sense):
    rng, verdicts = np.random.default_rng(0), []
    for seed in range(12):
        problem, _, x, y, _ = planted.nondegenerate(seed, sense)
        is_between = (x > problem.variable_lower) & (x < problem.variable_upper)
        for _ in range(8):
            moved = x * (1 + 10 ** rng.uniform(-13, -8) * rng.normal(size=len(x)) * is_between)
            prices = y * (1 + 10 ** rng.uniform(-16, -12) * rng.normal(size=len(y)))
            judged, (violation, excess) = (
                strictness(problem, moved, prices),
                excess_over_the_rules(problem, moved, prices),
            )
            assert judged.violation.size == pytest.approx(
                violation, abs=1e-14 * np.abs(judged.rows.activity).max()
            )
            if not 0.9 < excess < 1.1:
                assert (judged.fault is None) == (excess < 1), (seed, judged.fault)
                verdicts.append(excess < 1)
    assert 20 < sum(verdicts) < len(verdicts) - 20


def spread_densely(entries, sums, factors, pick):
    """Each entry says that its row of `sums` is as large as itself times its column of `factors`."""
    entries, sums, factors = (np.where(each != 0, np.abs(each), np.nan) for each in (entries, sums, factors))
    for step in range(12):
        offers = pick.reduce(entries * factors, axis=1), pick.reduce(sums[:, None] / entries, axis=0)
        sums, factors = (
            pick(own, offer) if step == 0 else np.where(np.isnan(own), offer, own)
            for own, offer in zip((sums, factors), offers, strict=True)
        )
    return sums, factors


@pytest.mark.parametrize("pick", [np.fmax, np.fmin])
@pytest.mark.parametrize("seed", range(15))
def test_natural_sizes_spread_from_the_nearest_records(seed, pick):
    rng, (m, n), largest = np.random.default_rng(seed), (25, 30), pick is np.fmax
    matrix = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.07)
    of_rows, of_columns = (rng.uniform(1, 9, count) * (rng.random(count) < 0.1) for count in (m, n))
    problem = Problem(of_columns, matrix)
    values = value_sizes(problem, Sizes(of_rows, of_columns), takes_largest=largest)
    expected = spread_densely(matrix, of_rows, of_columns, pick)
    np.testing.assert_allclose(np.concatenate(values), np.concatenate(expected))
    expected = spread_densely(matrix.T, of_columns, np.zeros(m), pick)[::-1]
    np.testing.assert_allclose(
        np.concatenate(price_sizes(problem, takes_largest=largest)), np.concatenate(expected)
    )

    wanted = rng.random(n) < 0.2
    some = value_sizes(problem, Sizes(of_rows, of_columns), takes_largest=largest, wanted=1.0 * wanted)
    np.testing.assert_array_equal(some.variables[wanted], values.variables[wanted])
