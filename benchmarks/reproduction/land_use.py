"""Gondzio and Makowski's experiments, on the `aez` model. Its data is synthetic, and not theirs."""

from collections.abc import Iterator
from statistics import geometric_mean
from time import perf_counter
from unittest.mock import patch

import numpy as np

import mpdit
from mpdit.bridges import to_highs
from mpdit.generator import generate
from mpdit.solver.form.program import Program, as_minimisation
from mpdit.solver.form.standard import Standardisation
from mpdit.solver.interior._conditions import Conditions
from mpdit.solver.methods import hopdm
from mpdit.solver.methods.land_use_start import land_use_start
from mpdit.solver.newton.plan import choose_plan
from mpdit.solver.newton.system import NewtonSystem
from mpdit.solver.parallel._team import Team
from reproduction.common import fastest, normal_equations, table
from reproduction.orderings import below_diagonal

# Part of Table 1: rows, columns, nonzeros, and the seconds of MINOS and of HOPDM.
SIZES = {
    "Gambia B2": (246, 1_379, 9_401, 8, 46),
    "Liberia B52": (461, 2_547, 18_887, 45, 94),
    "Senegal B7": (826, 6_979, 48_666, 274, 390),
    "Burkina B7": (1_026, 8_525, 60_184, 269, 413),
    "Cameroon B7": (1_731, 11_573, 81_419, 701, 575),
    "Nigeria B2": (1_846, 16_422, 103_580, 3_009, 987),
    "Cameroon B52": (2_057, 21_203, 193_167, 3_213, 1_414),
    "Nigeria C82": (1_989, 31_041, 267_345, 1_792, 1_568),
}
# Table 2, of Cameroon B52: the iteration, rows, nonzeros in A and in L, and millions of flops.
SHRINKING = [(1, 2_057, 193_167, 169_823, 16.7), (40, 1_951, 183_381, 142_995, 12.8)]
SHRINKING += [(50, 1_853, 141_389, 119_891, 9.8), (60, 1_639, 100_344, 88_019, 6.5)]
# A row is inactive if its slack is at least the first, and its dual below the second.
LEAST_SLACK, MOST_DUAL = 1, 1e-5
HUGE = 1e10
SYNTHETIC = "The `aez` data is synthetic, with about as many columns as the paper's model of that name."


def _like(name: str) -> mpdit.Problem:
    columns_per_cell = len(generate("aez", cells=1_000).cost) / 1_000
    return generate("aez", cells=round(SIZES[name][1] / columns_per_cell))


def against_simplex() -> Iterator[str]:
    yield "## HOPDM, Table 1: against a simplex code"
    yield f"{SYNTHETIC} The simplex code is HiGHS's; the paper's was MINOS 5.3."
    rows = []
    for name, (*sizes, minos, theirs) in SIZES.items():
        problem = _like(name)
        ours, simplex = fastest(problem).solve_seconds, min(_simplex_seconds(problem) for _ in range(3))
        shapes = (" × ".join(map(str, each)) for each in (sizes, (*problem.matrix.shape, problem.matrix.nnz)))
        rows.append([name, *shapes, ours, simplex, minos / theirs, simplex / ours])
    header = ["Model", "Paper's size", "Ours", "hopdm, s", "Simplex, s", "Simplex over HOPDM, paper", "Here"]
    yield table(header, rows)


def _simplex_seconds(problem: mpdit.Problem) -> float:
    highs = to_highs(problem, names=False)
    highs.setOptionValue("solver", "simplex")
    start = perf_counter()
    highs.run()
    return perf_counter() - start


def shrinking_problem() -> Iterator[str]:
    yield "## HOPDM, Table 2: dropping inactive constraints"
    yield f"{SYNTHETIC} The paper's rule is applied to the points of a run that keeps every row."
    problem = _like("Cameroon B52")
    program, rows, work = as_minimisation(problem), [], []
    for iteration, dropped in enumerate(
        _inactive_rows(program, fastest(problem, 1, presolve=False).iterations)
    ):
        free = np.where(dropped, np.inf, 0.0)
        plan = normal_equations(
            program._replace(row_lower=program.row_lower - free, row_upper=program.row_upper + free)
        )
        work.append(plan.work + hopdm.FEWEST_CORRECTORS * plan.solve_work)
        nonzeros = int((~dropped[program.indices]).sum())
        row = [
            iteration + 1,
            int((~dropped).sum()),
            nonzeros,
            below_diagonal(plan.tree),
            plan.tree.flops / 1e6,
        ]
        if not rows or row[1:] != rows[-1][1:]:
            rows.append(row)
    header = ["Iteration", "Rows", "Nonzeros in A", "In L", "Millions of flops"]
    yield table(["Run", *header], [["paper", *row] for row in SHRINKING] + [["mpdit", *row] for row in rows])
    yield (
        f"Dropping could save {1 - sum(work) / (len(work) * work[0]):.1%} of the estimated work of these "
        f"{len(work)} iterations, if analysing each smaller system cost nothing. The paper saves 10–30%."
    )


def _inactive_rows(program: Program, iterations: int) -> Iterator[np.ndarray]:
    """Before each iteration of `hopdm`, the rows that the rule has dropped so far."""
    standard, team, dropped = Standardisation(program), Team(1), np.zeros(program.shape[0], bool)
    form, conditions = standard.form, Conditions(standard.form, team)
    system = NewtonSystem(form.matrix, form.by_rows, choose_plan(form.matrix, form.by_rows), team)
    for iteration, _ in zip(range(iterations), hopdm.iterate(form, conditions, system), strict=False):
        point = conditions.point
        x, y, _ = standard.undo(point.x, point.y, point.multipliers)
        activity = program.matrix @ x
        slack = np.minimum(activity - program.row_lower, program.row_upper - activity)
        dropped |= (slack >= LEAST_SLACK) & (np.abs(y) < MOST_DUAL) & (iteration > 0)
        yield dropped


def start_and_bounds() -> Iterator[str]:
    yield "## HOPDM: the starting point, and huge bounds"
    yield f"{SYNTHETIC} Huge bounds are ±{HUGE:g} wherever a variable has none."
    rows = []
    for name in SIZES:
        problem = _like(name)
        default = fastest(problem)
        with patch.object(hopdm, "mehrotra_start", land_use_start):
            started = fastest(problem)
        lower, upper = np.maximum(problem.variable_lower, -HUGE), np.minimum(problem.variable_upper, HUGE)
        huge = fastest(problem.replace(variable_lower=lower, variable_upper=upper))
        times = (each.solve_seconds / default.solve_seconds for each in (started, huge))
        rows.append([name, default.iterations, started.iterations, huge.iterations, *times])
    header = ["Model", "Iterations", "Paper's start", "Huge bounds", "Time, start", "Time, bounds"]
    yield table(header, rows)
    start, bounds = (geometric_mean(row[column] for row in rows) for column in (4, 5))
    yield (
        f"In geometric mean, the paper's start takes {start:.2f} times the default's time (paper: 0.5–0.8), "
        f"and huge bounds {bounds:.2f} times (paper: sometimes over 2)."
    )
