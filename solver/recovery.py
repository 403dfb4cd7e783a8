"""The one policy for an attempt that ends without a verdict: what is tried next, and in which order.

Each remedy is tried once, from the start, until there is a verdict or the run is cut short.
"""

from contextlib import suppress
from enum import Enum

from mpdit.solver.certificates.divergence import Divergence
from mpdit.solver.evidence import Evidence
from mpdit.solver.iteration import Attempt, TooLargeError, iterate
from mpdit.solver.monitor import Ending
from mpdit.solver.run import CutShortError, Run
from mpdit.solver.setting import MORE_CAUTION, Setting
from mpdit.solver.stages import Stages
from mpdit.verification.optimality import error_limit


class Remedy(Enum):
    CERTIFICATE = "a search for a certificate"
    REGULARISATION = "more regularisation"
    OTHER_SYSTEM = "the other Newton system"
    LESS_PRESOLVE = "less presolve"
    NO_PRESOLVE = "no presolve"
    EVERYTHING = "no presolve, more regularisation and the other Newton system"


_NUMERICS = Remedy.REGULARISATION, Remedy.OTHER_SYSTEM
_PRESOLVE = Remedy.LESS_PRESOLVE, Remedy.NO_PRESOLVE

# How the first attempt ended: what the log says of it, and the remedies.
POLICY: dict[Ending, tuple[str, tuple[Remedy, ...]]] = {
    "lost": ("No optimum is in sight", (Remedy.CERTIFICATE, *_NUMERICS, *_PRESOLVE, Remedy.EVERYTHING)),
    "stuck": ("Progress has ended", (*_NUMERICS, Remedy.CERTIFICATE, *_PRESOLVE, Remedy.EVERYTHING)),
    "rejected": ("The answer fails the check", (*_PRESOLVE, *_NUMERICS, Remedy.CERTIFICATE)),
}


def settle(evidence: Evidence, run: Run) -> None:
    """Gather evidence until it amounts to a verdict, the remedies are used up or the run is cut short."""
    tolerance = run.options.tolerance
    setting = Setting(tolerance, error_limit(tolerance), "full" if run.options.presolve else "off")
    with suppress(CutShortError):
        first = _attempt(evidence, setting, run)
        trouble, remedies = POLICY.get(first.ending, ("", ()))
        has_searched = False
        for remedy in remedies:
            if evidence.has_optimum or evidence.rays:
                break
            changed = _changed(setting, remedy, first)
            if changed is None:
                continue
            run.poll()
            run.say(f"{trouble}; trying {remedy.value}")
            with suppress(TooLargeError):
                if remedy is Remedy.CERTIFICATE:
                    has_searched = True
                    _search(evidence, run, for_improving_ray=True)
                else:
                    _attempt(evidence, changed, run)
        if _needs_feasibility_settled(evidence) and not has_searched:
            _search(evidence, run, for_improving_ray=False)
        if evidence.verdict is None and not run.is_over():
            evidence.accept_faint_rays()


def _needs_feasibility_settled(evidence: Evidence) -> bool:
    """An improving ray proves nothing without a feasible point, and an optimum may owe its pass to its size."""
    if "infeasible" in evidence.rays or evidence.feasible is not None:
        return False
    return "unbounded" in evidence.rays or (evidence.has_optimum and evidence.doubts_its_optimum)


def _changed(setting: Setting, remedy: Remedy, first: Attempt) -> Setting | None:
    """None if the remedy would change nothing."""
    match remedy:
        case Remedy.REGULARISATION:
            return setting._replace(caution=MORE_CAUTION)
        case Remedy.OTHER_SYSTEM:
            return setting._replace(avoid=first.system)
        case Remedy.LESS_PRESOLVE:
            return setting._replace(presolve="cautious") if first.was_reduced else None
        case Remedy.NO_PRESOLVE:
            return setting._replace(presolve="off") if first.was_reduced else None
        case Remedy.EVERYTHING:
            return setting._replace(presolve="off", caution=MORE_CAUTION, avoid=first.system)
        case Remedy.CERTIFICATE:
            return setting


def _attempt(evidence: Evidence, setting: Setting, run: Run) -> Attempt:
    stages = Stages(evidence.problem, setting, run)
    if (reduction := stages.reduction) is not None and (claim := reduction.suspicion):
        candidate = reduction.suspected_ray()
        if candidate is not None and evidence.offer_ray(claim, candidate):
            return Attempt("found")
    attempt = iterate(stages, setting, run, Divergence(evidence))
    if attempt.answer is not None:
        evidence.offer_answer(attempt.answer, attempt.ending)
    return attempt


def _search(evidence: Evidence, run: Run, *, for_improving_ray: bool) -> None:
    from mpdit.solver.certificates import search

    with suppress(TooLargeError):
        search.settle_feasibility(evidence, run)
        if for_improving_ray and "infeasible" not in evidence.rays:
            search.find_improving_ray(evidence, run)
