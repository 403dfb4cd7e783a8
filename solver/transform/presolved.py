"""The way from the user's problem to the program that an algorithm is given, and back."""

from copy import copy

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.solver.presolve._reduction import Reduction
from mpdit.solver.presolve.program import Claim, Point, as_minimisation
from mpdit.solver.presolve.summary import summary
from mpdit.solver.runtime.attempt_options import AttemptOptions
from mpdit.solver.runtime.run import Run
from mpdit.solver.transform.folding import Folding
from mpdit.solver.transform.large_bounds import without_large_bounds
from mpdit.solver.transform.units import Units
from mpdit.verification.terms import sense_sign


class Presolved:
    """`program` is the problem as a minimisation, perhaps without its large bounds, restated and presolved.

    `folding` and `reduction` are None if presolve is off or found nothing. Without an attempt's options, the
    program is the problem itself, and so `is_original`.
    """

    def __init__(
        self, problem: Problem, attempt: AttemptOptions | None = None, run: Run | None = None
    ) -> None:
        self.problem, self.sign = problem, sense_sign(problem)
        self.program = program = stated = as_minimisation(problem)
        self.reduction: Reduction | None = None
        self.folding: Folding | None = None
        self.is_original = True
        self._units: Units | None = None
        if attempt is None or run is None:
            return
        if not attempt.keeps_large_bounds:
            program = without_large_bounds(program)
        if (units := Units.of(program)) and (restated := units.restate(program)):
            self._units, program = units, restated
        if attempt.presolve == "full" and (folding := Folding.of(program)):
            self.folding, program = folding, folding.program
            run.log("Symmetry folds the problem to {:,} rows and {:,} columns".format(*program.shape))
        if attempt.presolve != "off":
            reduction = Reduction(program, cautious=attempt.presolve == "cautious", poll=run.poll)
            if run.is_logging:
                for line in summary(program, reduction):
                    run.log(line)
            if reduction.counts or reduction.candidate_claim:
                self.reduction, program = reduction, reduction.program
            run.clock.charge("presolve")
        self.program, self.is_original = program, program is stated

    @property
    def objective_unit(self) -> float:
        """What a 1 in the program's objective is in the problem's."""
        return self.sign * (self._units.objective if self._units else 1.0)

    def without_objective(self) -> "Presolved":
        """Return the same stage with a program that only asks for a feasible point."""
        other = copy(self)
        other.program, other.is_original = self.program._replace(cost=0 * self.program.cost), False
        return other

    def forward(self, point: Point) -> Point:
        """Map a point of the problem to the program. After presolve the result is only good as a start."""
        x, y, z = point.x, self.sign * point.y, self.sign * point.z
        if self._units:
            x, y, z = self._units.forward(Point(x, y, z))
        if self.folding:
            x, y, z = self.folding.forward(Point(x, y, z))
        if self.reduction is not None:
            x, y, z = self.reduction.forward(x, y, z)
        return Point(x.clip(self.program.lower, self.program.upper), y, z)

    def undo(self, point: Point) -> Point:
        """Postsolve: map a point of the program to the problem."""
        x, y, z = point
        if self.reduction is not None:
            x, y, z = self.reduction.undo(x, y, z)
        if self.folding:
            x, y, z = self.folding.undo(Point(x, y, z))
        if self._units:
            x, y, z = self._units.undo(Point(x, y, z))
        if self.reduction is not None:
            x = x.clip(self.problem.variable_lower, self.problem.variable_upper)
        if self.sign < 0:
            y, z = -y, -z
        return Point(x + 0.0, y + 0.0, z + 0.0)  # adding zero turns −0 into 0

    def undo_ray(self, claim: Claim, ray: Doubles) -> Doubles:
        if claim == "infeasible":
            ray = ray if self.reduction is None else self.reduction.undo_farkas_ray(ray)
        else:
            ray = self.program.unblocked(ray)
            ray = ray if self.reduction is None else self.reduction.undo_improving_ray(ray)
        return self._as_stated(claim, ray)

    def candidate_ray(self) -> Doubles | None:
        """Return the ray of the problem that presolve itself suggests, if any."""
        if self.reduction is None or not (claim := self.reduction.candidate_claim):
            return None
        ray = self.reduction.candidate_ray()
        return None if ray is None else self._as_stated(claim, ray)

    def _as_stated(self, claim: Claim, ray: Doubles) -> Doubles:
        if self.folding:
            ray = self.folding.undo_ray(claim, ray)
        if self._units is None:
            return ray
        return ray / self._units.rows if claim == "infeasible" else ray * self._units.columns
