"""Whether a record is at a bound, and its figures without the tiny residues that an interior point leaves.

An interior point ends with distance × price near zero for each bound, but with neither exactly zero. The
smaller of the two, each relative to its typical size among the records, is the one that counts as zero.

A basis says which records are at a bound, so with one only the rounding of the arithmetic is cleaned away.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Flags
from mpdit.model.solution import BASIS_WORDS, Codes

WORDS = ("between", "at lower", "at upper", "fixed", "below lower", "above upper", "unknown")
BETWEEN, AT_LOWER, AT_UPPER, FIXED, BELOW, ABOVE, UNKNOWN = range(len(WORDS))

# Shares of a typical figure: what is negligible whatever else is known, and the most that is cleaned away,
# which grows with the solution's error.
_NEGLIGIBLE = 1e-9
_MAX_NEGLIGIBLE = 1e-8
_NEGLIGIBLE_PRICE = 1e-7
_ROUNDING = 1e-12
_CLEANED = 1e-5, 1e-2
_CLEANED_PER_ERROR = 1e3
_MIN_PRICE_SCALE = 1e-3
# A violation below this share of the bound is within what a verdict allows.
_ALLOWED = 1e-6
_NOISE_RATIO = 30
_SAMPLE = 10_000
BASIC, _NONBASIC_LOWER, _NONBASIC_UPPER = map(BASIS_WORDS.index, ("basic", "lower", "upper"))


class States(NamedTuple):
    state: NDArray[np.int8]
    value: Doubles
    price: Doubles | None


def estimated(
    value: Doubles, lower: Doubles, upper: Doubles, price: Doubles | None, error: float | None
) -> States:
    """`price` is the dual as a minimisation has it, and `error` the largest relative one of an optimum.

    It is None for any other point, whose prices say nothing of where a record stands.
    """
    value_size, above, below = np.abs(value), value - lower, upper - value
    is_lower = above <= below
    bound = np.where(is_lower, lower, upper)
    distance = np.minimum(above, below)
    size = np.where(np.isfinite(bound), np.abs(bound), 0.0)
    cutoff = _NEGLIGIBLE * min(1.0, value_size.max(initial=0.0))
    is_near = distance <= cutoff + _NEGLIGIBLE * size
    is_fixed = lower == upper
    if error is not None and price is not None:
        max_cleaned = min(max(_CLEANED_PER_ERROR * error, _CLEANED[0]), _CLEANED[1])
        pressure, price_size = np.where(is_lower, price, -price), np.abs(price)
        usual_distance = _typical(value_size, ~is_near & (distance > price_size) & (value_size > cutoff))
        usual_price = _typical(price_size, (distance < price_size) & (price_size > _NEGLIGIBLE_PRICE))
        is_near |= (distance * usual_price < pressure * usual_distance) & (
            distance <= max_cleaned * (size + usual_distance)
        )
        # Records without a price can have residues too, but not much more than those with one.
        noise = _NOISE_RATIO * np.abs(np.where(is_near | is_fixed, distance, 0.0)).max(initial=0.0)
        cutoff = max(cutoff, min(noise, _MAX_NEGLIGIBLE * usual_distance))
        is_near |= distance <= cutoff
        is_idle = ~is_near & ~is_fixed & (price_size <= max_cleaned * usual_price)
        # The prices of records that should have none show how small a real one can be.
        noise = _NOISE_RATIO * (price_size * is_idle).max(initial=0.0)
        scale = min(usual_price, max(price_size.max(initial=0.0), _MIN_PRICE_SCALE))
        least = min(
            _NEGLIGIBLE_PRICE * scale, max(noise, _CLEANED_PER_ERROR * error * scale, _ROUNDING * scale)
        )
        price = np.where(is_idle | (price_size <= least), 0.0, price)

    state = np.where(is_near, np.where(is_lower, np.int8(AT_LOWER), np.int8(AT_UPPER)), np.int8(BETWEEN))
    state[is_fixed] = FIXED
    if error is None:
        is_outside = distance < -_ALLOWED * (1 + size)
        state[is_outside] = np.where(is_lower[is_outside], BELOW, ABOVE)
    state[np.isnan(distance)] = UNKNOWN  # a NaN, or an infinity on a side without a bound
    clean = np.where(is_at_bound(state), bound, np.where(value_size <= cutoff, 0.0, value))
    return States(state, clean, price)


def from_basis(
    value: Doubles, lower: Doubles, upper: Doubles, price: Doubles | None, basis: Codes, largest_cost: float
) -> States:
    """Read the states from an optimal basis. At a degenerate vertex, a basic record can be at a bound."""
    above, below = value - lower, upper - value
    is_nonbasic = (basis == _NONBASIC_LOWER) | (basis == _NONBASIC_UPPER)
    is_lower = np.where(is_nonbasic, basis == _NONBASIC_LOWER, above <= below)
    bound, distance = np.where(is_lower, lower, upper), np.where(is_lower, above, below)
    cutoff = min(_NEGLIGIBLE, _ROUNDING * np.abs(value).max(initial=0.0))
    is_near = np.isfinite(bound) & (is_nonbasic | (distance <= cutoff + _ROUNDING * np.abs(bound)))
    state = np.where(is_near, np.where(is_lower, np.int8(AT_LOWER), np.int8(AT_UPPER)), np.int8(BETWEEN))
    state[lower == upper] = FIXED
    if price is not None:
        # A price with the wrong sign for its bound is within the solver's tolerance of none.
        pressure = np.where(lower == upper, np.abs(price), np.where(is_lower, price, -price))
        least = min(_NEGLIGIBLE, _ROUNDING * np.abs(price).max(initial=largest_cost))
        price = np.where(is_nonbasic & (pressure > least), price, 0.0)
    clean = np.where(is_at_bound(state), bound, np.where(np.abs(value) <= cutoff, 0.0, value))
    return States(state, clean, price)


def is_at_bound(state: NDArray[np.int8]) -> Flags:
    return (state >= AT_LOWER) & (state <= FIXED)


def _typical(sizes: Doubles, chosen: Flags) -> float:
    """Return the median of a sample. NumPy's own takes longer to import than this takes to run."""
    places = np.flatnonzero(chosen)
    sample = np.sort(sizes[places[:: len(places) // _SAMPLE + 1]])
    return float(sample[(len(sample) - 1) // 2] + sample[len(sample) // 2]) / 2 if len(sample) else 1.0
