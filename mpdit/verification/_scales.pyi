from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem

def size_range(*arrays: Doubles) -> tuple[float, float]: ...
def larger_bounds(lower: Doubles, upper: Doubles, least: float, most: float) -> Doubles: ...
def nearly_constant_columns(problem: Problem, min_length: int, max_ratio: float) -> list[int]: ...
def spread(
    problem: Problem,
    of_rows: Doubles,
    of_columns: Doubles,
    is_dual: bool,
    takes_largest: bool,
    wanted: Doubles | None = None,
) -> tuple[Doubles, Doubles]: ...
