"""The one policy for an attempt that ends without a verdict: what is tried next, and in which order.

Each remedy is tried once, from the start, until there is a verdict or the run is cut short.
"""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum

from mpdit.model.problem import Problem
from mpdit.solver.certificates.check import Ending, Finding, Result
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.runtime.attempt_options import MORE_REGULARISATION, AttemptOptions
from mpdit.solver.runtime.run import CutShortError, Run
from mpdit.solver.strategy import certificate_search as search
from mpdit.solver.strategy.basis_search import cross_over
from mpdit.solver.strategy.choice import run_algorithm
from mpdit.solver.strategy.evidence import Evidence
from mpdit.solver.transform.large_bounds import LARGE_BOUND, has_large_bounds
from mpdit.solver.transform.presolved import Presolved


class Remedy(Enum):
    CERTIFICATE = "a search for a certificate"
    REGULARISATION = "more regularisation"
    OTHER_SYSTEM = "the other Newton system"
    LESS_PRESOLVE = "less presolve"
    NO_PRESOLVE = "no presolve"
    EVERYTHING = "no presolve, more regularisation and the other Newton system"
    DUAL_FORM = "the dual form"


_NUMERICS = Remedy.REGULARISATION, Remedy.OTHER_SYSTEM
_PRESOLVE = Remedy.LESS_PRESOLVE, Remedy.NO_PRESOLVE
_LAST = Remedy.EVERYTHING, Remedy.DUAL_FORM

# How the first attempt ended: what the log says of it, and the remedies.
POLICY: dict[Ending, tuple[str, tuple[Remedy, ...]]] = {
    "diverged": ("No optimum is in sight", (Remedy.CERTIFICATE, *_NUMERICS, *_PRESOLVE, *_LAST)),
    "stalled": ("Progress has ended", (*_NUMERICS, Remedy.CERTIFICATE, *_PRESOLVE, *_LAST)),
    "failed the check": (
        "The answer fails the check",
        (*_PRESOLVE, *_NUMERICS, Remedy.CERTIFICATE, Remedy.DUAL_FORM),
    ),
}


def recover(
    evidence: Evidence, presolved: Presolved, attempt: AttemptOptions, first: Result, run: Run
) -> Evidence:
    """Add evidence until it amounts to a verdict, the remedies are used up or the run is cut short."""
    recovery = _Recovery(evidence, presolved, attempt, run)
    with suppress(CutShortError):
        recovery.try_remedies(attempt, first)
        recovery.complete_proof()
    return recovery.evidence


class _Recovery:
    """Keeps the latest presolved program, so that presolve runs again only if a remedy changes it."""

    def __init__(self, evidence: Evidence, presolved: Presolved, attempt: AttemptOptions, run: Run) -> None:
        self.evidence, self._run = evidence, run
        self._presolved, self._presolved_for = presolved, (attempt.presolve, attempt.keeps_large_bounds)
        self._has_minimised_violation = False

    def try_remedies(self, attempt: AttemptOptions, first: Result) -> None:
        """Remedies apply to the plain attempt. If the first took a short cut, the plain one comes first."""
        if attempt.method == "simplex":
            self._run.poll()
            if self.evidence.has_lead:
                return
            self._run.log("The simplex method has no verdict; trying the interior-point method")
            first = self._attempt(attempt := attempt._replace(method="hopdm"))
        first = self._with_large_bounds(attempt, first)
        if first.ending not in POLICY:
            return
        may_change_form = attempt.form == "auto"
        form = "primal" if may_change_form else attempt.form
        attempt = attempt._replace(form=form, drops_inactive=False, keeps_large_bounds=True)
        if (leaves_dual := may_change_form and first.was_dual) or first.has_dropped:
            self._announce(first, "the primal form" if leaves_dual else "with every constraint")
            with suppress(TooLargeError):
                short_cut = attempt._replace(keeps_large_bounds=not has_large_bounds(self.evidence.problem))
                first = self._with_large_bounds(short_cut, self._attempt(short_cut))
        was_reduced = self._presolved.reduction is not None or self._presolved.folding is not None
        for remedy in POLICY[first.ending][1] if first.ending in POLICY else ():
            if self.evidence.has_lead:
                return
            changed = _changed(attempt, remedy, first.system, was_reduced)
            if changed is None or (remedy is Remedy.DUAL_FORM and (leaves_dual or not may_change_form)):
                continue
            self._announce(first, remedy.value)
            with suppress(TooLargeError):
                self._find_either_ray() if remedy is Remedy.CERTIFICATE else self._attempt(changed)

    def complete_proof(self) -> None:
        """An improving ray proves nothing without a feasible point, and an optimum may pass by its size."""
        if self.evidence.needs_feasibility_settled and not self._has_minimised_violation:
            with suppress(TooLargeError):
                self._search(search.least_violation_findings)
        if self.evidence.verdict is None and not self._run.is_over():
            self.evidence = self.evidence.accepting_marginal_rays()
            if self.evidence.verdict is None and "unbounded" in self.evidence.rays:
                with suppress(TooLargeError):
                    self._search(search.small_point_findings)

    def _with_large_bounds(self, attempt: AttemptOptions, result: Result) -> Result:
        if attempt.keeps_large_bounds or self.evidence.has_lead:
            return result
        self._run.poll()
        self._run.log(f"Bounds of {LARGE_BOUND:.0e} or more may bind; starting again with them")
        return self._attempt(attempt._replace(keeps_large_bounds=True))

    def _announce(self, result: Result, remedy: str) -> None:
        self._run.poll()
        self._run.log(f"{POLICY[result.ending][0]}; trying {remedy}")

    def _attempt(self, attempt: AttemptOptions) -> Result:
        if self._presolved_for != (wanted := (attempt.presolve, attempt.keeps_large_bounds)):
            self._presolved, self._presolved_for = (
                Presolved(self.evidence.problem, attempt, self._run),
                wanted,
            )
        result = run_algorithm(self._presolved, attempt, self._run)
        self.evidence = self.evidence.including(result)
        if result.ending in ("optimal", "doubtful", "basis"):
            found = cross_over(self._presolved, result, self._run)
            self.evidence = self.evidence.after_crossover(found, self._run.options)
        return result

    def _find_either_ray(self) -> None:
        self._has_minimised_violation = True
        self._search(search.least_violation_findings)
        if "infeasible" not in self.evidence.rays:
            self._search(search.improving_ray_findings)

    def _search(self, findings_of: Callable[[Problem, Run], list[Finding]]) -> None:
        self.evidence = self.evidence.with_findings(findings_of(self.evidence.problem, self._run))


def _changed(
    attempt: AttemptOptions, remedy: Remedy, system: str | None, was_reduced: bool
) -> AttemptOptions | None:
    """Return None if the remedy would change nothing."""
    match remedy:
        case Remedy.REGULARISATION:
            return attempt._replace(regularisation=MORE_REGULARISATION)
        case Remedy.OTHER_SYSTEM:
            return attempt._replace(avoid=system)
        case Remedy.LESS_PRESOLVE:
            return attempt._replace(presolve="cautious") if was_reduced else None
        case Remedy.NO_PRESOLVE:
            return attempt._replace(presolve="off") if was_reduced else None
        case Remedy.EVERYTHING:
            return attempt._replace(presolve="off", regularisation=MORE_REGULARISATION, avoid=system)
        case Remedy.DUAL_FORM:
            return attempt._replace(form="dual")
        case Remedy.CERTIFICATE:
            return attempt
