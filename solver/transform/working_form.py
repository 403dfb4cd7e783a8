"""The way from a program to the standard form of itself or of its dual, and back."""

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.presolve.program import Claim, Point, Program
from mpdit.solver.transform.dual import Dualisation, dual_is_cheaper
from mpdit.solver.transform.standard import StandardForm, Standardisation


class WorkingForm:
    """`standard` is what an interior-point method iterates on. `choice` is "primal", "dual" or "auto"."""

    def __init__(self, program: Program, choice: str) -> None:
        self.is_dual = choice == "dual" or (choice == "auto" and dual_is_cheaper(program))
        self._dualisation = Dualisation(program) if self.is_dual else None
        self._standardisation = Standardisation(self._dualisation.program if self._dualisation else program)

    @property
    def standard(self) -> StandardForm:
        return self._standardisation.form

    def renumber(self, rows: Ints) -> Ints:
        return self._standardisation.renumber(rows)

    def objective(self, value: float) -> float:
        """Return the program's objective for this value of the standard form's."""
        return (-1 if self.is_dual else 1) * (value + self._standardisation.constant)

    def forward(self, point: Point) -> tuple[Doubles, Doubles, Doubles]:
        """Return the standard form's `x`, `y` and multipliers of its bounds."""
        return self._standardisation.forward(
            *(self._dualisation.forward(*point) if self._dualisation else point)
        )

    def undo(self, x: Doubles, y: Doubles, multipliers: Doubles) -> Point:
        point = self._standardisation.undo(x, y, multipliers)
        return Point(*(self._dualisation.undo(*point) if self._dualisation else point))

    def undo_ray(self, claim: Claim, x: Doubles, y: Doubles, multipliers: Doubles) -> tuple[Claim, Doubles]:
        """Take a huge iterate as a ray for this claim about the form, and return a ray of the program.

        A ray that shows the dual to be infeasible improves the program, and the other way round.
        """
        x, y, _ = self._standardisation.undo(x, y, multipliers)
        dual = self._dualisation
        if dual is None:
            return claim, y if claim == "infeasible" else x
        if claim == "infeasible":
            return "unbounded", dual.improving_ray(y)
        return "infeasible", dual.farkas_ray(dual.program.unblocked(x))
