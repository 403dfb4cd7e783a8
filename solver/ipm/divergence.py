"""Detects from diverging iterates that a problem may have no optimum, and tries them as rays.

The duals of an infeasible problem diverge along a Farkas ray, and the values of an unbounded one along an
improving ray. In both cases the dual objective ends up far above the primal one, which never happens near an
optimum. Until then, the test costs two comparisons for each iteration.
"""

from collections.abc import Callable, Iterator
from math import isfinite

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.certificates.check import Check, Ending, Finding, Sighting, is_decisive
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.presolve.program import Claim
from mpdit.solver.transform.working_form import WorkingForm


class Divergence:
    """Unless `is_patient` is set, values that diverge without giving an improving ray end the attempt.

    `probe` seeks a Farkas ray by other means. It is called once, at the first sign that there is one.
    """

    def __init__(
        self, form: WorkingForm, check: Check, probe: Callable[[], Sighting] | None, *, is_patient: bool
    ) -> None:
        self._form, self._check, self._probe, self._is_patient = form, check, probe, is_patient
        self._initial_size = 0.0
        self._trials = 0
        self._earlier: dict[Claim, Doubles] = {}

    def __call__(self, residuals: Residuals) -> Sighting:
        primal, dual = residuals.primal_objective, residuals.dual_objective
        self._initial_size = self._initial_size or 1 + max(abs(primal), abs(dual))
        excess, size = dual - primal, min(1 + abs(primal), 1 + abs(dual), self._initial_size)
        if not excess > constants.PROBE_RATIO * size:
            return None, []
        if not isfinite(excess):
            return "diverged", []
        ending: Ending | None = None
        findings: list[Finding] = []
        if self._probe is not None and (abs(dual) > abs(primal)) != self._form.is_dual:
            (ending, findings), self._probe = self._probe(), None
        if ending or not excess > constants.DIVERGENCE_RATIO * size:
            return ending, findings
        self._trials += 1
        gives_up = (
            self._trials >= constants.MAX_RAY_TRIALS and excess > constants.MAX_GROWTH * self._initial_size
        )
        for claim, candidate in self._candidates(residuals):
            findings += self._rays_near(claim, candidate)
            if any(map(is_decisive, findings)):
                return "certified", findings
            gives_up |= claim == "unbounded" and not self._is_patient
        return "diverged" if gives_up else None, findings

    def _candidates(self, residuals: Residuals) -> Iterator[tuple[Claim, Doubles]]:
        """Yield the duals and the values as rays of the user's problem, each if it is large enough."""
        standard, point = self._form.standard, residuals.point
        sides: tuple[tuple[Claim, float, Doubles, Doubles], ...] = (
            ("infeasible", residuals.dual_objective, standard.cost - residuals.column_residuals, point.x),
            ("unbounded", -residuals.primal_objective, standard.rhs - residuals.row_residuals, point.y),
        )
        for claim_of_form, margin, violations, partners in sides:
            if _is_nearly_a_ray(margin, violations, partners):
                claim, ray = self._form.undo_ray(claim_of_form, point.x, point.y, point.multipliers)
                yield claim, self._check.presolved.undo_ray(claim, ray)

    def _rays_near(self, claim: Claim, candidate: Doubles) -> list[Finding]:
        """Try the iterate as a ray, and also the last step, in which the costs and the bounds cancel."""
        earlier, self._earlier[claim] = self._earlier.get(claim), candidate
        rays = [self._check.ray(claim, candidate, "iterate")]
        if earlier is not None and not is_decisive(rays[0]):
            may_project = self._trials % constants.PROJECTION_INTERVAL == 0
            rays.append(
                self._check.ray(claim, candidate - earlier, "interior point" if may_project else "iterate")
            )
        return [ray for ray in rays if ray is not None]


def _is_nearly_a_ray(margin: float, violations: Doubles, partners: Doubles) -> bool:
    """Whether an iterate, taken as a ray with these violations, rules out points the size of `partners`."""
    return constants.MAX_RAY_VIOLATION * margin > float(np.abs(violations) @ np.abs(partners))
