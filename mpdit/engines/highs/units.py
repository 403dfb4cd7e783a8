"""A problem in units that bring its numbers near 1, where HiGHS's absolute tolerances are suitable."""

from dataclasses import replace

import numpy as np
import scipy.sparse

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.solution import Ranging, Solution
from mpdit.verification.scales import bound_sizes, geometric_scales


class Units:
    """Every unit is a power of two, so the change is exact in both directions."""

    def __init__(self, problem: Problem) -> None:
        (m, n), (of_rows, of_variables) = problem.shape, bound_sizes(problem)
        # The costs are one more row, the bounds one more column, and a variable's bound is a row of its own.
        bounded = np.flatnonzero(of_variables)
        whole = scipy.sparse.block_array(
            [
                [problem.matrix, scipy.sparse.coo_array(of_rows[:, None])],
                [scipy.sparse.coo_array(problem.cost[None, :]), None],
                [
                    scipy.sparse.eye_array(n, format="csr")[bounded],
                    scipy.sparse.coo_array(of_variables[bounded, None]),
                ],
            ],
            format="coo",
        )
        rows, columns = geometric_scales(whole.row, whole.col, whole.data, whole.shape)
        self._values, self._activities = columns[:n] / columns[n], 1 / (rows[:m] * columns[n])
        self._objective, self._stated = 1 / (rows[m] * columns[n]), problem

    def problem(self) -> Problem:
        stated, diagonal = self._stated, scipy.sparse.diags_array
        return stated.replace(
            matrix=diagonal(1 / self._activities) @ stated.matrix @ diagonal(self._values),
            cost=stated.cost * self._values / self._objective,
            constant=0.0,
            constraint_lower=stated.constraint_lower / self._activities,
            constraint_upper=stated.constraint_upper / self._activities,
            variable_lower=stated.variable_lower / self._values,
            variable_upper=stated.variable_upper / self._values,
        )

    def undo(self, claim: Solution) -> Solution:
        values, activities = self._values, self._activities
        prices, costs = self._objective / activities, self._objective / values
        ray, ranging = _times(claim.ray, prices if claim.status == "infeasible" else values), claim.ranging
        if ranging is not None:
            units = costs, costs, activities, activities, values, values
            ranging = Ranging(*(ends * unit for ends, unit in zip(ranging, units, strict=True)))
        return replace(
            claim,
            problem=self._stated,
            x=_times(claim.x, values),
            y=_times(claim.y, prices),
            z=_times(claim.z, costs),
            ray=None if ray is None else ray / np.abs(ray).max(),
            ranging=ranging,
        )


def _times(vector: Doubles | None, units: Doubles) -> Doubles | None:
    return None if vector is None else vector * units
