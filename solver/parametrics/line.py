"""The problems between P and Q, and what one checked solution or ray says about all of them.

Here every problem is a minimisation without its constant. As costs move, the optimum is concave in t, and as
bounds move it is convex. Either way a solution gives a tangent that the optimum never crosses: the cost of
its plan, which stays feasible, or the dual objective of its prices, which stay dual feasible.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Flags, Longs
from mpdit.model.curve import Changes
from mpdit.model.problem import Problem
from mpdit.model.ranges import LOWER, UPPER
from mpdit.model.solution import Basis, Codes, Status
from mpdit.solver.certificates.answer import Answer
from mpdit.solver.transform.scaled import Data
from mpdit.verification._errors import bound_terms
from mpdit.verification._products import column_sums
from mpdit.verification.terms import sense_sign

# Figures that differ by less than this share are the same, and an activity this near to a bound is on it.
SAME = 1e-10
# A figure that has cancelled to this share is zero. Rounding would otherwise choose its sign.
CANCELLED = 1e-14


class Sample(NamedTuple):
    """A checked optimum with its tangent. Each size is that of the terms which the figure was summed from.

    `places` say which bound each record is on, and `figures` are the few others that a `Line` needs to
    rebuild the plan or the prices. So hundreds of samples take little more memory than one problem.
    """

    t: float
    value: float
    size: float
    slope: float
    slope_size: float
    basis: Basis
    places: Codes
    figures: Doubles

    def tangent(self, t: float) -> float:
        return self.value + (t - self.t) * self.slope


class Cut(NamedTuple):
    """There is no optimum beyond `t` in the direction `way`, or anywhere if that is 0."""

    t: float
    way: float


class Line(ABC):
    """`first`, `last` and their difference `rates` cover the variables and then the constraints.

    `failure` is the verdict that can hold on only a part of the line.
    """

    failure: Status
    curvature: float

    def __init__(self, p: Problem, q: Problem) -> None:
        self.problem, self.sign, self.n = p.replace(constant=0.0, integer=False), sense_sign(p), p.shape[1]
        self.first, self.last = (
            Data(
                np.append(self.sign * each.cost, np.zeros(each.shape[0])),
                np.append(each.variable_lower, each.constraint_lower),
                np.append(each.variable_upper, each.constraint_upper),
            )
            for each in (p, q)
        )
        self.rates = Data(*(np.where(a == b, 0.0, b - a) for a, b in zip(self.first, self.last, strict=True)))
        self._moving = [np.flatnonzero(each) for each in self.rates]

    def data_at(self, t: float) -> Data:
        """Exactly P's at 0 and Q's at 1. Bounds that cross by rounding, at the end of `span`, meet."""
        cost, lower, upper = (
            _between(first, last, moving, t)
            for first, last, moving in zip(self.first, self.last, self._moving, strict=True)
        )
        return Data(cost, lower, np.maximum(lower, upper))

    def span(self) -> tuple[float, float]:
        """The part of the line where no lower bound is above its upper bound. It may end before it starts."""
        first, last = (each.upper - each.lower for each in (self.first, self.last))
        if ((first < 0) & (last < 0)).any():
            return 1.0, 0.0
        roots = first / (first - last)
        return float(roots[first < 0].max(initial=0.0)), float(roots[last < 0].min(initial=1.0))

    def changes(self, before: Sample, after: Sample) -> Changes:
        """Records that reach or leave a bound come first, and then larger changes before smaller ones."""
        old, new = self._all_figures(before), self._all_figures(after)
        has_moved = before.places != after.places
        steps = np.abs(new - old)
        differs = steps > SAME * np.maximum(np.abs(old), np.abs(new))
        records = np.flatnonzero(differs & (has_moved | self._is_always_listed()))
        records = records[np.lexsort((-steps[records], ~has_moved[records]))]
        return Changes(
            records, old[records] + 0.0, new[records] + 0.0, before.places[records], after.places[records]
        )

    @abstractmethod
    def problem_with(self, data: Data) -> Problem: ...

    @abstractmethod
    def sample(self, t: float, data: Data, answer: Answer, basis: Basis) -> Sample: ...

    @abstractmethod
    def cut(self, ray: Doubles) -> Cut:
        """Return how far a ray that proves the `failure` of one problem proves that of the others."""

    @abstractmethod
    def _all_figures(self, sample: Sample) -> Doubles: ...

    @abstractmethod
    def _is_always_listed(self) -> Flags: ...


class CostLine(Line):
    failure, curvature = "unbounded", -1.0

    def problem_with(self, data: Data) -> Problem:
        return self.problem._with_vectors(cost=self.sign * data.cost[: self.n])

    def sample(self, t: float, data: Data, answer: Answer, basis: Basis) -> Sample:
        values = np.append(answer.x, answer.activity)
        near = np.append(np.zeros(self.n), SAME * answer.primal.largest_terms)
        places = _places(values - data.lower <= near, data.upper - values <= near)
        first, last = (float(np.abs(each.cost * values).sum()) for each in (self.first, self.last))
        terms = self.rates.cost * values
        value, size = self.sign * answer.objective, (1 - t) * first + t * last
        return Sample(t, value, size, *_sum_and_size(terms), basis, places, values[places == 0])

    def cut(self, ray: Doubles) -> Cut:
        margin, rate = (-float((each.cost[: self.n] * ray).sum()) for each in (self.first, self.rates))
        return _root(margin, rate)

    def _all_figures(self, sample: Sample) -> Doubles:
        values = np.where(sample.places == LOWER, self.first.lower, self.first.upper)
        values[sample.places == 0] = sample.figures
        return values

    def _is_always_listed(self) -> Flags:
        return np.arange(len(self.first.cost)) < self.n


class BoundLine(Line):
    failure, curvature = "infeasible", 1.0

    def problem_with(self, data: Data) -> Problem:
        return self.problem._with_vectors(
            variable_lower=data.lower[: self.n],
            variable_upper=data.upper[: self.n],
            constraint_lower=data.lower[self.n :],
            constraint_upper=data.upper[self.n :],
        )

    def sample(self, t: float, data: Data, answer: Answer, basis: Basis) -> Sample:
        prices = self.sign * np.append(answer.z, answer.y)
        first, last, terms = (
            bound_terms(prices, *each[1:])[0] for each in (self.first, self.last, self.rates)
        )
        size = (1 - t) * np.abs(first).sum() + t * np.abs(last).sum()
        size += np.abs(self.problem.cost * answer.x).sum()
        places = _places(prices > 0, prices < 0)
        places[self._is_fixed] = LOWER  # so that the sign of such a price is no change of place
        return Sample(t, self.sign * answer.objective, size, *_sum_and_size(terms), basis, places, answer.y)

    def cut(self, ray: Doubles) -> Cut:
        sums, terms = column_sums(self.problem, ray)
        prices = np.append(-sums * (np.abs(sums) > CANCELLED * terms), ray)
        margin, rate = (
            float(bound_terms(prices, each.lower, each.upper)[0].sum()) for each in (self.first, self.rates)
        )
        return _root(margin, rate)

    @cached_property
    def _is_fixed(self) -> Flags:
        is_fixed: Flags = (self.first.lower == self.first.upper) & (self.last.lower == self.last.upper)
        return is_fixed

    def _all_figures(self, sample: Sample) -> Doubles:
        reduced_costs = self.problem.cost - column_sums(self.problem, sample.figures)[0]
        return np.where(sample.places == 0, 0.0, np.append(reduced_costs, sample.figures))

    def _is_always_listed(self) -> Flags:
        flags: Flags = (self.rates.lower != 0) | (self.rates.upper != 0)
        flags[self.n :] = True
        return flags


def _between(first: Doubles, last: Doubles, moving: Longs, t: float) -> Doubles:
    if not len(moving):
        return first
    values = first.copy()
    a, b = (1 - t) * first[moving], t * last[moving]
    values[moving] = np.where(np.abs(a + b) <= CANCELLED * np.abs(a), 0.0, a + b)
    return values


def _sum_and_size(terms: Doubles) -> tuple[float, float]:
    return float(terms.sum()), float(np.abs(terms).sum())


def _places(is_lower: Flags, is_upper: Flags) -> Codes:
    return np.where(is_lower, np.int8(LOWER), is_upper * np.int8(UPPER))


def _root(margin: float, rate: float) -> Cut:
    """A ray is a proof wherever `margin + t × rate` is positive."""
    return Cut(-margin / rate, float(np.sign(rate))) if rate else Cut(0.0, 0.0)
