"""A problem without its matrix: the part that a solution carries along."""

from dataclasses import dataclass
from typing import Any, Literal

from mpdit.arrays import Doubles, Flags
from mpdit.labels import Labels

Sense = Literal["minimize", "maximize"]


@dataclass(frozen=True, eq=False, repr=False)
class Outline:
    """Objective, bounds and labels. The arrays are read-only; a missing bound is ±inf."""

    name: str
    objective_name: str
    sense: Sense
    constant: float
    cost: Doubles
    constraint_lower: Doubles
    constraint_upper: Doubles
    variable_lower: Doubles
    variable_upper: Doubles
    integer: Flags
    constraints: Labels
    variables: Labels
    provenance: dict[str, Any]

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of constraints and of variables."""
        return len(self.constraint_lower), len(self.cost)
