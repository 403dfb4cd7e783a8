"""Which runs of HiGHS lead to a verdict with its proof.

HiGHS's "infeasible", "unbounded" and "infeasible or unbounded" only mean that there is no optimum to take.
Which of them is true is then settled by problems whose optimum is the certificate. An answer that fails the
check, or is far from strict, is sought again: with care, then also in better units, and last with any
collinear columns separated.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.base.errors import InputError
from mpdit.bridges.highs import without_huge_bounds
from mpdit.engines.checking import checked
from mpdit.engines.highs.refinement import refined_point
from mpdit.engines.highs.session import LIMITS, Outcome, Session
from mpdit.engines.highs.units import Units
from mpdit.engines.highs.vertex import basis_of, ranging_of
from mpdit.engines.request import Request
from mpdit.model.problem import Problem
from mpdit.model.solution import VERDICTS, Solution, Status
from mpdit.verification.auxiliary import least_violation, steepest_ray
from mpdit.verification.certificates import farkas_fault, improving_ray_fault
from mpdit.verification.limits import ABSOLUTE_LIMIT
from mpdit.verification.raw_dates import separation_of
from mpdit.verification.strict import strictness
from mpdit.verification.terms import sense_sign

if TYPE_CHECKING:
    from mpdit.verification.collinear import Separation

logger = logging.getLogger("mpdit.engines")

_NO_INTEGER_POINT = (
    "HiGHS finds that no point is both feasible and integral. That cannot be checked, since only an "
    "infeasible relaxation has a certificate"
)
_NODES_WITHOUT_PRESOLVE = 1000
# An answer that misses the strict check by more than this share of a sum's terms is worth another run.
_FAR_FROM_STRICT = 1e-10


class _Quality(IntEnum):
    REFUTED, ROUGH, SETTLED = range(3)


class _LimitError(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


def solve(problem: Problem, request: Request) -> Solution:
    is_integer = bool(problem.integer.any())
    session = Session(request, counts_nodes=is_integer)
    method = "branch-and-cut" if is_integer else "simplex"
    version = f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"
    logger.info("HiGHS %s, %s", version, method)
    claim = _Attempt(problem, session, careful=False).claim()
    if claim.message != _NO_INTEGER_POINT:
        claim = _improved(problem, claim, session)
    elif request.presolve:
        claim = _without_presolve(problem, session) or claim
    return replace(claim, method=method, iterations=session.iterations, versions={"highs": version})


def _improved(problem: Problem, claim: Solution, session: Session) -> Solution:
    """Solve again until an answer is settled. A rough one gives way only to another verdict."""
    remedies: dict[str, Callable[[Problem, Session], Solution]] = {
        "without presolve and more exactly": _with_care
    }
    if len(problem.cost) and not problem.integer.any():
        remedies["in other units"] = _in_other_units
        if (separation := separation_of(problem)) is not None:
            remedies["with nearly dependent columns separated"] = partial(_separated, separation)
    quality = _quality(problem, claim, session.request)
    for manner, remedy in remedies.items():
        if quality == _Quality.SETTLED:
            break
        lack = "the answer is not strict" if quality == _Quality.ROUGH else "no answer passes the check yet"
        logger.info("%s; solving again, %s", lack, manner)
        other = remedy(problem, session)
        found = _quality(problem, other, session.request)
        if quality == _Quality.REFUTED:
            is_pointless = other.x is None and other.status != "infeasible"
            claim = replace(claim, status=other.status, message=other.message) if is_pointless else other
            quality = found
        elif other.status not in VERDICTS and other.status != "stalled":
            break
        elif found == _Quality.SETTLED:
            return other
    return claim


def _quality(problem: Problem, claim: Solution, request: Request) -> _Quality:
    """A run that has reached a limit is settled too, since no other could go further."""
    verdict = checked(problem, replace(claim, basis=None), request.tolerance)
    if verdict.status == "stalled":
        return _Quality.REFUTED
    is_rough = verdict.strict is False
    if is_rough and verdict.status == "optimal" and verdict.x is not None:
        judged = strictness(problem, verdict.x, verdict.y, verdict.z)
        if verdict.y is not None and (found := separation_of(problem)) and found.fault(verdict.x, verdict.y):
            return _Quality.ROUGH
        # A second search for an integer point costs too much to spend on a violation that nobody would see.
        is_visible = verdict.bound is None or judged.violation.size > ABSOLUTE_LIMIT
        is_rough = is_visible and not judged.share <= _FAR_FROM_STRICT
    return _Quality.ROUGH if is_rough else _Quality.SETTLED


def _with_care(problem: Problem, session: Session) -> Solution:
    return _Attempt(problem, session, careful=True).claim()


def _in_other_units(problem: Problem, session: Session) -> Solution:
    try:
        with np.errstate(over="ignore"):
            units = Units(problem)
            return units.undo(_with_care(units.problem(), session))
    except InputError:  # its numbers span so much that some overflow
        return Solution(problem=problem, status="stalled")


def _separated(separation: "Separation", problem: Problem, session: Session) -> Solution:
    """Only an optimum is taken over, and without its basis, which doubles cannot hold."""
    claim = _in_other_units(separation.problem(), session)
    if claim.status != "optimal" or claim.x is None or claim.z is None:
        return Solution(problem=problem, status="stalled" if claim.status in VERDICTS else claim.status)
    x, z = separation.undo(claim.x), separation.undo_reduced_costs(claim.z)
    return replace(claim, problem=problem, x=x, z=z, basis=None, ranging=None)


def _without_presolve(problem: Problem, session: Session) -> Solution | None:
    """Look for an integer point once more, since HiGHS's presolve can lose them all when numbers are large.

    Without presolve, a search of a problem that has no such point may never end, so its nodes are limited.
    """
    logger.info("HiGHS finds no integer point; solving again, without presolve")
    request = session.request
    limit = session.iterations + _NODES_WITHOUT_PRESOLVE
    has_own_limit = request.iteration_limit is not None and request.iteration_limit < limit
    try:
        session.request = replace(
            request, presolve=False, iteration_limit=request.iteration_limit if has_own_limit else limit
        )
        claim = _Attempt(problem, session, careful=False).claim()
        if claim.x is not None and claim.status == "iteration_limit" and not has_own_limit:
            session.request = replace(request, presolve=False)  # there is a point, so the search is worth it
            claim = _Attempt(problem, session, careful=False).claim()
    finally:
        session.request = request
    return None if claim.x is None else claim


class _Attempt:
    def __init__(self, problem: Problem, session: Session, *, careful: bool) -> None:
        self._problem, self._session, self._careful = problem, session, careful

    def claim(self) -> Solution:
        problem = self._problem
        if not len(problem.cost):  # which HiGHS does not solve
            return self._without_variables()
        highs = self._run(problem)
        outcome = highs.getModelStatus()
        if outcome == Outcome.kOptimal or outcome in LIMITS:
            return self._point(highs, LIMITS.get(outcome, "optimal"))
        logger.info("HiGHS finds no optimum; looking for a certificate")
        try:
            return self._certificate(outcome)
        except _LimitError as limit:
            return Solution(problem=problem, status=limit.status)

    def _run(self, problem: Problem) -> Any:
        # A simplex method that starts from a huge bound loses all its digits. Leaving such bounds out is a
        # relaxation, so its optimum is the problem's if it passes the check.
        stated = problem if self._careful else without_huge_bounds(problem)
        return self._session.run(stated, careful=self._careful)

    def _finished(self, problem: Problem) -> Any:
        highs = self._run(problem)
        if status := LIMITS.get(highs.getModelStatus()):
            raise _LimitError(status)
        return highs

    def _point(self, highs: Any, status: Status) -> Solution:
        problem, point, info = self._problem, highs.getSolution(), highs.getInfo()
        claim = Solution(problem=problem, status=status)
        if problem.integer.any():
            has_point = info.primal_solution_status == highspy.kSolutionStatusFeasible
            bound = info.mip_dual_bound if info.valid else None
            return replace(claim, x=np.array(point.col_value) if has_point else None, bound=bound)
        if point.value_valid:
            claim = replace(claim, x=np.array(point.col_value))
        if point.value_valid and point.dual_valid:
            claim = replace(claim, y=np.array(point.row_dual), z=np.array(point.col_dual))
            if status == "optimal":
                x, y, z = refined_point(highs, problem)
                claim = replace(claim, x=x, y=y, z=z)
        if status == "optimal" and (basis := basis_of(highs)):
            claim = replace(claim, basis=basis, ranging=ranging_of(highs, problem, basis))
        return claim

    def _certificate(self, outcome: Any) -> Solution:
        """Infeasibility comes first: a problem with an improving ray and no feasible point is infeasible."""
        problem = self._problem
        x, farkas = self._optimum(least_violation(problem))
        if farkas is not None and not farkas_fault(problem, farkas):
            return Solution(problem=problem, status="infeasible", ray=farkas)
        x = None if x is None else x[: len(problem.cost)]

        is_integer = problem.integer.any()
        ray = self._improving_ray()
        if is_integer and (ray is not None or outcome != Outcome.kInfeasible):
            # Rational data: if the relaxation is unbounded, one integer point makes the problem so too.
            search = self._finished(problem.replace(cost=0.0))
            outcome, x = search.getModelStatus(), self._point(search, "stalled").x
        if is_integer and outcome == Outcome.kInfeasible:
            bound = sense_sign(problem) * np.inf
            return Solution(problem=problem, status="stalled", message=_NO_INTEGER_POINT, bound=bound)
        if ray is not None:
            return Solution(problem=problem, status="unbounded", x=x, ray=ray)
        message = "HiGHS finds no optimum, and no certificate that passes the check"
        return Solution(problem=problem, status="stalled", message=message)

    def _improving_ray(self) -> Doubles | None:
        ray = self._optimum(steepest_ray(self._problem))[0]
        return None if ray is None or improving_ray_fault(self._problem, ray) else ray

    def _optimum(self, auxiliary: Problem) -> tuple[Doubles | None, Doubles | None]:
        highs = self._finished(auxiliary)
        point = highs.getSolution()
        if point.value_valid and point.dual_valid:
            return refined_point(highs, auxiliary)[:2]
        return np.array(point.col_value) if point.value_valid else None, None

    def _without_variables(self) -> Solution:
        problem = self._problem
        ray = (problem.constraint_lower > 0).astype(float) - (problem.constraint_upper < 0)
        if ray.any():
            return Solution(problem=problem, status="infeasible", ray=ray)
        return Solution(problem=problem, status="optimal", x=np.empty(0), y=ray)
