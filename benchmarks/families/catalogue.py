"""The families. Each makes a case from random numbers and a number of rows, where 0 means a small one."""

from collections.abc import Callable
from functools import partial
from zlib import crc32

import numpy as np
import scipy.sparse
from numpy.random import Generator

from mpdit import Problem
from mpdit.base.arrays import Doubles

from . import planning
from .case import Case, joined, solved
from .fits import fit
from .flows import flow_case
from .general import well_scaled


def large_flows(rng: Generator, size: int, shortfall: int) -> Case:
    divisor = int(rng.choice([1, 1, 10, 100]))
    largest = 10 ** int(rng.choice([6, 7, 8, 9, 9, 9]))
    return flow_case(rng, size, largest * divisor, shortfall * divisor).with_bounds_divided(divisor)


def mixed_units(rng: Generator, size: int, status: str) -> Case:
    case, style = well_scaled(rng, size, status), rng.integers(4)

    def factors(count: int) -> Doubles:
        exponents = (
            rng.integers(-9, 10, count),
            3 * rng.integers(-3, 4, count),
            rng.uniform(-9, 9, count),
            rng.choice([-9, 0, 0, 0, 9], count),
        )
        return np.asarray(10.0 ** exponents[style])

    rows, columns = map(factors, case.problem.shape)
    which = rng.integers(6)
    return case.in_units(
        1.0 if which == 0 else rows, 1.0 if which == 1 else columns, factors(1)[0] if which == 2 else 1.0
    )


def tiny_costs(rng: Generator, size: int) -> Case:
    return _of_any_status(rng, size).with_costs_divided(10.0 ** rng.integers(10, 14))


def tiny_bounds(rng: Generator, size: int) -> Case:
    return _of_any_status(rng, size).with_bounds_divided(10.0 ** rng.integers(10, 14))


def _of_any_status(rng: Generator, size: int) -> Case:
    if rng.random() < 0.2:
        return flow_case(rng, size, 100, int(rng.choice([-20, 0, 1])))
    return well_scaled(rng, size, rng.choice(["optimal", "optimal", "optimal", "infeasible", "unbounded"]))


def penalties(rng: Generator, size: int, is_used: bool) -> Case:
    divisor = int(rng.choice([1, 100]))
    penalty = divisor * 10 ** int(rng.choice([6, 8, 9, 10, 11, 12, 12]))
    if size or rng.random() < 0.6:
        shortfall = int(rng.choice([1, 50] if is_used else [0, -1, -50]))
        case = flow_case(rng, size, int(rng.choice([100, 10_000])), shortfall, penalty)
        case = case.with_bounds_divided(rng.choice([1, 1, 10]))
    else:
        while (case := _elastic(rng, "infeasible" if is_used else "optimal", penalty)).status != "optimal":
            pass
    return case.with_costs_divided(divisor)


def _elastic(rng: Generator, status: str, penalty: int) -> Case:
    """Each row may be missed, on either side, at the penalty."""
    problem = well_scaled(rng, 0, status).problem
    m = problem.shape[0]
    misses = scipy.sparse.eye_array(m)
    elastic = Problem(
        np.append(problem.cost, np.full(2 * m, penalty)),
        scipy.sparse.hstack([problem.matrix, misses, -misses]),
        constraint_lower=problem.constraint_lower,
        constraint_upper=problem.constraint_upper,
        variable_lower=np.append(problem.variable_lower, np.zeros(2 * m)),
        variable_upper=np.append(problem.variable_upper, np.full(2 * m, np.inf)),
    )
    return solved(elastic, 2 * m)


def constants(rng: Generator, size: int) -> Case:
    """The constant is stated as one, or as the cost of a variable that its bounds or an equation fix."""
    case = _of_any_status(rng, size)
    problem, constant = case.problem, rng.choice([-1, 1]) * 10.0 ** rng.choice([6, 9, 10, 11, 12, 12])
    if (style := rng.integers(4)) < 2:
        return case._replace(problem=problem.replace(constant=constant))
    extended = Problem(
        np.append(problem.cost, constant),
        scipy.sparse.block_diag([problem.matrix, [[1.0]]]),
        constraint_lower=np.append(problem.constraint_lower, 1 if style == 2 else 0),
        constraint_upper=np.append(problem.constraint_upper, 1 if style == 2 else np.inf),
        variable_lower=np.append(problem.variable_lower, 0 if style == 2 else 1),
        variable_upper=np.append(problem.variable_upper, np.inf if style == 2 else 1),
    )
    return case._replace(problem=extended, parts=tuple((np.append(c, 0), value) for c, value in case.parts))


def rounded_data(rng: Generator, size: int) -> Case:
    """Degenerate and rank-deficient problems, whose answer holds only if rounding is taken for what it is."""
    if rng.random() < 0.5:
        case = well_scaled(rng, size)
        m, n = case.problem.shape
        factors = [0.1, 0.3, 0.7, 1.1, 1 / 3, 0.01]
        return case.in_units(rng.choice(factors, m), rng.choice(factors, n), 0.1)
    case = flow_case(rng, size, 30, 0).with_bounds_divided(rng.choice([3, 7, 10, 100]))
    lower, upper = case.problem.constraint_lower, case.problem.constraint_upper
    if rng.random() < 0.5:  # as a file with ten decimals has them
        lower, upper = lower.round(10), upper.round(10)
    else:  # as a calculation leaves them
        first, second = rng.integers(1, 10, (2, len(lower))) / 10
        lower, upper = (each + first + second - first - second for each in (lower, upper))
    return case._replace(problem=case.problem.replace(constraint_lower=lower, constraint_upper=upper))


def _side_by_side(rng: Generator, size: int, model: Callable[[Generator], Case]) -> Case:
    """A larger problem is made of small ones that have an optimum, and of one with any status."""
    cases = [model(rng)]
    while sum(each.problem.shape[0] for each in cases) < size:
        if (case := model(rng)).status == "optimal":
            cases.append(case)
    return joined(cases)


FAMILIES: dict[str, Callable[[Generator, int], Case]] = {
    "fits": fit,
    "short": partial(large_flows, shortfall=1),
    "balanced": partial(large_flows, shortfall=0),
    "units": partial(mixed_units, status="optimal"),
    "units-infeasible": partial(mixed_units, status="infeasible"),
    "units-unbounded": partial(mixed_units, status="unbounded"),
    "tiny-costs": tiny_costs,
    "tiny-bounds": tiny_bounds,
    "penalties-used": partial(penalties, is_used=True),
    "penalties-unused": partial(penalties, is_used=False),
    "constants": constants,
    "rounded-data": rounded_data,
    **{model.__name__.replace("_", "-"): partial(_side_by_side, model=model) for model in planning.MODELS},
}


def case_of(family: str, seed: int, size: int = 0) -> Case:
    """With the same seed, `short` and `balanced` are the same problem but for one unit."""
    rng = np.random.default_rng([seed, crc32(family.replace("balanced", "short").encode())])
    is_maximised = rng.random() < 0.25
    case = FAMILIES[family](rng, size)
    if is_maximised:
        constant, case = case.problem.constant, case.maximised()
        return case._replace(problem=case.problem.replace(constant=-constant))
    return case
