"""The one policy for an attempt that ends without a verdict: what is tried next, and in which order.

Each remedy is tried once, from the start, until there is a verdict or the run is cut short.
"""

from contextlib import suppress
from enum import Enum

from mpdit.solver.certificates import search
from mpdit.solver.certificates.divergence import Divergence
from mpdit.solver.evidence import Evidence
from mpdit.solver.far_bounds import FAR, has_far_bounds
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
        first = _first_attempt(evidence, setting, run)
        if first.ending in POLICY:
            _recover(evidence, setting, first, run)
        if evidence.needs_feasibility_settled:
            with suppress(TooLargeError):
                search.settle_feasibility(evidence, run)
        if evidence.verdict is None and not run.is_over():
            evidence.accept_faint_rays()
            if evidence.verdict is None and "unbounded" in evidence.rays:
                with suppress(TooLargeError):
                    search.find_small_point(evidence, run)


def _first_attempt(evidence: Evidence, setting: Setting, run: Run) -> Attempt:
    if has_far_bounds(evidence.problem):
        attempt = _attempt(evidence, setting._replace(keeps_far_bounds=False), run)
        if evidence.has_optimum or evidence.rays:
            return attempt
        run.poll()
        run.say(f"Bounds of {FAR:.0e} or more may bind; starting again with them")
    return _attempt(evidence, setting, run)


def _recover(evidence: Evidence, setting: Setting, first: Attempt, run: Run) -> None:
    trouble, remedies = POLICY[first.ending]
    for remedy in remedies:
        if evidence.has_optimum or evidence.rays:
            return
        if (changed := _changed(setting, remedy, first)) is None:
            continue
        run.poll()
        run.say(f"{trouble}; trying {remedy.value}")
        with suppress(TooLargeError):
            if remedy is Remedy.CERTIFICATE:
                search.find_either_ray(evidence, run)
            else:
                _attempt(evidence, changed, run)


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
        if claim == "unbounded" and not setting.keeps_far_bounds:
            return Attempt("lost")
    attempt = iterate(stages, setting, run, Divergence(evidence, is_patient=setting.keeps_far_bounds))
    if attempt.answer is not None:
        evidence.offer_answer(attempt.answer, attempt.ending)
    return attempt
