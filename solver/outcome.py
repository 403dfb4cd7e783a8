"""Turns the evidence of a solve into its `Solution`."""

from typing import Any

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.ranges import LOWER, UPPER
from mpdit.model.records.labels import Labels
from mpdit.model.solution import Codes, Solution, Status
from mpdit.solver.certificates.answer import Answer, fallback_answer
from mpdit.solver.certificates.check import Ray
from mpdit.solver.runtime.run import Run
from mpdit.solver.strategy.evidence import Evidence
from mpdit.solver.transform.large_bounds import LARGE_BOUND
from mpdit.verification.advice import strictness_warning, with_scaling_advice
from mpdit.verification.certificates import farkas_fault, improving_ray_fault
from mpdit.verification.optimality import error_limit
from mpdit.verification.plain import plain_fault
from mpdit.verification.strict import Strictness, strictness

LAST_DIGITS = 1e-10
# A conflict below this share of its terms may come from data with too few digits, so its size is stated.
NARROW_MARGIN = 1e-7

MESSAGES: dict[Status, str] = {
    "stalled": "no attempt found an optimum or a proof that there is none; the problem may be ill-posed",
    "time_limit": "the time limit was reached",
    "iteration_limit": "the iteration limit was reached",
    "interrupted": "the run was stopped on request",
}


def solution_of(evidence: Evidence, run: Run) -> Solution:
    outcome = _outcome(evidence, run)
    return Solution(
        problem=evidence.problem,
        method=run.method,
        options=run.options.stored(),
        iterations=max(run.iterates - 1, 0),
        pivots=run.pivots,
        _cold_work=run.cold_work,
        log=tuple(run.history),
        timings=run.clock.phases,
        solve_seconds=run.clock.seconds,
        **outcome,
    )


def _outcome(evidence: Evidence, run: Run) -> dict[str, Any]:
    if evidence.crossing:
        return _crossed(evidence.problem, evidence.crossing, run)
    status = evidence.verdict or run.cut_short or "stalled"
    if status == "infeasible":
        return _infeasible(evidence.problem, evidence.rays["infeasible"], run)
    if status == "unbounded":
        return _unbounded(evidence)
    if status == "optimal":
        return _optimal(evidence, run)
    message = MESSAGES[status]
    if status == "stalled" and (ray := evidence.ray_without_large_bounds) is not None:
        message = (
            f"{_foremost(evidence.problem.constraints, ray)} seem to conflict, but bounds of "
            f"{LARGE_BOUND:.0e} or more leave too few digits to prove it; "
            "if they mean no limit, make them infinite"
        )
    elif status == "stalled":
        message = with_scaling_advice(evidence.problem, message)
    answer = evidence.best or fallback_answer(evidence.problem)
    return {"status": status, "message": message, **_point(answer, strictness(evidence.problem, answer.x))}


def _point(answer: Answer, judged: Strictness) -> dict[str, Any]:
    fields = {name: getattr(answer, name) for name in ("objective", "x", "activity", "y", "z", "errors")}
    return fields | judged.violation.as_violation()


def _optimal(evidence: Evidence, run: Run) -> dict[str, Any]:
    problem, answer, basis = evidence.problem, evidence.best, evidence.basis
    assert answer is not None
    judged = answer.strictness or strictness(problem, answer.x, answer.y, answer.z)
    run.clock.charge("check")
    fields = _point(answer, judged)
    limit = error_limit(run.options.tolerance)
    if judged.fault and (fault := plain_fault(problem, limit, judged, answer.y, answer.z)):
        message = with_scaling_advice(problem, f"the best point only seems to be optimal: {fault}")
        return {"status": run.cut_short or "stalled", "message": message, **fields}
    notes = [strictness_warning(problem, judged.fault)] if judged.fault else []
    if basis is not None:
        fields["activity"] = _on_bounds(problem, answer.activity, basis.constraints)
        if run.options.ranging and evidence.ranging is None:
            notes.append(f"there are no ranges, since {MESSAGES[run.cut_short or 'interrupted']}")
    elif answer.strictness is not None and not judged.fault:
        notes.append(
            "there is no basis, and so no ranges: the optimal one is singular to the precision of doubles"
        )
    elif evidence.crossover_ending == "stalled":
        notes.append("it is an interior point, since the crossover failed")
    elif evidence.crossover_ending == "out of work":
        notes.append(
            "it is an interior point, since the crossover used up its budget; --crossover on has none"
        )
    elif run.cut_short and run.options.crossover != "off":
        notes.append(f"it is an interior point, since {MESSAGES[run.cut_short]} before the crossover ended")
    elif judged.fault and run.options.crossover == "off":
        notes.append("it is an interior point, since the crossover is off")
    fields |= {"basis": basis, "ranging": evidence.ranging, "strict": not judged.fault}
    return {"status": "optimal", "message": "; ".join(notes), **fields}


def _on_bounds(problem: Problem, activity: Doubles, codes: Codes) -> Doubles:
    """The activity of a nonbasic row is its bound, where the two differ only in the last digits."""
    bounds = np.where(codes == LOWER, problem.constraint_lower, problem.constraint_upper)
    is_near = np.abs(activity - bounds) <= LAST_DIGITS * (1 + np.abs(activity))
    return np.where(is_near & ((codes == LOWER) | (codes == UPPER)), bounds, activity)


def _crossed(problem: Problem, crossing: str, run: Run) -> dict[str, Any]:
    fields: dict[str, Any] = {"status": "infeasible", "message": crossing, "strict": True}
    if run.options.explain:
        from mpdit.solver.explanation import explain_crossing

        fields["explanation"] = explain_crossing(problem, run)
    return fields


def _infeasible(problem: Problem, found: Ray, run: Run) -> dict[str, Any]:
    ray, explanation = found.vector, None
    if run.options.explain:
        from mpdit.solver.explanation import explain

        ray, explanation = explain(problem, ray, run)
    elif not found.is_sparse:
        from mpdit.solver.explanation import sparser_ray

        ray = sparser_ray(problem, ray, run)
    fault = None if ray is found.vector and found.is_strict else farkas_fault(problem, ray, strict=True)
    message = f"{_foremost(problem.constraints, ray)} cannot hold within the variables' bounds"
    if found.relative_margin < NARROW_MARGIN and not fault:
        message += f"; the conflict is only {found.relative_margin:.0e} of the figures in it"
    return {"status": "infeasible", "ray": ray, "explanation": explanation, **_proof(problem, message, fault)}


def _unbounded(evidence: Evidence) -> dict[str, Any]:
    assert evidence.feasible is not None
    (x, point), ray = evidence.feasible, evidence.rays["unbounded"].vector
    judged = strictness(evidence.problem, x)
    fault = judged.fault or improving_ray_fault(evidence.problem, ray, strict=True)
    message = f"{_foremost(evidence.problem.variables, ray)} can improve the objective without end"
    return {
        "status": "unbounded",
        "objective": point.objective,
        "x": x,
        "activity": point.activity,
        "ray": ray,
        **_proof(evidence.problem, message, fault),
        **judged.violation.as_violation(),
    }


def _proof(problem: Problem, message: str, fault: str | None) -> dict[str, Any]:
    warning = f"; {strictness_warning(problem, fault)}" if fault else ""
    return {"message": message + warning, "strict": not fault}


def _foremost(labels: Labels, ray: Doubles) -> str:
    name, others = labels.describe(int(np.abs(ray).argmax())), np.count_nonzero(ray) - 1
    return f"{name} and {others:,} more" if others else name
