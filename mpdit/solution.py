"""The answer to a problem, in memory."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from mpdit.arrays import Doubles
from mpdit.outline import Outline

Status = Literal[
    "optimal", "infeasible", "unbounded", "time_limit", "iteration_limit", "interrupted", "stalled"
]


class Errors(NamedTuple):
    """How far a point is from optimal, each relative to the problem's own figures."""

    primal: float
    dual: float
    gap: float


class Iteration(NamedTuple):
    """One line of the iteration log. Objectives are in the problem's own sense, with its constant."""

    iteration: int
    primal_objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    seconds: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """A status with the point, or the certificate, that backs it.

    `x` and the reduced costs `z` follow the variables; `activity` and the shadow prices `y` follow the
    constraints. They are None, as `objective` is, where there is no point to give. `ray` follows the
    constraints for `infeasible` and the variables for `unbounded`. `problem` has the bounds, costs and
    labels that the answer belongs to; in a solution read from a file it has no matrix. `versions` is empty
    in a fresh solution; its file records the libraries that were running.
    """

    problem: Outline
    status: Status
    objective: float | None = None
    x: Doubles | None = None
    activity: Doubles | None = None
    y: Doubles | None = None
    z: Doubles | None = None
    ray: Doubles | None = None
    errors: Errors | None = None
    message: str = ""
    iterations: int = 0
    solve_seconds: float = 0.0
    method: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    log: tuple[Iteration, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)

    def to_arrow(self) -> pa.Table:
        """The table that a solution file holds."""
        from mpdit.files.solution_table import solution_to_table

        return solution_to_table(self)

    def __repr__(self) -> str:
        return f"Solution(status={self.status!r}, objective={self.objective!r}, iterations={self.iterations})"
