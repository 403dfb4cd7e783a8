"""Random sparse tables through the operations, against the same sums done with dicts."""

import itertools
import random

import numpy as np
import pytest

from mpdit import Solution
from mpdit.generator import Model, Table, results

LABELS = {"i": [3, 1, 2], "j": ["b", "a"], "k": [10, 30, 20, 40]}


class Case:
    """Variables with values, so that any expression has a value for each row, which a dict can hold too."""

    def __init__(self, seed):
        self.random, self.model, self.point = random.Random(seed), Model(), []

    def dimensions(self):
        return self.random.sample(list(LABELS), self.random.randint(1, 3))

    def data(self, dimensions):
        keys = list(itertools.product(*(LABELS[name] for name in dimensions)))
        keys = self.random.sample(keys, self.random.randint(1, len(keys)))
        numbers = [self.random.randint(-9, 9) for _ in keys]
        table = Table(
            dict(zip(dimensions, zip(*keys, strict=True), strict=True)) | {"v": numbers}, dimensions
        )
        labels = [frozenset(zip(dimensions, key, strict=True)) for key in keys]
        return table["v"], dict(zip(labels, numbers, strict=True))

    def variables(self, dimensions):
        column, values = self.data(dimensions)
        self.point += values.values()
        return self.model.variables(f"x{len(self.point)}", column * 1), values

    def values(self, expression):
        self.model.minimize(0)
        problem = self.model.problem()
        solution = Solution(problem=problem, status="optimal", x=np.array(self.point, float))
        records = results(solution, expression).to_pylist()
        values = {
            frozenset((name, row[name]) for name in expression.dimensions): row["value"] for row in records
        }
        assert len(values) == len(records)
        return values


def only(labels, dimensions):
    return frozenset(pair for pair in labels if pair[0] in dimensions)


@pytest.fixture(params=range(25))
def case(request):
    return Case(request.param)


def test_a_difference_has_the_rows_of_both(case):
    dimensions = case.dimensions()
    (x, first), (y, second) = case.variables(dimensions), case.variables(dimensions[::-1])
    expected = {row: 2 * first.get(row, 0) - second.get(row, 5) + 1 for row in first | second}
    assert case.values(2 * x.fill(0) - y.fill(5) + 1) == expected


def test_a_product_summed_by_some_dimensions(case):
    (x, values), (factor, numbers) = case.variables(case.dimensions()), case.data(case.dimensions())
    shared, kept = set(x.dimensions) & set(factor.dimensions), case.dimensions()
    kept = [name for name in kept if name in x.dimensions + factor.dimensions]
    expected = {}
    for (a, value), (b, number) in itertools.product(values.items(), numbers.items()):
        if only(a, shared) == only(b, shared):
            expected[only(a | b, kept)] = expected.get(only(a | b, kept), 0) + number * (value + 1)
    found = case.values((factor.fill(0) * (x + 1).fill(0)).sum(by=kept))
    assert {row: each for row, each in found.items() if each} == {
        row: each for row, each in expected.items() if each
    }


def test_a_lag_moves_each_row_along_the_labels(case):
    x, values = case.variables(["k", *case.random.sample("ij", case.random.randint(0, 2))][::-1])
    steps, cyclic = case.random.randint(-5, 5), case.random.random() < 0.5
    order, expected = sorted({dict(row)["k"] for row in values}), {}
    for row, value in values.items():
        place = order.index(dict(row)["k"]) + steps
        if cyclic or 0 <= place < len(order):
            expected[only(row, "ij") | {("k", order[place % len(order)])}] = value
    assert case.values(x.lag("k", steps, cyclic=cyclic)) == expected
