"""Checked optima at chosen places on a line, and the walk of the simplex method that says where to choose."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Longs
from mpdit.model.ranges import BASIC
from mpdit.model.solution import VERDICTS, Basis, Codes, Solution, Status
from mpdit.solver.certificates.answer import checked_answer
from mpdit.solver.certificates.check import Check
from mpdit.solver.driver import solve
from mpdit.solver.parametrics.line import Cut, Line, Sample
from mpdit.solver.presolve.program import as_minimisation
from mpdit.solver.runtime.run import Run
from mpdit.solver.simplex._parametric import Walk
from mpdit.solver.simplex.phases import CLAIMS, Outcome
from mpdit.solver.simplex.state import SimplexState
from mpdit.solver.simplex.vertex import refined
from mpdit.solver.transform.presolved import Presolved
from mpdit.solver.transform.scaled import Data

# The steps past a breakpoint that are tried if its basis fails the check at the breakpoint itself.
NUDGES = 1e-14, 1e-12, 1e-10, 1e-9, 1e-8


class NoOptimum(NamedTuple):
    """`cut` comes with the line's own kind of failure."""

    status: Status
    cut: Cut | None = None


class Path(NamedTuple):
    """The pivots from the basis `start`, each with its place on the line and its change of the slope.

    They go as far as `end`. The path `is_blocked` if there seems to be no optimum beyond that.
    """

    start: Basis
    times: Doubles
    bends: Doubles
    entering: Longs
    leaving: Longs
    sides: Codes
    end: float
    is_blocked: bool

    def bases(self, counts: Sequence[int]) -> Iterator[Basis]:
        """The basis after so many pivots, for each of these ascending counts."""
        statuses, n, done = (
            np.append(self.start.variables, self.start.constraints),
            len(self.start.variables),
            0,
        )
        records = np.column_stack([self.entering, self.leaving])
        codes = np.column_stack([np.full_like(self.sides, BASIC), self.sides])
        for count in counts:
            changed, latest = np.unique(records[done:count].ravel()[::-1], return_index=True)
            statuses[changed] = codes[done:count].ravel()[::-1][latest]
            done = count
            yield Basis(statuses[n:].copy(), statuses[:n].copy())


class Sampler:
    """Keeps one tableau, scaled for the larger of P's and Q's figures, for all places on the line."""

    def __init__(self, line: Line, run: Run) -> None:
        self.line, self._run = line, run
        self._latest: Solution | None = None
        n, pairs = line.n, zip(line.first, line.last, strict=True)
        cost, lower, upper = (np.where(np.abs(first) >= np.abs(last), first, last) for first, last in pairs)
        larger = as_minimisation(line.problem)._replace(
            cost=cost[:n], lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
        )
        self._state = SimplexState(larger)

    def solve(self, t: float, basis: Basis | None = None) -> Sample | NoOptimum:
        """Solve as `solve` does, from this basis if there is one."""
        line, run = self.line, self._run
        run.poll()
        data = line.data_at(t)
        problem = line.problem_with(data)
        start = self._latest and (self._latest if basis is None else replace(self._latest, basis=basis))
        found = solve(
            problem, crossover="on", warm_start=start, threads=run.options.threads, stop=run.is_over
        )
        run.pivots += found.pivots
        if found.basis is not None and found.x is not None and found.y is not None and found.z is not None:
            self._latest = found
            return line.sample(t, data, checked_answer(problem, found.x, found.y, found.z), found.basis)
        run.poll()
        if found.status == line.failure and found.ray is not None:
            return NoOptimum(found.status, line.cut(found.ray))
        return NoOptimum(found.status if found.status in VERDICTS[1:] else "stalled")

    def confirm(self, t: float, basis: Basis, room: float = 0.0) -> Sample | NoOptimum:
        """Take this basis if it passes the strict check, and otherwise solve from it.

        At a breakpoint two bases are optimal, and a solve would choose between them by rounding. If rounding
        has put t before the breakpoint, it moves a little into the `room` over which this basis should hold.
        """
        *nudged, furthest = (t + min(nudge, room / 2) for nudge in NUDGES)
        for place in dict.fromkeys([t, *nudged]):
            if (sample := self._checked(place, basis)) is not None:
                return sample
        found = self.solve(furthest, basis)
        if isinstance(found, Sample) and furthest > t:
            return self._checked(t, found.basis) or found
        return found

    def _checked(self, t: float, basis: Basis) -> Sample | None:
        line, state = self.line, self._state
        self._run.poll()
        data = line.data_at(t)
        self._start(data, basis)
        state.tableau.reset()
        vertex = refined(state.tableau, state.form, trusts_noise=True)
        check = Check(Presolved(line.problem_with(data)), self._run.options.tolerance, self._run)
        answer = check.strict_answer(state.form.undo(vertex.values, vertex.reduced_costs))
        return None if answer is None else line.sample(t, data, answer, basis)

    def walk(self, start: Sample, end: float) -> Path:
        """Pivot from a sample towards `end`. Nothing of the result is checked."""
        line, tableau, length = self.line, self._state.tableau, end - start.t
        self._start(line.data_at(start.t + length / 2), start.basis)
        tableau.poll = self._run.poll
        rates = Data(*(length * each for each in self._scaled(line.rates)))
        walk = Walk(tableau, self._scaled(line.data_at(start.t)), rates, line.curvature < 0)
        outcome = Outcome(walk.run())
        self._run.pivots += len(walk.steps)
        times, entering, leaving, sides, bends = np.array(walk.steps).reshape(-1, 5).T
        return Path(
            start.basis,
            start.t + length * times,
            bends,
            entering.astype(np.int64),
            leaving.astype(np.int64),
            sides.astype(np.int8),
            end if walk.time == 1 else start.t + length * walk.time,
            outcome in CLAIMS,
        )

    def _start(self, data: Data, basis: Basis) -> None:
        self._state.data = self._scaled(data)
        self._state.start_at(np.append(basis.variables, basis.constraints))

    def _scaled(self, data: Data) -> Data:
        form = self._state.form
        return Data(
            data.cost / form.price_units, data.lower / form.value_units, data.upper / form.value_units
        )
