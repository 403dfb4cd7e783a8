"""The top of the report: the verdict, the objective, and how far they can be trusted."""

from typing import Any

from mpdit.outline import Outline
from mpdit.reporter.model.report import Fact, Note, Tone
from mpdit.reporter.model.wording import OBJECTIVE_DIGITS, counted, figure, percent
from mpdit.solution import Solution

_VERDICTS: dict[str, Tone] = {"optimal": "good", "infeasible": "bad", "unbounded": "bad"}
_STOPS = {
    "time_limit": "The run reached its time limit",
    "iteration_limit": "The run reached its iteration limit",
    "interrupted": "The run was interrupted",
    "stalled": "The run stalled",
}


def verdict_words(status: str) -> str:
    return status if status in _VERDICTS else f"NOT OPTIMAL: {status}"


def headline(solution: Solution) -> Note:
    return Note(verdict_words(solution.status), _VERDICTS.get(solution.status, "warning"))


def stated_objective(solution: Solution) -> float | None:
    """The objective at the start of a ray, or of a point that is not feasible, would only mislead."""
    return None if solution.status in ("infeasible", "unbounded") else solution.objective


def sizes(outline: Outline) -> str:
    m, n = outline.shape
    integers = int(outline.integer.sum())
    of_them = f" ({integers:,} integer)" if integers else ""
    return f"{counted(n, 'variable')}{of_them}, {counted(m, 'constraint')}"


def facts(solution: Solution) -> list[Fact]:
    outline, objective = solution.problem, stated_objective(solution)
    found = []
    if objective is not None:
        label = "Objective" if solution.status == "optimal" else "Best point"
        found.append(Fact(label, figure(objective, OBJECTIVE_DIGITS), objective))
    if solution.bound is not None:
        found.append(Fact("Engine's bound", _bound_words(solution.bound, objective), solution.bound))
    found.append(Fact("Problem", f"{outline.sense} {outline.objective_name}; {sizes(outline)}"))
    found.append(Fact("Checked" if solution.status in _VERDICTS else "Errors", _check_words(solution)))
    if solver := ", ".join(dict.fromkeys(filter(None, (solution.engine, solution.method)))):
        work = f"{counted(solution.iterations, 'iteration')} in {figure(solution.solve_seconds, 2)} s"
        found.append(Fact("Run", f"{solver}; {work}"))
    return found


def cautions(solution: Solution) -> list[Note]:
    notes = []
    if solution.status in _STOPS:
        point = (
            "It left no point to show."
            if solution.x is None
            else "Below is the best point met: it is not proved optimal, and may break constraints."
        )
        notes.append(Note(f"{_STOPS[solution.status]}, so there is no verdict. {point}", "warning"))
    if solution.problem.integer.any() and solution.bound is None and solution.options.get("relax"):
        notes.append(Note("Integer variables were taken as continuous: this is the relaxation.", "warning"))
    if solution.message:
        notes.append(Note(f"The solver says: {solution.message}"))
    return notes


def summary(solution: Solution) -> dict[str, Any]:
    outline = solution.problem
    return {
        "name": outline.name,
        "status": solution.status,
        "objective": solution.objective,
        "objective_name": outline.objective_name,
        "sense": outline.sense,
        "constant": outline.constant,
        "constraints": outline.shape[0],
        "variables": outline.shape[1],
        "errors": None if solution.errors is None else solution.errors._asdict(),
        "irreducible": None if solution.explanation is None else bool(solution.explanation.irreducible),
    } | {
        key: getattr(solution, key)
        for key in ("bound", "iterations", "solve_seconds", "engine", "method", "message")
    }


def _bound_words(bound: float, objective: float | None) -> str:
    text = figure(bound, OBJECTIVE_DIGITS)
    return f"{text}, within {percent(abs(bound - objective) / abs(objective))}" if objective else text


def _check_words(solution: Solution) -> str:
    errors = solution.errors
    if solution.status in ("infeasible", "unbounded"):
        outline = solution.problem
        is_crossed = (outline.constraint_lower > outline.constraint_upper).any() or (
            outline.variable_lower > outline.variable_upper
        ).any()
        if solution.ray is None and not is_crossed:
            return "the file holds no certificate"
        return f"by {'crossed bounds' if solution.ray is None else 'a ray'}, which 'mpdit verify' rechecks"
    if errors is None:
        return "the file records none" if solution.status in _STOPS else "not recorded; run 'mpdit verify'"
    if solution.bound is not None:
        return (
            f"feasibility and integrality (primal error {errors.primal:.1e}); the bound is the engine's word"
        )
    return f"primal error {errors.primal:.1e}, dual error {errors.dual:.1e}, gap {errors.gap:.1e}"
