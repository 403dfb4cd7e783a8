"""`mpdit.linprog`, with the arguments, the result and the status codes of `scipy.optimize.linprog`."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning
from scipy.sparse import issparse

from mpdit.base.arrays import Doubles
from mpdit.base.errors import InputError
from mpdit.base.wording import quoted, suggestion
from mpdit.bridges.linprog import bounds_of, from_linprog, vector_of
from mpdit.model.options import DEFAULT_TOLERANCE, OPTIONS, Choice, Flag, Kind, Seconds
from mpdit.model.problem import Problem
from mpdit.model.solution import Solution
from mpdit.plugins.running import gap_options, integer_gap, is_feasible, solve_model, status_of

# SciPy's methods, as the kind of method that they ask for; None leaves the choice to the solver.
_METHODS = {
    "highs": None,
    "highs-ds": "simplex",
    "simplex": "simplex",
    "revised simplex": "simplex",
    "highs-ipm": "hopdm",
    "interior-point": "hopdm",
}
_TOLERANCES = (
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
    "tol",
)
_SCIPY_OPTIONS: dict[str, Kind] = {
    "disp": Flag(),
    "maxiter": OPTIONS["iteration_limit"].kind,
    "mip_max_nodes": OPTIONS["iteration_limit"].kind,
    "mip_rel_gap": Seconds(),  # any number that is not negative
    "presolve": Flag(),
    "simplex_dual_edge_weight_strategy": Choice("dantzig", "devex", "steepest", "steepest-devex"),
    "time_limit": Seconds(),
    **dict.fromkeys(_TOLERANCES, OPTIONS["tolerance"].kind),
}
_STATUSES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "interrupted": (1, "The solve was interrupted."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "stalled": (4, "Numerical difficulties encountered."),
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: ArrayLike | None = None,
    *,
    engine: str | None = None,
) -> Any:
    """Minimise `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `bounds`, as SciPy does.

    mpdit's own solver runs whatever the `method`: "highs", the default, lets it choose, and SciPy's other
    names ask for its simplex or its interior-point method. `engine="highs"` runs HiGHS, which integer
    variables need. `options` has those of SciPy's HiGHS methods, and those of `mpdit.solve`.
    """
    name = str(method).lower()
    if name not in _METHODS:
        raise InputError(f"Unknown solver {quoted(method)}{suggestion(name, list(_METHODS))}")
    if callback is not None:
        raise NotImplementedError("as with SciPy's HiGHS methods, there is no callback")
    if x0 is not None:
        _warn("x0 is used only when method is 'revised simplex' in SciPy; here, use the option warm_start")
    if name != "highs" and np.any(integrality):
        _warn("Only `method='highs'` supports integer constraints. Ignoring `integrality`.")
        integrality = None
    problem, inequalities = _problem(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality)
    given = _valid(options or {})
    log = [sys.stdout] if given.pop("disp", False) else []
    given = _translated(given | ({"engine": engine} if engine else {}), name, problem)
    result = OptimizeResult()
    solution = solve_model(result, problem, given, log)
    result.update(_fields(solution, inequalities))
    return result


def _warn(message: str, depth: int = 0) -> None:
    warnings.warn(message, OptimizeWarning, stacklevel=3 + depth)


def _problem(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, integrality: Any
) -> tuple[Problem, int]:
    """Also return the number of inequalities, which are the first rows."""
    given = {"c": c, "A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq}
    c, A_ub, b_ub, A_eq, b_eq = map(_numeric, given, given.values())
    if not (n := len(vector_of(c, "c"))):
        raise InputError("c is empty, but needs an entry for each variable")
    lower, upper = bounds_of(bounds, n)
    # A lower bound of inf, or an upper one of -inf, is no error to SciPy, but makes the problem infeasible.
    unreachable = (lower == np.inf) | (upper == -np.inf)
    largest = sys.float_info.max
    pairs = np.where(unreachable[:, None], [largest, -largest], np.column_stack([lower, upper]))
    problem = from_linprog(c, A_ub, b_ub, A_eq, b_eq, pairs, integrality=integrality)
    sides = vector_of([] if b_ub is None else b_ub, "b_ub")
    if not np.isfinite(sides).all():
        raise InputError(f"b_ub[{np.isfinite(sides).argmin()}] is infinite; leave that row out")
    return problem, len(sides)


def _numeric(name: str, values: Any) -> Any:
    """SciPy raises a TypeError for what is no array of numbers, and a ValueError for other faults."""
    try:
        return values if values is None or issparse(values) else np.asarray(values, float)
    except ValueError as error:
        raise TypeError(f"{name} must be an array of numbers: {error}") from None


def _valid(options: Mapping[str, Any]) -> dict[str, Any]:
    """SciPy warns of an unknown option, or of a bad value for one of its own, and goes on without it."""
    valid, known = {}, [*_SCIPY_OPTIONS, *OPTIONS, "engine", "stop"]
    for name, value in options.items():
        if name not in known:
            _warn(f"Unrecognized options detected: {quoted(name)} is ignored{suggestion(name, known)}", 1)
        elif value is not None and name in _SCIPY_OPTIONS and not _SCIPY_OPTIONS[name].accepts(value):
            _warn(f"ignored the option {name}={quoted(value)}, which is not a valid value", 1)
        elif value is not None:
            valid[name] = value
    return valid


def _translated(given: dict[str, Any], method: str, problem: Problem) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if _METHODS[method] and given.get("engine", "mpdit") == "mpdit":
        options["method"] = _METHODS[method]
    # SciPy's tolerances are looser than mpdit's by default, so only a tighter one is a wish for a change.
    options["tolerance"] = min(DEFAULT_TOLERANCE, *(given.pop(name, 1.0) for name in _TOLERANCES))
    options |= gap_options(problem, given.pop("mip_rel_gap", None))
    nodes, iterations = given.pop("mip_max_nodes", None), given.pop("maxiter", None)
    options["iteration_limit"] = nodes if problem.integer.any() else iterations
    given.pop("simplex_dual_edge_weight_strategy", None)  # it changes only the way to the answer
    return options | given


def _fields(solution: Solution, inequalities: int) -> dict[str, Any]:
    status, message = _STATUSES[status_of(solution)]
    problem, is_integer = solution.problem, solution.bound is not None
    # As in SciPy, a limit gives a point only if it is an integer one.
    has_point = solution.status == "optimal" or (status == 1 and is_integer and is_feasible(solution))
    parts: dict[str, tuple[Doubles | None, Doubles | None]]
    parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    x = None
    if has_point and solution.x is not None:
        assert isinstance(problem, Problem)
        x, slack = np.array(solution.x), problem.constraint_upper - problem.matrix @ solution.x
        y = np.zeros(len(slack)) if solution.y is None else np.array(solution.y)
        z = np.zeros(len(x)) if solution.z is None else solution.z
        parts = {
            "ineqlin": (slack[:inequalities], y[:inequalities]),
            "eqlin": (slack[inequalities:], y[inequalities:]),
            "lower": (x - problem.variable_lower, np.maximum(z, 0) * np.isfinite(problem.variable_lower)),
            "upper": (
                problem.variable_upper - x,
                np.minimum(z, 0) * np.isfinite(problem.variable_upper) + 0.0,
            ),
        }
    fields = {
        "x": x,
        "fun": solution.objective if has_point else None,
        "slack": parts["ineqlin"][0],
        "con": parts["eqlin"][0],
        **{name: OptimizeResult(residual=left, marginals=prices) for name, (left, prices) in parts.items()},
        "status": status,
        "success": status == 0,
        "message": f"{message} ({solution.message})" if solution.message else message,
        "nit": solution.iterations or solution.pivots,
        "crossover_nit": solution.pivots if solution.iterations else 0,
    }
    if has_point:
        fields |= {
            "mip_node_count": solution.iterations if is_integer else 0,
            "mip_dual_bound": solution.bound or 0.0,
            "mip_gap": integer_gap(solution) or 0.0,
        }
    return fields
