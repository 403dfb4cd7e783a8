"""Whether a record stands at a bound, and its figures without an interior point's dust.

An interior point ends with distance × price near zero for each bound, but with neither exactly zero. Which
of the two is the dust is told by which is the smaller, each against its typical size among the records.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpdit.arrays import Doubles, Flags

WORDS = ("between", "at lower", "at upper", "fixed", "below lower", "above upper")
BETWEEN, AT_LOWER, AT_UPPER, FIXED, BELOW, ABOVE = range(len(WORDS))

# Shares of a typical figure: what is dust whatever else is known, and the most that is cleaned away, which
# grows with the solution's error.
_DUST = 1e-9
_MOST_DUST = 1e-8
_PRICE_DUST = 1e-7
_CLEANED = 1e-5, 1e-2
_CLEANED_PER_ERROR = 1e3
_LEAST_PRICE_SCALE = 1e-3
# A violation below this share of the bound is within what a verdict allows.
_ALLOWED = 1e-6
_NOISE_RATIO = 30
_SAMPLE = 10_000


class Standing(NamedTuple):
    state: NDArray[np.int8]
    value: Doubles
    price: Doubles | None


def standing(
    value: Doubles, lower: Doubles, upper: Doubles, price: Doubles | None, error: float | None
) -> Standing:
    """`price` is the dual as a minimisation has it, and `error` the largest relative one of an optimum.

    It is None for any other point, whose prices say nothing of where a record stands.
    """
    is_optimal = error is not None
    most_cleaned = min(max(_CLEANED_PER_ERROR * (error or 0.0), _CLEANED[0]), _CLEANED[1])
    is_lower = value - lower <= upper - value
    bound = np.where(is_lower, lower, upper)
    distance = np.where(is_lower, value - lower, upper - value)
    size = np.where(np.isfinite(bound), np.abs(bound), 0.0)
    dust = _DUST * min(1.0, np.abs(value).max(initial=0.0))
    is_near = distance <= dust + _DUST * size
    is_fixed = lower == upper
    if is_optimal and price is not None:
        pressure = np.where(is_lower, price, -price)
        usual_distance = _typical(
            np.abs(value), ~is_near & (distance > np.abs(price)) & (np.abs(value) > dust)
        )
        usual_price = _typical(np.abs(price), (distance < np.abs(price)) & (np.abs(price) > _PRICE_DUST))
        is_near |= (distance * usual_price < pressure * usual_distance) & (
            distance <= most_cleaned * (size + usual_distance)
        )
        # Records without a price can carry dust too, but not much more than those with one.
        noise = _NOISE_RATIO * np.abs(distance[is_near | is_fixed]).max(initial=0.0)
        dust = max(dust, min(noise, _MOST_DUST * usual_distance))
        is_near |= distance <= dust
        is_idle = ~is_near & ~is_fixed & (np.abs(price) <= most_cleaned * usual_price)
        least = _PRICE_DUST * min(usual_price, max(np.abs(price).max(initial=0.0), _LEAST_PRICE_SCALE))
        price = np.where(is_idle | (np.abs(price) <= least), 0.0, price)

    state = np.where(is_near, np.where(is_lower, AT_LOWER, AT_UPPER), BETWEEN).astype(np.int8)
    state[is_fixed] = FIXED
    if not is_optimal:
        is_outside = distance < -_ALLOWED * (1 + size)
        state[is_outside] = np.where(is_lower[is_outside], BELOW, ABOVE)
    clean = np.where(is_at_bound(state), bound, np.where(np.abs(value) <= dust, 0.0, value))
    return Standing(state, clean, price)


def is_at_bound(state: NDArray[np.int8]) -> Flags:
    return (state >= AT_LOWER) & (state <= FIXED)


def _typical(sizes: Doubles, chosen: Flags) -> float:
    sizes = sizes[chosen]
    return float(np.median(sizes[:: len(sizes) // _SAMPLE + 1])) if len(sizes) else 1.0
