"""Certificates from auxiliary problems, for when the iterates themselves have given none.

What needs `scipy.sparse` is imported late: most solves never come here, and it is slow to load.
"""

import numpy as np

from mpdit.base.wording import counted
from mpdit.model.problem import Problem
from mpdit.solver.certificates.answer import Answer
from mpdit.solver.certificates.check import (
    Check,
    FeasiblePoint,
    Finding,
    Origin,
    Sighting,
    checked_ray,
    feasible_point,
    is_decisive,
)
from mpdit.solver.ipm.monitor import Watch
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex.algorithm import simplex
from mpdit.solver.strategy.auxiliary import LIMIT, optimum, watched_optimum
from mpdit.solver.transform.presolved import Presolved
from mpdit.solver.transform.working_form import WorkingForm
from mpdit.verification.optimality import error_limit, measure_primal
from mpdit.verification.terms import sense_sign

# An iterate is tried as a ray once its gap is below this share of its objective.
RIPE = 1e-3
# It is tried as a feasible point once its own primal error and the violation are below this.
NEARLY_FEASIBLE = 1e-5
# The simplex method may use this many times the iterations' work, and at least that of a few hundredths of a
# second.
PROBE_FACTOR, MIN_PROBE_WORK = 2, 4e7


def simplex_probe(presolved: Presolved, run: Run, iteration_work: float) -> Sighting:
    """Seek a feasible point by the dual simplex method, in the midst of an interior-point method.

    Its ray is exact and sparse, and mostly takes less work than the iterates need to diverge along one.
    """
    aside, budget = run.aside(), max(PROBE_FACTOR * run.iterates * iteration_work, MIN_PROBE_WORK)
    run.clock.charge(run.clock.current)
    check = Check(presolved.without_objective(), run.options.tolerance, aside)
    findings = list(simplex(check, aside, budget=budget).findings)
    run.cut_short = run.cut_short or aside.cut_short
    run.clock.charge("certify")
    is_proved = any(map(is_decisive, findings))
    # Whether a marginal conflict is the rounding of the data is for the crossover's clean-up to decide.
    if not (is_proved or (findings and run.options.crossover != "off")):
        return None, findings
    run.pivots += aside.pivots
    run.log(f"The iterates diverge; the simplex method finds a conflict in {counted(aside.pivots, 'pivot')}")
    return "certified" if is_proved else "diverged", findings


def least_violation_findings(problem: Problem, run: Run) -> list[Finding]:
    """Minimise the rows' violations. That ends at a feasible point, or at duals that are a Farkas ray."""
    from mpdit.verification.auxiliary import least_violation

    def findings_at(answer: Answer, origin: Origin) -> list[Finding]:
        finding = feasible_point(
            problem, answer.x[: len(problem.cost)], run.options.tolerance
        ) or checked_ray(problem, "infeasible", answer.y, origin, run)
        return [finding] if finding else []

    def watch_of(check: Check, form: WorkingForm) -> Watch:
        def watch(at: Residuals) -> Sighting:
            violation, bound = form.objective(at.primal_objective), form.objective(at.dual_objective)
            if not (
                abs(violation - bound) < RIPE * bound or max(violation, at.primal_error) < NEARLY_FEASIBLE
            ):
                return None, []
            answer = check.answer(form.undo(at.point.x, at.point.y, at.point.multipliers))
            findings = findings_at(answer, "iterate")
            return "certified" if any(map(is_decisive, findings)) else None, findings

        return watch

    run.log("Minimising the violation of the constraints, for a feasible point or a proof of none")
    result = watched_optimum(least_violation(problem), run, watch_of)
    if result.ending == "certified" or result.answer is None:
        return list(result.findings)
    return [*result.findings, *findings_at(result.answer, "interior point")]


def small_point_findings(problem: Problem, run: Run) -> list[Finding]:
    """Draw everything towards its one bound, for when the least violation has ended at huge values.

    If even this point is huge, its size is the model's own, and the primal error alone decides.
    """
    of_rows = 1.0 * np.isfinite(problem.constraint_lower) - np.isfinite(problem.constraint_upper)
    of_variables = 1.0 * np.isfinite(problem.variable_lower) - np.isfinite(problem.variable_upper)
    run.log("Looking for a feasible point of moderate size")
    answer = optimum(problem.replace(cost=of_variables + of_rows @ problem.matrix, sense="minimize"), run)
    if answer.error <= LIMIT and answer.errors.primal <= error_limit(run.options.tolerance):
        return [FeasiblePoint(answer.x, measure_primal(problem, answer.x))]
    return []


def improving_ray_findings(problem: Problem, run: Run) -> list[Finding]:
    from mpdit.verification.auxiliary import steepest_ray

    directions = steepest_ray(problem)
    gains = -sense_sign(directions) * directions.cost
    if not (np.maximum(gains * directions.variable_lower, gains * directions.variable_upper) > 0).any():
        return []
    run.log("Optimising over the directions that meet no bound, for one that improves without end")
    ray = checked_ray(problem, "unbounded", optimum(directions, run).x, "interior point", run)
    return [ray] if ray else []
