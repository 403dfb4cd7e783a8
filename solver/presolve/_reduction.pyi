from collections.abc import Collection

from mpdit.arrays import Doubles
from mpdit.solver.form.program import Program

RULES: tuple[str, ...]

class Reduction:
    program: Program
    counts: dict[str, int]
    def __init__(self, program: Program, rules: Collection[str] = ...) -> None: ...
    def undo(self, x: Doubles, y: Doubles, z: Doubles) -> tuple[Doubles, Doubles, Doubles]: ...
    def undo_farkas_ray(self, y: Doubles) -> Doubles: ...
    def undo_improving_ray(self, x: Doubles) -> Doubles: ...
