"""`mpdit verify`: recheck a solution's verdict."""

from typing import TYPE_CHECKING

import click

from mpdit.cli.failures import FAILED
from mpdit.cli.json_output import json_option, print_json
from mpdit.cli.paths import FILE, reading
from mpdit.cli.terminal import answer
from mpdit.cli.wording import counted, error_figures, objective_figure

if TYPE_CHECKING:
    from mpdit.problem import Problem
    from mpdit.solution import Solution
    from mpdit.verification import Verification

_EXAMPLES = """\b
Examples:
  mpdit verify farm.lp.parquet farm.sol.parquet
  mpdit verify farm.mps farm.sol.parquet --json
"""


@click.command(epilog=_EXAMPLES, short_help="Recheck the verdict of a solution.")
@click.argument("problem_path", metavar="PROBLEM", type=FILE)
@click.argument("solution_path", metavar="SOLUTION", type=FILE)
@json_option
def verify(problem_path: str, solution_path: str, as_json: bool) -> None:
    """Recheck the verdict of SOLUTION on PROBLEM, from the values alone and without the solver.

    Exits 0 if the verdict holds, and 1 if it does not or the run ended without one. PROBLEM may be MPS, and
    one of the two may be - for an Arrow stream on standard input.
    """
    if problem_path == solution_path == "-":
        raise click.UsageError("Only one of PROBLEM and SOLUTION can come from standard input.")
    import mpdit

    with reading(problem_path, hidden=solution_path == "-"):
        problem = mpdit.read_problem(problem_path)
    with reading(solution_path):
        solution = mpdit.read_solution(solution_path)
    check = mpdit.verify(problem, solution)
    if as_json:
        print_json(
            holds=check.holds,
            status=solution.status,
            objective=solution.objective,
            errors=check.errors,
            limit=check.limit,
            faults=check.faults,
        )
    else:
        _print_outcome(problem, solution, check)
    click.get_current_context().exit(0 if check.holds else FAILED)


def _print_outcome(problem: "Problem", solution: "Solution", check: "Verification") -> None:
    claim: str = solution.status
    if solution.status == "optimal" and solution.objective is not None:
        claim += f", objective {objective_figure(solution.objective)}"
    answer(("verified", "bold green") if check.holds else ("not verified", "bold red"), f": {claim}")
    for fault in check.faults:
        answer(f"  {fault}")
    if check.errors is not None:
        answer(f"  {error_figures(check.errors)} (limit {check.limit:.1e})")
    if problem.integer.any():
        answer(f"  {counted(int(problem.integer.sum()), 'integer variable')} taken as continuous")
