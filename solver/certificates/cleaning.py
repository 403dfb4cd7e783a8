"""Turns a vector that is nearly a ray into one that is, with few entries and the largest of them 1."""

from collections.abc import Iterator

import numpy as np

from mpdit.arrays import Doubles, Flags
from mpdit.solver.certificates.cones import NOISE, Cone, Image
from mpdit.solver.certificates.projection import null_shares
from mpdit.solver.run import Run

# Entries below these shares of the largest are dropped, the boldest cut first.
CUTS = 1e-2, 1e-5, 1e-8, 1e-11, 1e-14, 0.0
CUTS_BEFORE_PROJECTION = 1e-6, 1e-11, 0.0
# Only a vector whose slips are below this share of its terms is worth projecting.
PROMISING = 1e-4
# A sum below this share of its terms is meant to be zero, and an entry that a projection shrinks so is.
VANISHING = 1e-7
MOST_PROJECTIONS = 8
# Rounding to so many decimals makes whole multiples exact.
DECIMALS = 9


def cleaned(cone: Cone, candidate: Doubles, run: Run, *, may_project: bool = True) -> Doubles | None:
    """None if no ray is found near the candidate."""
    start = _normalised(candidate.clip(*cone.signs))
    if start is None:
        return None
    for ray in _cut(cone, start, CUTS):
        for trial in ray.round(DECIMALS) + 0.0, ray:
            if cone.proves(trial, cone.image(trial)):
                return trial
    if may_project:
        for ray in _cut(cone, start, CUTS_BEFORE_PROJECTION):
            # Holding the small sums at once saves rounds, but asks too much of nearly dependent rows.
            for small in VANISHING, 0.0:
                if (projected := _projected(cone, ray, small, run)) is not None:
                    return cleaned(cone, projected, run, may_project=False)
    return None


def _normalised(ray: Doubles) -> Doubles | None:
    largest = float(np.abs(ray).max(initial=0.0))
    return ray / largest + 0.0 if 0 < largest < np.inf else None


def _cut(cone: Cone, ray: Doubles, shares: tuple[float, ...]) -> Iterator[Doubles]:
    """The ray without its smallest entries, for each share that keeps more of them than the one before."""
    sizes = np.abs(ray) * cone.weights
    largest, kept = sizes.max(), 0
    for share in shares:
        keeps = sizes > share * largest
        if (count := np.count_nonzero(keeps)) > kept and (rest := _normalised(ray * keeps)) is not None:
            kept = count
            yield rest


def _projected(cone: Cone, ray: Doubles, small: float, run: Run) -> Doubles | None:
    """Makes the sums zero that have a wrong sign or are `small`, by the least relative change of the entries.

    Entries that belong to no ray shrink to nothing. That can upset further sums, which are then held too.
    """
    image = cone.image(ray)
    held = np.zeros(len(image.sums), np.bool_)
    for _ in range(MOST_PROJECTIONS):
        if not (cone.margin(ray, image) > 0 and image.slips.sum() <= PROMISING * image.sizes.sum()):
            break
        held = (held | _should_vanish(image, small)) & (image.sizes > 0)
        if not held.any() or (shares := null_shares(cone.matrix, held, ray, image.sizes, run)) is None:
            break
        moved = _normalised((ray * shares * (np.abs(shares) > VANISHING)).clip(*cone.signs))
        if moved is None:
            break
        ray, image = moved, cone.image(moved)
        if cone.proves(ray, image):
            return ray
    return None


def _should_vanish(image: Image, small: float) -> Flags:
    return (image.slips > NOISE * image.sizes) | (np.abs(image.sums) <= small * image.sizes)
