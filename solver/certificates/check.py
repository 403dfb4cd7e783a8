"""What an algorithm returns, and the check that its findings pass on the user's problem."""

from typing import Literal, NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.model.solution import Basis, Ranging
from mpdit.solver.certificates.answer import (
    Answer,
    checked_answer,
    is_firmly_feasible,
    recompute_reduced_costs,
)
from mpdit.solver.certificates.cleaning import cleaned, cleaned_vertex
from mpdit.solver.certificates.cones import Cone, FarkasCone, RecessionCone, Trial
from mpdit.solver.presolve.program import Claim, Point
from mpdit.solver.runtime.run import Run
from mpdit.solver.transform.large_bounds import drop_large_bounds, has_large_bounds
from mpdit.solver.transform.presolved import Presolved
from mpdit.verification.certificates import RAY_FAULTS
from mpdit.verification.optimality import PrimalSide, error_limit, is_gap_rounding, measure_primal
from mpdit.verification.strict import strictness

Ending = Literal[
    "optimal",
    "basis",  # optimal for the presolved program, within the tolerances of the simplex method
    "doubtful",  # optimal by the relative errors, but perhaps only because its values are huge
    "certified",  # a finding has made further work pointless
    "cut short",  # by a limit or a request
    "out of work",  # at the end of a budget
    "diverged",  # no progress, far from an optimum
    "stalled",  # no progress, near one
    "failed the check",  # the program is solved, but not the user's problem
]

Strength = Literal["clear", "marginal", "without large bounds"]
# Where a candidate for a ray comes from. Presolve's counts as a vertex. An iterate is not worth projecting.
Origin = Literal["vertex", "interior point", "iterate"]

# A row's sum can be wrong by this share of its largest term through rounding alone.
ROUNDING = 1e-14


class Ray(NamedTuple):
    """A ray of the user's problem.

    A marginal ray is valid, but its margin is within the tolerance. A ray that holds only without the large
    bounds is no proof: the rounding of its sums, times a bound such as 1e15, may outweigh its margin.
    """

    claim: Claim
    vector: Doubles
    strength: Strength
    is_final: bool = False
    is_strict: bool = False
    is_sparse: bool = False
    relative_margin: float = 1.0


class FeasiblePoint(NamedTuple):
    x: Doubles
    primal: PrimalSide


Finding = Ray | FeasiblePoint
# What a look at an iterate has found, and how the attempt ends if that is the end of it.
Sighting = tuple[Ending | None, list[Finding]]


class Result(NamedTuple):
    """How an algorithm ended, with its best point: as one of its program, and as a checked answer.

    It `is_final` if it is a strict verdict on the user's problem. `work` is counted in entries touched. The
    other fields say what took part, for the choice of a remedy.
    """

    ending: Ending
    point: Point | None = None
    answer: Answer | None = None
    findings: tuple[Finding, ...] = ()
    basis: Basis | None = None
    ranging: Ranging | None = None
    is_final: bool = False
    work: float = 0.0
    system: str | None = None
    was_dual: bool = False
    has_dropped: bool = False


class Check:
    """Judges points and rays on the user's problem. It keeps nothing of what it has seen.

    An algorithm is given one, because it may stop only when the postsolved answer is good enough.
    """

    def __init__(self, presolved: Presolved, tolerance: float, run: Run) -> None:
        self.presolved, self.problem = presolved, presolved.problem
        self._tolerance, self._run = tolerance, run

    def answer(self, point: Point) -> Answer:
        """Postsolve a point of the program, and measure its errors."""
        clock = self._run.clock
        clock.charge(clock.current)
        point = self.presolved.undo(point)
        clock.charge("postsolve")
        answer = recompute_reduced_costs(self.problem, checked_answer(self.problem, *point), self._tolerance)
        clock.charge("check")
        return answer

    def strict_answer(self, point: Point) -> Answer | None:
        """Return the answer only if it passes the relative errors and the strict check."""
        answer, limit = self.answer(point), error_limit(self._tolerance)
        if max(answer.errors.primal, answer.errors.dual) > limit or (
            answer.errors.gap > limit and not is_gap_rounding(self.problem, answer.x, answer.y, answer.z)
        ):
            return None
        judged = strictness(self.problem, answer.x, answer.y, answer.z)
        self._run.clock.charge("check")
        return None if judged.fault else answer._replace(strictness=judged)

    def strict_ray(self, claim: Claim, candidate: Doubles) -> Ray | None:
        """Return the candidate, with 1 as its largest entry, only if it passes the strict check as it is."""
        ray = candidate / np.abs(candidate).max(initial=0.0) + 0.0
        if RAY_FAULTS[claim](self.problem, ray, strict=True):
            return None
        margin = FarkasCone(self.problem).trial(ray).relative_margin if claim == "infeasible" else 1.0
        return Ray(claim, ray, "clear", is_final=True, is_strict=True, is_sparse=True, relative_margin=margin)

    def ray(self, claim: Claim, candidate: Doubles, origin: Origin = "vertex") -> Ray | None:
        return checked_ray(self.problem, claim, candidate, origin, self._run)


def checked_ray(problem: Problem, claim: Claim, candidate: Doubles, origin: Origin, run: Run) -> Ray | None:
    """Clean a candidate for a ray of the problem, and judge it."""

    def cleaned_in(cone: Cone) -> Trial | None:
        if origin == "vertex":
            return cleaned_vertex(cone, candidate, run)
        return cleaned(cone, candidate, run, may_project=origin == "interior point")

    run.clock.charge(run.clock.current)
    cone, found = FarkasCone(problem) if claim == "infeasible" else RecessionCone(problem), None
    trial, tolerance = cleaned_in(cone), run.options.tolerance
    is_strict = trial is not None and not cone.fault(trial.vector, strict=True)
    if trial is not None and (is_strict or not cone.fault(trial.vector)):
        is_final = claim == "infeasible" and is_strict and trial.is_wide
        strength: Strength = "clear" if is_final or trial.margin > tolerance else "marginal"
        found = Ray(
            claim, trial.vector, strength, is_final, is_strict, origin == "vertex", trial.relative_margin
        )
    elif claim == "infeasible" and has_large_bounds(problem):
        variables = drop_large_bounds(problem.variable_lower, problem.variable_upper)
        if (trial := cleaned_in(FarkasCone(problem, variables=variables))) and trial.margin > tolerance:
            found = Ray(claim, trial.vector, "without large bounds")
    run.clock.charge("certify")
    return found


def feasible_point(problem: Problem, x: Doubles, tolerance: float) -> FeasiblePoint | None:
    """Return the point if it shows the problem to be feasible."""
    primal = measure_primal(problem, x)
    is_firm = is_firmly_feasible(problem, primal, error_limit(tolerance), ROUNDING)
    return FeasiblePoint(x, primal) if is_firm and primal.error.size <= tolerance else None


def is_decisive(finding: Finding | None) -> bool:
    return isinstance(finding, FeasiblePoint) or (finding is not None and finding.strength == "clear")
