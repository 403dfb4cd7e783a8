"""What a comparison keeps of each solution besides its records, and which are the best and the worst."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mpdit.model.outputs import output_values
from mpdit.model.solution import Solution
from mpdit.reporter.solution.accuracy import largest_violation, strictness_warning
from mpdit.reporter.solution.verdict import (
    NOT_STRICT_OPTIMUM,
    clean_objective,
    is_relaxed,
    stated_objective,
)

_NOISE, _GAP_MARGIN = 1e-8, 100
NO_SOLUTION = "no solution"


@dataclass
class Scenario:
    name: str = ""
    status: str = NO_SOLUTION
    objective: float | None = None
    sense: str = ""
    iterations: int | None = None
    solve_seconds: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    relaxed: bool = False
    pivots: int | None = None
    strict: bool | None = None
    max_violation: float | None = None
    violated_record: str | None = None
    warning: str | None = None
    clean_objective: float | None = None
    # The size below which the objective cannot be told from zero.
    floor: float = 0.0
    # The outputs that are single figures.
    outputs: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, solution: Solution) -> "Scenario":
        parameters, violation = solution.problem.provenance.get("parameters"), largest_violation(solution)
        return cls(
            status=solution.status,
            objective=stated_objective(solution),
            sense=solution.problem.sense,
            iterations=solution.iterations,
            solve_seconds=solution.solve_seconds,
            parameters=parameters if isinstance(parameters, dict) else {},
            relaxed=is_relaxed(solution),
            pivots=solution.pivots,
            strict=solution.strict,
            max_violation=None if violation is None else violation.size,
            violated_record=None if violation is None else violation.record,
            warning=strictness_warning(solution),
            clean_objective=clean_objective(solution),
            floor=_floor(solution),
            outputs=output_values(solution, most=1),
        )

    def summary(self) -> dict[str, Any]:
        hidden = ("clean_objective", "floor", *([] if self.outputs else ["outputs"]))
        return {key: each for key, each in vars(self).items() if key not in hidden}

    @property
    def optimum(self) -> float | None:
        return self.objective if self.status == "optimal" else None

    @property
    def verdict(self) -> str:
        return NOT_STRICT_OPTIMUM if self.status == "optimal" and self.strict is False else self.status

    @property
    def title(self) -> str:
        """Over a column of its figures."""
        return self.name if self.status == "optimal" else f"{self.name} (not optimal)"


def _floor(solution: Solution) -> float:
    """Return the noise in the objective: the rounding of terms that cancel, and an interior point's gap."""
    if solution.x is None or solution.objective is None:
        return 0.0
    terms = float(np.abs(solution.problem.cost) @ np.abs(solution.x)) + abs(solution.problem.constant)
    gap = solution.errors.gap if solution.errors and solution.status == "optimal" else 0.0
    return float(np.nan_to_num(_NOISE * terms + _GAP_MARGIN * gap * (1 + abs(solution.objective))))


class BestAndWorst:
    """Follows the best and the worst of the optimal scenarios. Where senses differ, any two will do."""

    def __init__(self) -> None:
        self._best: tuple[float, int] | None = None
        self._worst: tuple[float, int] | None = None
        self._sense, self._is_mixed = "", False

    def add(self, at: int, scenario: Scenario) -> None:
        if scenario.optimum is None:
            return
        rank = scenario.optimum * (-1 if scenario.sense == "maximize" else 1), at
        if self._best is None or self._worst is None:
            self._best, self._worst, self._sense = rank, rank, scenario.sense
        self._is_mixed |= scenario.sense != self._sense
        if self._is_mixed:
            self._worst = rank
        else:
            self._best, self._worst = min(self._best, rank), max(self._worst, rank)

    @property
    def places(self) -> tuple[int, ...]:
        """Empty before the first optimum, and the same place twice before the second."""
        return () if self._best is None or self._worst is None else (self._best[1], self._worst[1])
