from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.ldl._supernodes import Supernodes
from mpdit.solver.runtime._team import Team

class ReducedSystem:
    def __init__(
        self,
        matrix: SparseMatrix,
        by_rows: SparseMatrix,
        kept: Ints,
        order: Ints,
        supernodes: Supernodes,
        team: Team,
    ) -> None: ...
    def update(self, theta: Doubles, relative: float, absolute: float) -> None: ...
    def solve(self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles) -> None: ...
    def compute_residual(
        self,
        h: Doubles,
        r: Doubles,
        dx: Doubles,
        dy: Doubles,
        column_tolerance: Doubles,
        row_tolerance: Doubles,
        residual: Doubles,
    ) -> float: ...
