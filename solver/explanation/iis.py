"""Reduces a Farkas ray to an irreducible infeasible subsystem (IIS), which users are shown as the conflict.

The members of the subsystem are the bounds on which the ray has a multiplier. Scaling the multipliers by
shares `u ≥ 0` gives another ray as long as every variable's terms still cancel. With their sum fixed, such
`u` form the alternative polyhedron, whose vertices with a positive margin are the IISs (Gleeson and Ryan,
1990). So one linear program finds an IIS: it maximises the margin, with the shares weighted at random to
leave no ties. If its optimum keeps every share as it was, the polyhedron is a single point, and no member can
be dropped.
"""

from itertools import cycle

import numpy as np
import scipy.sparse

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.solution import Codes
from mpdit.solver.certificates.answer import Answer
from mpdit.solver.certificates.check import Check
from mpdit.solver.certificates.cleaning import cleaned
from mpdit.solver.certificates.cones import NOISE, Bounds, FarkasCone
from mpdit.solver.certificates.projection import relative_terms
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import simplex
from mpdit.solver.strategy.auxiliary import LIMIT, TOLERANCE, optimum
from mpdit.solver.strategy.basis_search import MIN_BUDGET
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification._errors import bound_terms

LOWER, UPPER, BOTH = 1, 2, 3
# A share below this part of the largest counts as zero. The first value that leaves a proof is taken.
DROP_TOLERANCES = 1e-4, 1e-7, 1e-10
# Shares that are within this ratio of each other are unchanged.
UNCHANGED = 0.9
# A bound's share is counted in units of at least this part of its variable's terms. Where rounding defeats
# one value the other often works, so they take turns.
MIN_UNITS = 0.0, 1e-5


class InfeasibleSubsystem:
    """`ray` always proves that the bounds in `sides` cannot all hold."""

    def __init__(self, problem: Problem, ray: Doubles) -> None:
        self._problem, self._cone, self.ray = problem, FarkasCone(problem), ray
        self._random = np.random.default_rng(0)
        self._min_units = cycle(MIN_UNITS)
        self.is_irreducible = False

    def sides(self) -> tuple[Codes, Codes]:
        """Return which bound of each constraint, and of each variable, is a member."""
        of_rows, of_variables = (
            (LOWER * (multipliers > 0) + UPPER * (multipliers < 0)).astype(np.int8)
            for multipliers in (self.ray, self._bound_multipliers())
        )
        return of_rows, of_variables

    def reduce(self, run: Run) -> None:
        """Drop the members that are not needed, or find that all are. Rounding may prevent both."""
        present = np.concatenate([self.ray, self._bound_multipliers()])
        units = self._bound_units()
        multipliers = np.concatenate([self.ray, units])
        answer = _accurate_optimum(self._alternative_polyhedron(units), run)
        growth = answer.x * multipliers[present != 0] / present[present != 0]
        if growth.min() > UNCHANGED * growth.max():
            self.is_irreducible = answer.error <= LIMIT
            return
        shares = np.zeros(len(multipliers))
        shares[multipliers != 0] = answer.x / answer.x.max()
        is_strict = self._cone.fault(self.ray, strict=True) is None
        for tolerance in DROP_TOLERANCES:
            of_rows, of_variables = np.split(multipliers * shares * (shares > tolerance), [len(self.ray)])
            cone = FarkasCone(
                self._problem,
                _bounds_in_use(of_rows, self._cone.rows),
                _bounds_in_use(of_variables, self._cone.variables),
            )
            trial = cleaned(cone, of_rows, run)
            if trial is not None and cone.fault(trial.vector, strict=is_strict) is None:
                self.ray = trial.vector
                return

    def _bound_multipliers(self) -> Doubles:
        image = self._cone.image(self.ray)
        return np.where(np.abs(image.sums) > NOISE * image.sizes, image.sums, 0.0)

    def _bound_units(self) -> Doubles:
        """A multiplier that has nearly cancelled may have to grow by many orders, so its unit is larger."""
        multipliers, sizes = self._bound_multipliers(), self._cone.image(self.ray).sizes
        units: Doubles = np.sign(multipliers) * np.maximum(np.abs(multipliers), next(self._min_units) * sizes)
        return units

    def _alternative_polyhedron(self, multipliers: Doubles) -> Problem:
        """Return the linear program over the members' shares: the constraints', then the variables'."""
        cone, ray = self._cone, self.ray
        image = cone.image(ray)
        touched, is_member = image.sizes > 0, multipliers != 0
        own_terms = scipy.sparse.diags_array(-multipliers[touched] / image.sizes[touched], format="csc")
        balances = scipy.sparse.hstack(
            [relative_terms(cone.matrix, touched, ray, image.sizes), own_terms[:, is_member[touched]]]
        )
        of_rows, of_variables = bound_terms(ray, *cone.rows)[0], bound_terms(multipliers, *cone.variables)[0]
        gains = np.concatenate([of_rows[ray != 0], of_variables[is_member]])
        weights = self._random.uniform(1, 2, len(gains))
        sides = np.append(np.zeros(balances.shape[0]), weights.sum())
        return Problem(
            gains / cone.margin(ray, image)[0],
            scipy.sparse.vstack([balances, scipy.sparse.csc_array(weights[np.newaxis])], format="csc"),
            constraint_lower=sides,
            constraint_upper=sides,
            sense="maximize",
        )


def _accurate_optimum(problem: Problem, run: Run) -> Answer:
    """A polyhedron that is nearly a single point is hard for an interior-point method, but has a vertex."""
    answer = optimum(problem, run)
    if answer.error <= TOLERANCE:
        return answer
    vertex = simplex(Check(Presolved(problem), TOLERANCE, run), run, budget=MIN_BUDGET)
    run.poll()
    return vertex.answer or answer


def _bounds_in_use(multipliers: Doubles, bounds: Bounds) -> Bounds:
    """Return the bounds on which these multipliers are nonzero, with the others removed."""
    return np.where(multipliers > 0, bounds[0], -np.inf), np.where(multipliers < 0, bounds[1], np.inf)
