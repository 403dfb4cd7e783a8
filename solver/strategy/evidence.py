"""What the attempts of a solve have established about the user's problem, and the verdict that follows."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

from mpdit.base.arrays import Doubles
from mpdit.model.options import DEFAULT_TOLERANCE, Options
from mpdit.model.problem import Problem
from mpdit.model.solution import Basis, Ranging, Status
from mpdit.solver.certificates.answer import Answer
from mpdit.solver.certificates.check import Ending, FeasiblePoint, Finding, Ray, Result
from mpdit.solver.presolve.program import Claim
from mpdit.verification.strict import strictness


class Evidence(NamedTuple):
    """It holds only what has passed its check, and never changes: each addition makes a new one.

    A marginal ray counts only when no attempt has found an optimum, because a model that is infeasible by the
    rounding of its data should get one. A ray that holds without the large bounds is no verdict, but it rules
    out an optimum of huge values. `crossing` names a record whose lower bound is above its upper bound.
    """

    problem: Problem
    crossing: str | None = None
    best: Answer | None = None
    has_optimum: bool = False
    doubts_optimum: bool = False
    feasible: FeasiblePoint | None = None
    rays: Mapping[Claim, Ray] = {}
    marginal_rays: Mapping[Claim, Ray] = {}
    ray_without_large_bounds: Doubles | None = None
    basis: Basis | None = None
    ranging: Ranging | None = None
    crossover_ending: Ending | None = None

    def including(self, result: Result) -> Self:
        """A final result replaces all that was known."""
        if result.is_final:
            answer, basis, ranging = result.answer, result.basis, result.ranging
            fresh = type(self)(self.problem, None, answer, answer is not None, basis=basis, ranging=ranging)
            return fresh.with_findings(result.findings)
        new, answer = self.with_findings(result.findings), result.answer
        is_optimal = result.ending in ("optimal", "doubtful")
        if answer is not None and (is_optimal or self.best is None or answer.error < self.best.error):
            return new._replace(
                best=answer, has_optimum=is_optimal, doubts_optimum=result.ending == "doubtful"
            )
        return new

    def after_crossover(self, result: Result | None, options: Options) -> Self:
        """An optimum that the clean-up fails on is withdrawn, unless the user has asked for less accuracy."""
        if result is None:
            return self
        new = self.including(result)._replace(crossover_ending=result.ending)
        is_withdrawn = result.ending == "stalled" and options.tolerance <= DEFAULT_TOLERANCE
        return new._replace(has_optimum=False) if is_withdrawn else new

    def without_loose_rays(self, options: Options) -> Self:
        """Where the clean-up has failed, the problem is so ill-conditioned that only a strict ray counts."""
        if self.crossover_ending != "stalled" or options.tolerance > DEFAULT_TOLERANCE:
            return self
        problem, feasible = self.problem, self.feasible
        return self._replace(
            rays={claim: ray for claim, ray in self.rays.items() if ray.is_strict},
            feasible=None if feasible is None or strictness(problem, feasible.x).fault else feasible,
        )

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        new = self
        for finding in findings:
            if isinstance(finding, FeasiblePoint):
                new = new._replace(feasible=finding)
            elif finding.strength == "clear":
                new = new._replace(rays={**new.rays, finding.claim: finding})
            elif finding.strength == "marginal":
                new = new._replace(marginal_rays={**new.marginal_rays, finding.claim: finding})
            else:
                new = new._replace(ray_without_large_bounds=finding.vector)
        return new

    def accepting_marginal_rays(self) -> Self:
        return self._replace(rays={**self.marginal_rays, **self.rays})

    @property
    def has_lead(self) -> bool:
        """Whether there is an optimum or a ray, so that another attempt would add nothing."""
        return self.has_optimum or bool(self.rays)

    @property
    def needs_feasibility_settled(self) -> bool:
        if "infeasible" in self.rays or self.feasible is not None:
            return False
        return "unbounded" in self.rays or self.doubts_optimum

    @property
    def is_settled(self) -> bool:
        return self.verdict is not None and not self.needs_feasibility_settled

    @property
    def verdict(self) -> Status | None:
        if "infeasible" in self.rays:
            return "infeasible"
        if "unbounded" in self.rays:
            return None if self.feasible is None else "unbounded"
        is_refuted = self.doubts_optimum and self.ray_without_large_bounds is not None
        return "optimal" if self.has_optimum and not is_refuted else None
