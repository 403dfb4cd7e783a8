"""The optimum along the line from one problem to another, in memory."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mpdit.base.arrays import Doubles, Longs
from mpdit.model.records.outline import Outline
from mpdit.model.solution import Codes, Status

# The place of a record in a plan. Where bounds vary, it is the bound that has a price, if either has.
PLACE_WORDS = ("between", "lower", "upper")


class Interval(NamedTuple):
    """The problems from `start` to `end` have this status. An end that borders on an optimum has one too."""

    start: float
    end: float
    status: Status


class Change(NamedTuple):
    """One record before and after a point: its value where costs vary, and its price where bounds do."""

    kind: str
    position: int
    name: str
    before: float
    after: float
    place_before: str
    place_after: str


class Changes(NamedTuple):
    """Those of one point, the most telling first. `records` count the variables and then the constraints."""

    records: Longs
    before: Doubles
    after: Doubles
    places_before: Codes
    places_after: Codes

    @classmethod
    def none(cls) -> "Changes":
        return cls(
            np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0, np.int8), np.empty(0, np.int8)
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Curve:
    """The optimal objective of `(1 − t) P + t Q`, for t from 0 to 1. `varies` says what P and Q differ in.

    `intervals` cover the line. The points `t`, with their `objective`, span the one that is optimal, and are
    empty if none is. `slopes` has the slope just after each point but the last.

    Between two points the objective is linear to within `error`. If that is 0, the inner points are all the
    breakpoints. `skipped` counts those that were left out to keep to the limit on points. `p` and `q` are
    for the report, and are not promised.
    """

    p: Outline
    q: Outline
    varies: Literal["costs", "bounds"]
    intervals: tuple[Interval, ...]
    t: Doubles
    objective: Doubles
    slopes: Doubles
    error: float
    skipped: int
    pivots: int
    solve_seconds: float
    _changes: tuple[Changes, ...]

    @property
    def breakpoints(self) -> Doubles:
        return self.t[1:-1]

    def objective_at(self, t: ArrayLike) -> Any:
        """Interpolate between the points. The result is NaN where no optimum is known."""
        if not len(self.t):
            return np.full(np.shape(t), np.nan)[()]
        return np.interp(np.asarray(t, float), self.t, self.objective, np.nan, np.nan)

    def changes(self, point: int) -> list[Change]:
        """What differs after `t[point]` from what held just after the point before it."""
        n, found = self.p.shape[1], []
        for record, before, after, *places in zip(
            *(each.tolist() for each in self._changes[point]), strict=True
        ):
            labels, at = (self.p.variables, record) if record < n else (self.p.constraints, record - n)
            words = (PLACE_WORDS[place] for place in places)
            found.append(Change(labels.kind, at, labels.spelling(at), before, after, *words))
        return found

    def __repr__(self) -> str:
        intervals = ", ".join(
            f"{status} from {start:.6g} to {end:.6g}" for start, end, status in self.intervals
        )
        return f"Curve({intervals}; points={len(self.t)}, error={self.error:.3g})"
