"""The higher-order primal-dual method: Mehrotra's predictor-corrector and Gondzio's centrality correctors.

All directions of an iteration share one factorisation. They differ in their targets t for the products of the
bound slacks s and the multipliers z (see `shared/_residuals.pyx`):

    predictor                t = 0
    second-order corrector   t = σ μ − weight · ds dz,  where ds and dz are the predictor's
    centrality corrector     a change of t that moves the outlying products towards σ μ
"""

from collections.abc import Iterator
from math import log2, sqrt

import numpy as np

from mpdit.solver.ipm.methods._correctors import Correctors
from mpdit.solver.ipm.shared import constants
from mpdit.solver.ipm.shared._point import Direction
from mpdit.solver.ipm.shared._residuals import Residuals
from mpdit.solver.ipm.shared.damping import ResidualDamping
from mpdit.solver.ipm.shared.directions import Directions
from mpdit.solver.ipm.shared.recentring import Recentring
from mpdit.solver.ipm.shared.steps import Steps, longest_steps, mehrotra_steps
from mpdit.solver.kkt.system import System
from mpdit.solver.transform.standard import StandardForm


def iterate(form: StandardForm, residuals: Residuals, system: System, _log: object) -> Iterator[Steps]:
    point = residuals.point
    method = PredictorCorrector(form, residuals, system)
    damping, recentring = ResidualDamping(residuals.mu), Recentring(form, residuals)
    while True:
        target = method.predict(residuals.mu)
        residuals.damp(*damping.fractions_to_keep(residuals.mu, target))
        method.correct(target)
        steps = method.take_steps()
        damping.advance(steps)
        residuals.update(point)
        yield steps
        if recentring.is_applied_after(steps):
            damping = ResidualDamping(residuals.mu)


def _max_correctors(system: System) -> int:
    """Allow one more corrector for each doubling of a factorisation's cost relative to that of a solve."""
    doublings = int(log2(max(system.solves_per_update / 2, 1)))
    return min(constants.MIN_CORRECTORS + doublings, constants.MAX_CORRECTORS)


def _trial_step(step: float) -> float:
    return min(constants.TRIAL_STEP_FACTOR * step + constants.TRIAL_STEP_INCREMENT, 1.0)


class PredictorCorrector:
    """Holds the best direction found so far at the current point."""

    def __init__(self, form: StandardForm, residuals: Residuals, system: System) -> None:
        self._point, self._directions = residuals.point, Directions(form, residuals, system)
        self._direction, self._targets = Direction(form, residuals.team), np.zeros(len(form.bounds))
        self._correctors, self._system = Correctors(residuals, self._direction), system
        self._mu = self._last_mu = 0.0

    def predict(self, mu: float) -> float:
        """Compute the affine-scaling direction, and return the target σ μ that its progress suggests."""
        self._last_mu, self._mu = self._mu, mu
        self._directions.factorise()
        self._targets.fill(0.0)
        self._directions.solve(self._targets, self._direction)
        reached = self._point.mu_after(self._direction, *longest_steps(self._direction))
        if not reached > 0:
            return 0.0
        return mu * min(min(reached / mu, 1) ** constants.CENTRING_POWER, constants.MAX_CENTRING)

    def correct(self, target: float) -> None:
        """Add Mehrotra's second-order correction, damped when the predictor's steps were short.

        Then add centrality correctors for as long as they lengthen the steps enough.
        """
        primal, dual = longest_steps(self._direction)
        weight = min(sqrt(max(primal * dual, 0.0)) / constants.FULL_CORRECTION_STEP, 1.0)
        carry = constants.CARRIED_SHARE * min(self._mu / self._last_mu, 1) if self._last_mu > 0 else 0.0
        self._correctors.second_order_targets(target, weight, carry * (1 - min(primal, dual)), self._targets)
        self._directions.solve(self._targets, self._direction)
        for _ in range(_max_correctors(self._system)):
            if self._centre(target) < constants.MIN_GAIN_TO_CONTINUE:
                break

    def _centre(self, target: float) -> float:
        """Try one centrality corrector at its best weights. Returns the gain in the product of the steps."""
        primal, dual = longest_steps(self._direction)
        if min(primal, dual) >= constants.SUFFICIENT_STEP or not primal * dual > 0:
            return 1
        correctors, trial_steps = self._correctors, (_trial_step(primal), _trial_step(dual))
        target += constants.REMAINING_SHARE * (1 - min(trial_steps)) * self._mu
        correctors.aim(
            *trial_steps, constants.MIN_PRODUCT_RATIO * target, constants.MAX_PRODUCT_RATIO * target
        )
        self._directions.solve_system(correctors.column_rhs, correctors.row_rhs, correctors.dx, correctors.dy)
        (primal_weight, new_primal), (dual_weight, new_dual) = correctors.best_weights()
        if not (gain := new_primal * new_dual / (primal * dual)) >= constants.MIN_CORRECTOR_GAIN:
            return 1
        correctors.add(primal_weight, dual_weight)
        self._directions.allow_for(correctors.column_rhs, correctors.dx, primal_weight, dual_weight)
        return gain

    def take_steps(self) -> Steps:
        if not self._directions.refine_final(
            self._targets, self._direction, self._correctors.implied_targets
        ):
            return 0.0, 0.0
        steps = mehrotra_steps(self._point, self._direction)
        self._point.move(self._direction, *steps)
        return steps
