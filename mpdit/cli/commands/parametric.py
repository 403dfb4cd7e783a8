"""`mpdit parametric`: the optimum on the line between two problems."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from mpdit.cli.arguments.patch_option import patched
from mpdit.cli.arguments.paths import FILE, reading, shell_word
from mpdit.cli.arguments.report_output import Output, output_options
from mpdit.cli.arguments.solve_options import Count, chosen_options
from mpdit.cli.process.exit_codes import NO_VERDICT, OF_VERDICT
from mpdit.cli.process.signals import stop_requests
from mpdit.console.terminal import activity
from mpdit.model.options import DEFAULT_POINTS, MIN_POINTS

if TYPE_CHECKING:
    from mpdit.model.curve import Curve

_TABLE_NAME = re.compile(r"\.(csv|tsv|xlsx)\Z", re.IGNORECASE)

_EXAMPLES = """\b
Examples:
  mpdit parametric today.lp.parquet high_wage.lp.parquet
  mpdit parametric farm.lp.parquet --patch drought.csv -o curve.html
  mpdit parametric farm.lp.parquet --patch drought.csv --json

\b
Exit codes:
  0  some problem on the line has an optimum    3  all are infeasible
  1  bad input                                  4  none has, and some are unbounded
  2  bad usage                                  5  a part of the line has no verdict
"""


@click.command(epilog=_EXAMPLES, short_help="Trace the optimum from one problem to another.")
@click.argument("first", metavar="P", type=FILE)
@click.argument("second", metavar="[Q]", type=FILE, required=False)
@click.option(
    "--patch",
    metavar="TABLE",
    type=click.Path(readable=False),
    multiple=True,
    help="In place of Q: P as this CSV, xlsx or Parquet table changes it. May be repeated.",
)
@click.option(
    "--max-points",
    metavar="N",
    type=Count(MIN_POINTS),
    default=DEFAULT_POINTS,
    show_default=True,
    help="Past this many points, give the curve within a stated error.",
)
@chosen_options("time_limit", "threads", "relax")
@output_options
def parametric(first: str, second: str | None, patch: Sequence[str], top: int, **options: Any) -> None:
    """Trace the optimum of (1 - t) P + t Q for t from 0 to 1, with its breakpoints and what changes at each.

    P and Q differ only in costs, or only in bounds. The report says where the problem turns infeasible or
    unbounded, and an HTML page adds the chart. Ctrl-C or SIGTERM ends the run with what is known by then.
    """
    if (second is None) == (not patch):
        raise click.UsageError("Give either Q or --patch" + (", not both." if patch else "."))
    if first == second == "-":
        raise click.UsageError("Only one of P and Q can come from standard input.")
    if second is not None and _TABLE_NAME.search(second):
        raise click.UsageError(f"Q must be a problem; for a patch, write --patch {shell_word(second)}.")
    output = Output(**{key: options.pop(key) for key in Output.__dataclass_fields__})
    output.check([first, *([second] if second else patch)])
    from mpdit import read_problem, reporter, solver
    from mpdit.reporter.model.source_names import short_name

    with reading(first, hidden=output.quiet):
        p = read_problem(first)
    if second is None:
        q = patched(p, patch)
    else:
        with reading(second, hidden=output.quiet):
            q = read_problem(second)
    with stop_requests() as is_stopping, activity("tracing the optimum", hidden=output.quiet):
        curve = solver.parametric(p, q, stop=is_stopping, **options)
    output.deliver(replace(reporter.report(curve, top=top), title=p.name or short_name(first)))
    click.get_current_context().exit(_exit_code(curve))


def _exit_code(curve: "Curve") -> int:
    statuses = {each.status for each in curve.intervals}
    if not statuses <= OF_VERDICT.keys():
        return NO_VERDICT
    return next(OF_VERDICT[each] for each in ("optimal", "unbounded", "infeasible") if each in statuses)
