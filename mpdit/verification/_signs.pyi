from typing import TypeAlias

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification.cleaning import Columns, Rows

_Bounds: TypeAlias = tuple[Doubles, Doubles]

def multiplier_signs(lower: Doubles, upper: Doubles) -> _Bounds: ...
def largest_excess(
    sums: Doubles, lower: Doubles, upper: Doubles, allowances: Doubles, share: float = 1
) -> tuple[float, int]: ...
def largest_relative_miss(sums: Doubles, lower: Doubles, upper: Doubles, sizes: Doubles) -> float: ...
def values_with_zeros(
    problem: Problem, rows: Rows, lower: Doubles, upper: Doubles, allowances: Doubles, is_ray: bool
) -> Doubles | None: ...
def prices_with_zeros(
    problem: Problem, costs: Doubles, columns: Columns, lower: Doubles, upper: Doubles, share: float
) -> Doubles | None: ...
def farkas_margin(
    columns: tuple[Doubles, Doubles, Doubles], rows: _Bounds, variables: _Bounds, rounding: float
) -> tuple[float, float, Doubles | None, float]: ...
