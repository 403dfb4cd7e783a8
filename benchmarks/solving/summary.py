"""Turns runs into the figures that are published, each beside its target."""

from collections import Counter
from collections.abc import Iterable
from statistics import geometric_mean
from typing import NamedTuple

from solving.problems import held_out
from solving.race import BEST, Result
from solving.solvers import OURS

# Added to each time before the mean and taken off after it, so that the tiniest problems do not rule it.
SHIFT_SECONDS = 0.01

# The least that the factorisation's figures may be.
SHARE_OF_LAPACK = 0.6
GAIN_OF_TWO_THREADS = 1.4


class Figures(NamedTuple):
    """Ours, over one set. Ratios of time are to the fastest peer, and `memory_ratio` is to the baseline."""

    ratio: float
    ratio_where_both_are_right: float | None
    held_out_ratio: float | None
    worst_ratio: float
    faster: int
    wrong: int
    largest_error: float
    iterations: int
    pivots: int
    bases: int
    megabytes: float
    memory_ratio: float | None


def by_set(results: list[Result]) -> dict[str, list[Result]]:
    sets: dict[str, list[Result]] = {}
    for result in results:
        sets.setdefault(result.reference.set, []).append(result)
    return sets


def shifted_mean(seconds: Iterable[float]) -> float:
    return geometric_mean(each + SHIFT_SECONDS for each in seconds) - SHIFT_SECONDS


def mean_cost(results: list[Result], solver: str) -> float:
    return shifted_mean(result.cost(solver) for result in results)


def figures(results: list[Result]) -> Figures:
    right = [result for result in results if result.is_right(OURS)]
    both = [result for result in right if result.is_right(BEST)]
    held = [result for result in results if result.reference in held_out()]
    optima = [result for result in right if result.reference.objective is not None]
    return Figures(
        ratio=mean_cost(results, OURS) / mean_cost(results, BEST),
        ratio_where_both_are_right=mean_cost(both, OURS) / mean_cost(both, BEST) if both else None,
        held_out_ratio=mean_cost(held, OURS) / mean_cost(held, BEST) if held else None,
        worst_ratio=max(result.ratio for result in results),
        faster=sum(result.ratio < 1 for result in results),
        wrong=len(results) - len(right),
        largest_error=max(
            (each.reference.error_of(each.run(OURS).objective) for each in optima), default=0.0
        ),
        iterations=sum(result.run(OURS).iterations for result in results),
        pivots=sum(result.run(OURS).pivots for result in results),
        bases=sum(result.run(OURS).has_basis for result in right),
        megabytes=max(result.run(OURS).megabytes for result in results),
        memory_ratio=max(filter(None, (result.memory_ratio for result in results)), default=None),
    )


def phase_shares(results: list[Result]) -> dict[str, float]:
    """Each problem weighs the same, as it does in a geometric mean."""
    runs = [result.run(OURS) for result in results if result.run(OURS).phases]
    shares = Counter[str]()
    for run in runs:
        shares.update({phase: seconds / run.seconds / len(runs) for phase, seconds in run.phases.items()})
    return dict(shares)
