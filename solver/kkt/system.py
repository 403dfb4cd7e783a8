"""The KKT system of a Newton step. It is set up once, factored in each iteration, and solved a few times.

    −Θ⁻¹ dx + Aᵀ dy = h
       A dx         = r

Θ is a positive diagonal matrix. Callers need not know whether the system is solved through the normal
equations or as the augmented system.
"""

from time import perf_counter
from typing import Protocol

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.kkt._reduced import ReducedSystem
from mpdit.solver.kkt.analysis import MIXED, Analysis
from mpdit.solver.kkt.refinement import Refinement, Refiner
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.ldl._supernodes import Supernodes
from mpdit.solver.runtime._team import Team

# This fraction of each row's diagonal is added to it: just enough to keep dependent rows from a zero pivot.
RELATIVE_REGULARISATION = 3e-16
# This is added to each row's diagonal when the primal and dual values are of equal size. A row that is
# eliminated before its kept columns has no other pivot, so the augmented system needs far more.
NORMAL_REGULARISATION, MIXED_REGULARISATION, AUGMENTED_REGULARISATION = 1e-14, 1e-13, 5e-9


class System(Protocol):
    """`regularisation` is the value to pass to `update` when primal and dual values are of equal size.

    `regularisation_factor` multiplies all regularisation. The equations of the columns that are not `kept`
    hold by construction. `min_error` is the least relative error that is worth asking for.
    """

    regularisation: float
    regularisation_factor: float
    solves_per_update: float
    min_error: float
    kept: Ints

    @property
    def factor_seconds(self) -> float: ...

    def update(self, theta: Doubles, regularisation: float) -> None:
        """Prepare for the weights `theta`. `regularisation` is added to the diagonal of the rows' block."""

    def solve(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None = None
    ) -> None:
        """Fill `dx` and `dy`. An iterative method aims at the rows' `tolerance`."""

    def refine(
        self,
        h: Doubles,
        r: Doubles,
        dx: Doubles,
        dy: Doubles,
        column_tolerance: Doubles,
        row_tolerance: Doubles,
    ) -> Refinement:
        """Refine a solution until each equation holds to its tolerance.

        The tolerances must not change between one `update` and the next, because corrections are reused.
        """


class NewtonSystem:
    """The `System` that is solved with its whole factor."""

    def __init__(
        self,
        matrix: SparseMatrix,
        by_rows: SparseMatrix,
        analysis: Analysis,
        team: Team,
        regularisation_factor: float = 1.0,
    ) -> None:
        self.regularisation_factor, self.kept = regularisation_factor, analysis.kept
        supernodes = Supernodes(analysis.graph, analysis.tree)
        self._reduced = ReducedSystem(matrix, by_rows, analysis.kept, analysis.order, supernodes, team)
        self._refiner = Refiner(self._reduced, matrix, analysis.kept, team)
        self.regularisation = NORMAL_REGULARISATION
        if len(analysis.kept):
            self.regularisation = MIXED_REGULARISATION if analysis.name == MIXED else AUGMENTED_REGULARISATION
        self.solves_per_update = analysis.work / analysis.solve_work
        self.factor_seconds = self.min_error = 0.0

    def update(self, theta: Doubles, regularisation: float) -> None:
        start = perf_counter()
        self._refiner.reset()
        self._reduced.update(
            theta,
            self.regularisation_factor * RELATIVE_REGULARISATION,
            self.regularisation_factor * regularisation,
        )
        self.factor_seconds += perf_counter() - start

    def solve(
        self, h: Doubles, r: Doubles, dx: Doubles, dy: Doubles, tolerance: Doubles | None = None
    ) -> None:
        self._reduced.solve(h, r, dx, dy)

    def refine(
        self,
        h: Doubles,
        r: Doubles,
        dx: Doubles,
        dy: Doubles,
        column_tolerance: Doubles,
        row_tolerance: Doubles,
    ) -> Refinement:
        return self._refiner.refine(h, r, dx, dy, column_tolerance, row_tolerance)
