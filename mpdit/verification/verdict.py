"""Whether a solution's verdict holds for a problem."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.model.options import DEFAULT_TOLERANCE, LOOSEST_TOLERANCE, is_tolerance
from mpdit.model.problem import Problem
from mpdit.model.records.outline import Outline
from mpdit.model.solution import VERDICTS, Errors, Solution
from mpdit.verification._products import exact_dot
from mpdit.verification.advice import strictness_warning
from mpdit.verification.basis import basis_fault
from mpdit.verification.certificates import RAY_FAULTS, crossed_bounds, farkas_fault, improving_ray_fault
from mpdit.verification.integrality import (
    INTEGRALITY_LIMIT,
    integer_errors,
    keeps_integrality,
    measure_integrality,
    rounded,
)
from mpdit.verification.limits import MAX_MOVE
from mpdit.verification.optimality import (
    PrimalSide,
    error_limit,
    errors_of,
    is_gap_rounding,
    measure_dual,
    measure_primal,
)
from mpdit.verification.plain import plain_fault
from mpdit.verification.raw_dates import separation_of
from mpdit.verification.strict import strictness
from mpdit.verification.terms import worst

_RESTATED = (
    "sense",
    "constant",
    "cost",
    "constraint_lower",
    "constraint_upper",
    "variable_lower",
    "variable_upper",
    "integer",
)


@dataclass(frozen=True)
class Verification:
    """The outcome of a check; true if the verdict holds.

    `faults` says why it does not. `errors` are those of the point, recomputed, where there is one to
    measure, and `limit` is the most that each may be. `integrality` is there only for the point of an
    integer solution: the furthest that an integer variable is from a whole number. Its optimality rests on
    the engine's bound, which is not checked.

    `strict` says whether the verdict holds and passes the strict check. If it holds and does not, `warning`
    names the worst record and its absolute error. `max_violation` is the largest amount by which the point
    misses a bound, in the user's units, and `violated_record` says where.
    """

    faults: tuple[str, ...]
    errors: Errors | None
    limit: float
    integrality: float | None = None
    strict: bool = False
    max_violation: float | None = None
    violated_record: str | None = None
    warning: str | None = None

    @property
    def holds(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.holds


def verify(
    problem: Problem, solution: Solution, *, tolerance: float | None = None, strict: bool = False
) -> Verification:
    """Recheck the verdict of `solution` on `problem`, trusting none of its stored errors.

    The limit on the errors follows from `tolerance`, by default the one that the solution records. Integer
    variables are taken as continuous, unless the solution has an engine's `bound`: its point is then checked
    for feasibility and integrality, and against that bound. A run that ended without a verdict does not hold.

    A verdict must pass the strict check if the solution claims to, or if `strict` demands it. A stored basis
    is checked too.
    """
    _check_arguments(problem, solution)
    limit = error_limit(_tolerance_of(solution) if tolerance is None else _checked_tolerance(tolerance))
    if mismatch := _mismatch(problem, solution) or _misshapen(problem, solution):
        return Verification((mismatch,), None, limit)
    check = _with_strictness(problem, solution, _within_limit(problem, solution, limit), is_demanded=strict)
    if check.holds and (fault := stored_basis_fault(problem, solution, limit)):
        return replace(check, faults=(fault,), strict=False, warning=None)
    return check


def stored_basis_fault(problem: Problem, solution: Solution, limit: float) -> str | None:
    if solution.basis is None:
        return None
    x, y, z = solution.x, solution.y, solution.z
    if solution.status != "optimal" or x is None or y is None or z is None:
        return None
    return basis_fault(problem, solution.basis, _doubles(x), _doubles(y), _doubles(z), limit)


def _within_limit(problem: Problem, solution: Solution, limit: float) -> Verification:
    if solution.status == "infeasible":
        return Verification(tuple(_infeasible_faults(problem, solution)), None, limit)
    is_integer = keeps_integrality(problem, solution)
    if solution.status == "unbounded":
        check = Verification(tuple(_unbounded_faults(problem, solution, limit)), None, limit)
    else:
        check = (_verify_against_bound if is_integer else _verify_optimal)(problem, solution, limit)
    if is_integer and solution.x is not None:
        check = _with_integrality(problem, _doubles(solution.x), check)
    if solution.status in VERDICTS:
        return check
    return replace(check, faults=(f"the run ended as {solution.status}, which is not a verdict",))


def _with_strictness(
    problem: Problem, solution: Solution, check: Verification, *, is_demanded: bool
) -> Verification:
    """Measure the largest violation, and hold a verdict that is within the limit to the strict check."""
    fault = None
    if solution.x is not None and solution.status != "infeasible":
        has_duals = check.holds and solution.status == "optimal"
        given = (solution.x, solution.y, solution.z) if has_duals else (solution.x,)
        point = tuple(_doubles(each) for each in given if each is not None)
        judged = strictness(problem, *point)
        fault, violation = judged.fault, judged.violation
        record = violation.record if violation.size else None
        check = replace(check, max_violation=violation.size, violated_record=record)
        if check.holds and fault and (plain := plain_fault(problem, check.limit, judged, *point[1:])):
            return replace(check, faults=(plain,))
    if not check.holds:
        return check
    if not (fault := fault or _strict_fault_beside_the_point(problem, solution)):
        return replace(check, strict=True)
    if solution.strict:
        return replace(check, faults=(f"the solution claims to be strict, but {fault}",))
    warning = strictness_warning(problem, fault)
    return replace(check, faults=(warning,)) if is_demanded else replace(check, warning=warning)


@np.errstate(all="ignore")
def _strict_fault_beside_the_point(problem: Problem, solution: Solution) -> str | None:
    if solution.status == "optimal":
        assert solution.x is not None and solution.objective is not None
        x = _doubles(solution.x)
        error = abs(solution.objective - (exact_dot(problem.cost, x) + problem.constant))
        allowed = MAX_MOVE * np.abs(problem.cost * x).sum() + 4 * np.spacing(abs(problem.constant))
        if error > allowed:
            return f"the stated objective is off by {error:.3g}"
        if solution.y is None or (separation := separation_of(problem)) is None:
            return None
        return separation.fault(x, _doubles(solution.y))
    if solution.ray is None or crossed_bounds(problem):
        return None
    return RAY_FAULTS[solution.status](problem, _doubles(solution.ray), strict=True)


def _check_arguments(problem: object, solution: object) -> None:
    if isinstance(problem, Solution) and isinstance(solution, Problem):
        raise InputError("verify takes the problem first and the solution second; swap them")
    if isinstance(problem, Outline) and not isinstance(problem, Problem):
        raise InputError(
            "verify needs the problem's matrix, which a solution file does not hold; pass the Problem that "
            "mpdit.read_problem gives"
        )
    for value, kind, place in (problem, Problem, "first"), (solution, Solution, "second"):
        if not isinstance(value, kind):
            raise InputError(
                f"verify takes a {kind.__name__} {place}, but was given a {type(value).__name__}; "
                f"mpdit.read_{kind.__name__.lower()} reads one from a file"
            )


def _checked_tolerance(tolerance: float) -> float:
    if is_tolerance(tolerance):
        return float(tolerance)
    raise InputError(
        f"tolerance must be a number above 0 and at most {LOOSEST_TOLERANCE}, not {quoted(tolerance)}"
    )


def _tolerance_of(solution: Solution) -> float:
    """The tolerance that the run aimed at, if it is one that the solver accepts."""
    stated = solution.options.get("tolerance")
    return stated if isinstance(stated, float) and is_tolerance(stated) else DEFAULT_TOLERANCE


def _mismatch(problem: Problem, solution: Solution) -> str | None:
    solved = solution.problem
    if solved is problem:
        return None
    if solved.shape != problem.shape:
        return (
            "the solution belongs to another problem: it has {} constraints and {} variables, "
            "not {} and {}".format(*solved.shape, *problem.shape)
        )
    if solved.fingerprint not in (None, problem.fingerprint):
        return "the solution belongs to another problem, or the problem has changed since; solve it again"
    # Reports read these from the solution alone, so they must be true even where the verdict would hold.
    for field in _RESTATED:
        if not np.array_equal(getattr(solved, field), getattr(problem, field)):
            return f"the solution belongs to another problem, or was edited: they differ in {field}"
    return None


def _misshapen(problem: Problem, solution: Solution) -> str | None:
    m, n = problem.shape
    for field, length in ("x", n), ("z", n), ("activity", m), ("y", m):
        vector = getattr(solution, field)
        if vector is not None and np.shape(vector) != (length,):
            return f"the solution's {field} has the shape {np.shape(vector)}, but needs ({length},)"
    return None


def _verify_optimal(problem: Problem, solution: Solution, limit: float) -> Verification:
    if solution.x is None or solution.y is None or solution.z is None:
        return Verification(("the solution lacks values or duals",), None, limit)
    x, y, z = _doubles(solution.x), _doubles(solution.y), _doubles(solution.z)
    primal, dual = measure_primal(problem, x), measure_dual(problem, y, z)
    errors = errors_of(primal, dual)
    faults = list(_point_faults(problem, solution, primal, limit))
    if errors.dual > limit:
        faults.append(f"the dual error is {errors.dual:.3g}, at {dual.error.record}")
    if errors.gap > limit and (not is_gap_rounding(problem, x, y, z) or strictness(problem, x, y, z).fault):
        faults.append(
            f"the gap is {errors.gap:.3g}: the objective is {primal.objective:.12g}, "
            f"and the duals prove only {dual.objective:.12g}"
        )
    return Verification(tuple(faults), errors, limit)


def _verify_against_bound(problem: Problem, solution: Solution, limit: float) -> Verification:
    if solution.x is None or solution.bound is None:
        return Verification(("the solution lacks values",), None, limit)
    primal = measure_primal(problem, _doubles(solution.x))
    errors = integer_errors(primal, solution.bound)
    faults = list(_point_faults(problem, solution, primal, limit))
    if errors.gap > limit:
        faults.append(
            f"the gap is {errors.gap:.3g}: the objective is {primal.objective:.12g}, "
            f"and the engine's bound is {solution.bound:.12g}"
        )
    if solution.y is not None or solution.z is not None:
        faults.append("the solution has both a bound on integer points and duals, which nothing then backs")
    return Verification(tuple(faults), errors, limit)


def _with_integrality(problem: Problem, x: Doubles, check: Verification) -> Verification:
    """A value of 1e-7 times a large coefficient can hold up a row, so the rounded point is checked too."""
    distance, faults = measure_integrality(problem, x), check.faults
    if distance.size > INTEGRALITY_LIMIT:
        faults += (f"{distance.record} is integer, but has the value {x[distance.position]:.12g}",)
    elif distance.size and not faults:
        error = measure_primal(problem, rounded(problem, x)).error
        if error.size > check.limit:
            faults += (f"with whole numbers the primal error is {error.size:.3g}, at {error.record}",)
    return replace(check, faults=faults, integrality=distance.size)


def _point_faults(problem: Problem, solution: Solution, primal: PrimalSide, limit: float) -> Iterator[str]:
    """A point must be feasible, and the figures stored with it must be its own."""
    if primal.error.size > limit:
        yield f"the primal error is {primal.error.size:.3g}, at {primal.error.record}"
    stated = solution.objective
    if stated is None:
        if solution.status == "optimal":
            yield "the solution states no objective"
    elif not _agrees(stated, primal.objective, limit):
        yield f"the stated objective is {stated:.12g}, but the values give {primal.objective:.12g}"
    if solution.activity is not None:
        with np.errstate(all="ignore"):
            misstated = np.abs(solution.activity - primal.activity) / (1 + primal.largest_terms)
        wrong = worst(problem, misstated, np.empty(0))
        if wrong.size > limit:
            yield (
                f"the stated activity of {wrong.record} is {solution.activity[wrong.position]:.12g}, "
                f"but the values give {primal.activity[wrong.position]:.12g}"
            )


def _agrees(stated: float, actual: float, limit: float) -> bool:
    """The objective of a feasible point can overflow, and must then be stated so."""
    if not np.isfinite(actual):
        return bool(np.array_equal(stated, actual, equal_nan=True))
    return abs(stated - actual) <= limit * (1 + abs(actual))


def _infeasible_faults(problem: Problem, solution: Solution) -> Iterator[str]:
    if crossed_bounds(problem):
        return
    if solution.ray is None or np.shape(solution.ray) != problem.shape[:1]:
        yield "no bounds are crossed, and the solution has no ray on the constraints"
    elif fault := farkas_fault(problem, _doubles(solution.ray)):
        yield fault


def _unbounded_faults(problem: Problem, solution: Solution, limit: float) -> Iterator[str]:
    if solution.x is None or solution.ray is None or np.shape(solution.ray) != problem.shape[1:]:
        yield "the solution lacks a feasible point or a ray on the variables"
        return
    yield from _point_faults(problem, solution, measure_primal(problem, _doubles(solution.x)), limit)
    if fault := improving_ray_fault(problem, _doubles(solution.ray)):
        yield fault


def _doubles(values: Doubles) -> Doubles:
    return np.ascontiguousarray(values, dtype=np.float64)
