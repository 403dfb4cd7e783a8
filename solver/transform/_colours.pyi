from mpdit.base.arrays import Ints
from mpdit.solver.presolve.program import Program

def stable_classes(program: Program, max_classes: int, max_rounds: int) -> tuple[Ints, Ints] | None: ...
