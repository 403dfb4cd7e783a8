"""The top of the report: the verdict, the objective, and how far they can be trusted."""

import math
from typing import Any

import numpy as np

from mpdit.base.wording import counted
from mpdit.model.outputs import output_values
from mpdit.model.solution import Solution
from mpdit.reporter.model.document import Fact, Note, Tone
from mpdit.reporter.model.wording import DIGITS, OBJECTIVE_DIGITS, figure, percent
from mpdit.reporter.records.problem_facts import origin, problem_fact, problem_summary
from mpdit.reporter.solution.accuracy import is_not_strict, largest_violation, strictness_warning

NO_OPTIMUM = "infeasible", "unbounded"
NOT_STRICT_OPTIMUM = "optimal (not strict)"
_VERDICTS: dict[str, Tone] = {"optimal": "good", "infeasible": "bad", "unbounded": "bad"}
_STOPS = {
    "time_limit": "The run reached its time limit",
    "iteration_limit": "The run reached its iteration limit",
    "interrupted": "The run was interrupted",
    "stalled": "The run stalled",
}
_SOLVER_WORDS = {
    **dict.fromkeys(("hopdm", "alpo", "quasicentral", "ipm"), "interior-point method"),
    "simplex": "simplex method",
    "highs": "HiGHS",
}


def verdict_words(status: str) -> str:
    return status if status in _VERDICTS else f"NOT OPTIMAL: {status}"


def headline(solution: Solution) -> Note:
    if is_not_strict(solution):
        return Note(NOT_STRICT_OPTIMUM, "warning")
    return Note(verdict_words(solution.status), _VERDICTS.get(solution.status, "warning"))


def stated_objective(solution: Solution) -> float | None:
    """Return the objective, or None for an infeasible or unbounded problem, where it would mislead."""
    return None if solution.status in NO_OPTIMUM else solution.objective


def clean_objective(solution: Solution) -> float | None:
    """Return the objective without the digits that the gap leaves uncertain: 20.8 for 20.7999999."""
    objective, errors = stated_objective(solution), solution.errors
    if not objective or solution.status != "optimal" or errors is None or solution.bound is not None:
        return objective
    doubt = errors.gap * (1 + abs(objective))
    roundings = (float(f"{objective:.{digits}g}") for digits in range(DIGITS + 1, OBJECTIVE_DIGITS))
    return next((each for each in roundings if abs(each - objective) <= doubt), objective)


def is_relaxed(solution: Solution) -> bool:
    """Tell whether integrality was dropped. Duals show that it was, if the file has lost its options."""
    is_continuous = solution.options.get("relax") or solution.y is not None
    return bool(is_continuous and solution.bound is None and solution.problem.integer.any())


def facts(solution: Solution) -> list[Fact]:
    outline, objective = solution.problem, stated_objective(solution)
    found = []
    if objective is not None:
        label = "Objective" if solution.status == "optimal" else "Best point"
        text = figure(clean_objective(solution) or objective, OBJECTIVE_DIGITS)
        found.append(Fact(label, text, objective, (text, f"{outline.sense} {outline.objective_name}")))
    if solution.bound is not None and math.isfinite(solution.bound):
        found.append(Fact("Engine's bound", _bound_words(solution.bound, objective), solution.bound))
    found += [problem_fact(outline), _check_fact(solution)]
    if (violation := largest_violation(solution)) is not None:
        found.append(Fact("Violation", f"the largest is {violation}" if violation.size else "none"))
    names = (_SOLVER_WORDS.get(name, name) for name in (solution.engine, solution.method))
    if solver := ", ".join(dict.fromkeys(filter(None, names))):
        work, time = _work_words(solution), f"{figure(solution.solve_seconds, 2)} s"
        found.append(Fact("Run", f"{solver}; {work} in {time}", card=(time, f"{solver}, {work}")))
    return found + origin(outline)


def cautions(solution: Solution) -> list[Note]:
    notes = []
    if solution.status in _STOPS:
        point = (
            "It left no point to show."
            if solution.x is None
            else "Below is the best point met: it is not proved optimal, and may break constraints."
        )
        notes.append(Note(f"{_STOPS[solution.status]}, so there is no verdict. {point}", "warning"))
    if is_relaxed(solution):
        notes.append(Note("Integer variables were taken as continuous: this is the relaxation.", "warning"))
    is_told = solution.status.endswith("_limit") or solution.ray is not None  # by the report itself
    if warning := strictness_warning(solution):
        notes.append(Note(warning, "warning"))
    if solution.message and not is_told and not is_not_strict(solution):
        notes.append(Note(f"The solver says: {solution.message}"))
    return notes


def summary(solution: Solution) -> dict[str, Any]:
    violation = largest_violation(solution)
    return {
        "status": solution.status,
        "objective": solution.objective,
        **problem_summary(solution.problem),
        "errors": None if solution.errors is None else solution.errors._asdict(),
        "strict": solution.strict,
        "max_violation": violation and violation.size,
        "violated_record": violation and violation.record,
        "relaxed": is_relaxed(solution),
        **({"outputs": outputs} if (outputs := output_values(solution)) else {}),
        "irreducible": None if solution.explanation is None else bool(solution.explanation.irreducible),
    } | {
        key: getattr(solution, key)
        for key in ("bound", "iterations", "pivots", "solve_seconds", "engine", "method", "message")
    }


def _work_words(solution: Solution) -> str:
    steps = counted(solution.iterations, "iteration" if solution.bound is None else "node")
    if not solution.pivots:
        return steps
    pivots = counted(solution.pivots, "pivot")
    return f"{steps} and {pivots}" if solution.iterations else pivots


def _bound_words(bound: float, objective: float | None) -> str:
    text = figure(bound, OBJECTIVE_DIGITS)
    return f"{text}, within {percent(abs(bound - objective) / abs(objective))}" if objective else text


def _check_fact(solution: Solution) -> Fact:
    text, errors = _check_words(solution), solution.errors
    if solution.status in NO_OPTIMUM or errors is None:
        lead, _, rest = text.partition(", ")
        card = (lead, rest) if rest else ("unknown", text)
    else:
        worst = f"{errors.primal if solution.bound is not None else np.max(errors):.2g}"
        card = f"{'to' if solution.status == 'optimal' else 'up to'} {worst}", text.replace(" error ", " ")
    return Fact("Checked" if solution.status in _VERDICTS else "Errors", text, card=card)


def _check_words(solution: Solution) -> str:
    errors = solution.errors
    if solution.status in NO_OPTIMUM:
        outline = solution.problem
        is_crossed = (outline.constraint_lower > outline.constraint_upper).any() or (
            outline.variable_lower > outline.variable_upper
        ).any()
        if solution.ray is None and not is_crossed:
            return "the file holds no proof"
        return f"by {'crossed bounds' if solution.ray is None else 'a proof'}, which 'mpdit verify' rechecks"
    if errors is None:
        return "the file has none" if solution.status in _STOPS else "not in the file; run 'mpdit verify'"
    primal, dual, gap = (f"{each:.1e}" if each else "0" for each in errors)
    if solution.bound is not None:
        return f"feasibility and integrality (primal error {primal}); the bound is the engine's word"
    return f"primal error {primal}, dual error {dual}, gap {gap}"
