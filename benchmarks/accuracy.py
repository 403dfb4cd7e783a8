"""Counts wrong verdicts on synthetic, badly scaled problems with exact answers, beside HiGHS.

By default all FAMILIES run. Exits 1 if one of our verdicts is wrong, or if over 1% of the problems have none.
"""

import warnings
from collections import Counter

import click
import numpy as np
from families.case import Case, Grade
from families.catalogue import FAMILIES, case_of

import mpdit
from mpdit.bridges import to_highs

MAX_UNDECIDED = 0.01
# HiGHS can run for minutes on a large fit.
HIGHS_SECONDS = 10.0
SOLVERS = "mpdit", "mpdit, simplex", "HiGHS"


@click.command(help=__doc__)
@click.argument("families", nargs=-1, type=click.Choice(list(FAMILIES)))
@click.option("--count", type=click.IntRange(1), default=300, show_default=True, help="Problems in a family.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="The first seed.")
@click.option("--rows", type=click.IntRange(100), help="Rows in a problem. By default there are 2 to 80.")
def main(families: tuple[str, ...], count: int, seed: int, rows: int | None) -> None:
    click.echo(f"| Family | Problems | {' | '.join(f'{name}: wrong | no verdict' for name in SOLVERS)} |")
    click.echo("|---|--:|" + "--:|--:|" * len(SOLVERS))
    total: Counter[tuple[str, Grade]] = Counter()
    for family in families or FAMILIES:
        counts: Counter[tuple[str, Grade]] = Counter()
        for number in range(seed, seed + count):
            case = case_of(family, number, rows or 0)
            grades = _ours(case, "auto"), _ours(case, "simplex"), _highs(case)
            counts.update(zip(SOLVERS, grades, strict=True))
            if set(grades[:2]) != {"right"}:
                click.echo(f"{family}, seed {number}: {grades[0]}, and {grades[1]} by the simplex", err=True)
        click.echo(_line(f"`{family}`", counts))
        total += counts
    click.echo(_line("all", total))
    allowed = MAX_UNDECIDED * total.total() / len(SOLVERS)
    raise SystemExit(any(total[name, "wrong"] or total[name, "undecided"] > allowed for name in SOLVERS[:2]))


def _ours(case: Case, method: str) -> Grade:
    """A right verdict must also be strict, and pass `verify`."""
    solution = mpdit.solve(case.problem, method=method)
    grade = case.grade(solution.status, solution.x)
    return (
        "wrong"
        if grade == "right" and not (solution.strict and mpdit.verify(case.problem, solution))
        else grade
    )


def _highs(case: Case) -> Grade:
    """It has the options of `to_highs`. A problem that it refuses, or does not finish, has no verdict."""
    try:
        with warnings.catch_warnings(action="ignore", category=mpdit.InputWarning):
            highs = to_highs(case.problem, names=False)
    except mpdit.InputError:
        return "undecided"
    highs.setOptionValue("time_limit", HIGHS_SECONDS)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return case.grade(status, np.array(highs.getSolution().col_value))


def _line(title: str, counts: Counter[tuple[str, Grade]]) -> str:
    figures = [counts.total() // len(SOLVERS)]
    for name in SOLVERS:
        figures += counts[name, "wrong"], counts[name, "undecided"]
    return f"| {title} | {' | '.join(f'{each:,}' for each in figures)} |"


if __name__ == "__main__":
    main()
