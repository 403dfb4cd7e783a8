"""Turns a vector that is nearly a ray into a true ray with few entries, the largest of which is 1.

Small entries are dropped first. If that is not enough, the remaining sign violations are projected out.
"""

from collections.abc import Iterator

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.solver.certificates.cones import EXACT, Cone, Trial
from mpdit.solver.runtime.run import Run
from mpdit.verification._scales import size_range

# Entries below these fractions of the largest are dropped. The largest threshold is tried first.
DROP_THRESHOLDS = 1e-2, 1e-5, 1e-8, 1e-11, 1e-14, 0.0
DROP_THRESHOLDS_BEFORE_PROJECTION = 1e-8, 1e-13, 0.0
# A vector is projected only if its sign violations are below this fraction of its terms.
MAX_VIOLATION_TO_PROJECT = 1e-4
# A projection may move a sum by this many times the worst violation, up to this fraction of its terms.
MOVE_FACTOR, MAX_MOVE = 100, 1e-3
# An entry that a projection shrinks to this fraction of its value becomes zero.
ZERO_FACTOR = 1e-7
MAX_PROJECTIONS = 8
# Rounding to this many decimals makes whole multiples exact.
DECIMALS = 9
# A smaller entry of a basis's ray may be the rounding of postsolve.
SMALLEST_EXACT_ENTRY = 1e-11


def cleaned(cone: Cone, candidate: Doubles, run: Run, *, may_project: bool = True) -> Trial | None:
    """A ray near the candidate, or None if none is found."""
    start = _normalised(candidate.clip(*cone.signs))
    if start is None:
        return None
    for ray in _sparsified(cone, start, DROP_THRESHOLDS):
        if trial := _rounded_or_not(cone, ray):
            return trial
    if may_project:
        for ray in _sparsified(cone, start, DROP_THRESHOLDS_BEFORE_PROJECTION):
            if (projected := _projected(cone, ray, run)) is not None:
                return cleaned(cone, projected, run, may_project=False)
    return None


def cleaned_vertex(cone: Cone, candidate: Doubles, run: Run) -> Trial | None:
    """The ray of a basis, or of presolve, is mostly exact and has nothing to drop."""
    ray = _normalised(candidate.clip(*cone.signs))
    if (
        ray is not None
        and size_range(ray)[0] > SMALLEST_EXACT_ENTRY
        and (trial := _rounded_or_not(cone, ray))
    ):
        return trial
    return cleaned(cone, candidate, run)


def _rounded_or_not(cone: Cone, ray: Doubles) -> Trial | None:
    """Rounding is kept only if it leaves the signs as exact as they were."""
    trial, rounded = cone.trial(ray), ray.round(DECIMALS) + 0.0
    if trial.violation <= MAX_VIOLATION_TO_PROJECT and (rounded != ray).any():
        other = cone.trial(rounded)
        if other.proves and (other.violation <= max(trial.violation, EXACT) or not trial.proves):
            return other
    return trial if trial.proves else None


def _normalised(ray: Doubles) -> Doubles | None:
    largest = float(np.abs(ray).max(initial=0.0))
    return ray / largest + 0.0 if 0 < largest < np.inf else None


def _sparsified(cone: Cone, ray: Doubles, thresholds: tuple[float, ...]) -> Iterator[Doubles]:
    """Yield the ray without its smallest entries, for each threshold that keeps more than the last."""
    sizes = np.abs(ray) * cone.weights
    largest, kept = sizes.max(), 0
    for threshold in thresholds:
        keeps = sizes > threshold * largest
        if (count := int(keeps.sum())) > kept and (rest := _normalised(ray * keeps)) is not None:
            kept = count
            yield rest


def _projected(cone: Cone, ray: Doubles, run: Run) -> Doubles | None:
    """Remove the sign violations by the least relative change of the entries.

    Entries that belong to no ray shrink to zero. A sum with the right sign may change in proportion to its
    distance from zero. Some then cross zero, so the projection is repeated.
    """
    from mpdit.solver.certificates.projection import projection_factors  # SciPy's matrices load slowly

    is_free = np.isinf(cone.image_signs[0]) & np.isinf(cone.image_signs[1])
    for _ in range(MAX_PROJECTIONS):
        image = cone.image(ray)
        violations = cone.violations(image)
        errors = np.abs(violations)
        if not (
            cone.margin(ray, image)[0] > 0
            and 0 < errors.sum() <= MAX_VIOLATION_TO_PROJECT * image.sizes.sum()
        ):
            break
        max_move = min(MOVE_FACTOR * float(image.relative(errors).max()), MAX_MOVE)
        weights = image.relative(np.abs(image.sums) - errors) / max_move
        held = (weights < 1) & (image.sizes > 0) & ~is_free
        if (
            factors := projection_factors(cone.matrix, held, ray, image.sizes, violations, weights, run)
        ) is None:
            break
        moved = _normalised((ray * factors * (np.abs(factors) > ZERO_FACTOR)).clip(*cone.signs))
        if moved is None:
            break
        if cone.trial(ray := moved).proves:
            return ray
    return None
