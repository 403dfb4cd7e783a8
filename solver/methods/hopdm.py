"""The higher-order primal-dual method: Mehrotra's predictor-corrector and Gondzio's centrality correctors."""

from collections.abc import Iterator
from math import log2, sqrt

import numpy as np

from mpdit.solver.form.standard import StandardForm
from mpdit.solver.interior._conditions import Conditions
from mpdit.solver.interior._point import Direction
from mpdit.solver.interior.directions import Directions
from mpdit.solver.interior.pace import Pace
from mpdit.solver.interior.start import mehrotra_start
from mpdit.solver.interior.steps import Steps, longest_steps, mehrotra_steps
from mpdit.solver.methods._targets import centred_targets, second_order_targets
from mpdit.solver.newton.system import NewtonSystem

# A predictor with steps shorter than this says little about the curvature, and counts for less.
TRUSTED_STEP = 1 / 3
# A corrector tries for steps this much longer, by pushing the products into this band around the target.
STRETCH, REACH, BAND = 1.5, 0.3, (0.1, 10)
# Correctors end when both steps are this long, or when one has not raised their product by this factor.
LONG_ENOUGH, LEAST_GAIN = 0.9, 1.01
FEWEST_CORRECTORS, MOST_CORRECTORS = 2, 6


def iterate(form: StandardForm, conditions: Conditions, system: NewtonSystem) -> Iterator[Steps]:
    point = mehrotra_start(form, system, conditions.team)
    conditions.measure(point)
    yield 0.0, 0.0
    search = Search(form, conditions, Directions(form, conditions, system), _correctors_worth_trying(system))
    pace = Pace(conditions.mu)
    while True:
        target = search.predict(conditions.mu)
        conditions.spare(*pace.shares_to_spare(conditions.mu, target))
        search.correct(target)
        steps = search.take_steps()
        pace.advance(steps)
        conditions.measure(point)
        yield steps


def _correctors_worth_trying(system: NewtonSystem) -> int:
    """One more for each doubling of the factorisation's cost over that of a solve."""
    return min(FEWEST_CORRECTORS + int(log2(max(system.solves_per_update / 4, 1))), MOST_CORRECTORS)


class Search:
    """The best direction found so far from the point, and the products that it aims at."""

    def __init__(self, form: StandardForm, at: Conditions, directions: Directions, correctors: int) -> None:
        self._point, self._directions, self._correctors = at.point, directions, correctors
        self._direction, self._trial = Direction(form, at.team), Direction(form, at.team)
        self._targets, self._trial_targets = np.zeros((2, len(form.bounds)))

    def predict(self, mu: float) -> float:
        """Aim straight at the optimum. Returns the μ to aim at instead: the lower, the better this went."""
        self._directions.linearise()
        self._targets.fill(0.0)
        self._directions.solve(self._targets, self._direction)
        reached = self._point.mu_after(self._direction, *longest_steps(self._direction))
        if not reached > 0:
            return 0.0
        return mu * (reached / mu) ** 3 if reached < mu else mu

    def correct(self, target: float) -> None:
        primal, dual = longest_steps(self._direction)
        trust = min(sqrt(max(primal * dual, 0.0)) / TRUSTED_STEP, 1.0)
        second_order_targets(self._direction, target, trust, self._targets)
        self._directions.solve(self._targets, self._direction)
        for _ in range(self._correctors):
            if not self._centre(target):
                break

    def _centre(self, target: float) -> bool:
        """Try one centrality corrector, and keep it if it lengthens the steps."""
        primal, dual = longest_steps(self._direction)
        if min(primal, dual) >= LONG_ENOUGH:
            return False
        hoped = min(STRETCH * primal + REACH, 1.0), min(STRETCH * dual + REACH, 1.0)
        band = BAND[0] * target, BAND[1] * target
        centred_targets(self._point, self._direction, *hoped, *band, self._targets, self._trial_targets)
        self._directions.solve(self._trial_targets, self._trial)
        new_primal, new_dual = longest_steps(self._trial)
        if not new_primal * new_dual >= LEAST_GAIN * primal * dual:
            return False
        self._direction, self._trial = self._trial, self._direction
        self._targets, self._trial_targets = self._trial_targets, self._targets
        return True

    def take_steps(self) -> Steps:
        if not self._directions.polish(self._targets, self._direction):
            return 0.0, 0.0
        steps = mehrotra_steps(self._point, self._direction)
        self._point.move(self._direction, *steps)
        return steps
