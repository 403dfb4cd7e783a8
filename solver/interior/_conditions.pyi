from mpdit.arrays import Doubles
from mpdit.solver.form.standard import StandardForm
from mpdit.solver.interior._point import Direction, Point

class Conditions:
    point: Point
    row_residuals: Doubles
    column_residuals: Doubles
    row_sizes: Doubles
    column_sizes: Doubles
    theta: Doubles
    column_rhs: Doubles
    primal_error: float
    dual_error: float
    primal_objective: float
    dual_objective: float
    complementarity: float
    mu: float
    def __init__(self, form: StandardForm) -> None: ...
    def measure(self, point: Point) -> None: ...
    def weigh(self, least_inverse: Doubles) -> None: ...
    def spare(self, primal_share: float, dual_share: float) -> None: ...
    def aim(self, targets: Doubles) -> None: ...
    def complete(self, targets: Doubles, direction: Direction) -> None: ...
