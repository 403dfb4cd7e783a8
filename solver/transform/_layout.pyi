from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.presolve.program import Program

class Layout:
    starts: Ints
    indices: Ints
    values: Doubles
    cost: Doubles
    rhs: Doubles
    bounds: Doubles
    one_sided: int
    boxed: int
    constant: float
    chosen: Ints
    row_numbers: Ints
    def __init__(self, program: Program) -> None: ...
    def release(self) -> None: ...
    def undo(
        self, x: Doubles, y: Doubles, multipliers: Doubles, row_factors: Doubles, column_factors: Doubles
    ) -> tuple[Doubles, Doubles, Doubles]: ...
