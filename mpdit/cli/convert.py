"""`mpdit convert`: a problem from one form of file to another."""

from typing import Literal

import click

from mpdit.cli.paths import FILE, reading, refuse_overwriting
from mpdit.cli.terminal import activity, say
from mpdit.cli.wording import output_name, sizes

_EXAMPLES = """\b
Examples:
  mpdit convert farm.mps.gz farm.lp.parquet
  mpdit convert farm.lp.parquet farm.mps --portable
  mpdit convert farm.mps - | mpdit solve - -o farm.sol.parquet
"""


@click.command(epilog=_EXAMPLES, short_help="Convert a problem between MPS, Parquet and Arrow.")
@click.argument("source", metavar="IN", type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@click.option(
    "--mps-format",
    type=click.Choice(["fixed", "free"], case_sensitive=False),
    help="The layout of IN and of OUT, where they are MPS. By default it is detected, and written free. "
    "With this, an IN whose name says nothing is read as MPS.",
)
@click.option("--objective", metavar="ROW", help="The N row of an MPS input to optimise.")
@click.option(
    "--sum-duplicates", is_flag=True, help="Add up a coefficient that an MPS input gives more than once."
)
@click.option(
    "--portable",
    is_flag=True,
    help="Write MPS that every solver reads alike: a maximisation as a minimisation, and the objective's "
    "constant as a fixed variable.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
def convert(
    source: str,
    target: str,
    mps_format: Literal["fixed", "free"] | None,
    objective: str | None,
    sum_duplicates: bool,
    portable: bool,
    quiet: bool,
) -> None:
    """Read the problem IN and write it as OUT. The names give the forms:

    \b
      x.mps         MPS; also x.mps.gz, .bz2, .xz and .zst
      x.lp.parquet  Parquet: small, and open to SQL
      x.lp.arrow    Arrow IPC: larger, and the quickest to load
      -             an Arrow stream on standard input or output
    """
    from mpdit.files import check_output, path_kind, read_problem, write_problem

    writes_mps = check_output(target, "problem") == "text"
    reads_mps = path_kind(source) == "text" or (path_kind(source) == "unknown" and mps_format is not None)
    for flag, is_given, applies, place in (
        ("--mps-format", mps_format is not None, reads_mps or writes_mps, "IN or OUT"),
        ("--objective", objective is not None, reads_mps, "IN"),
        ("--sum-duplicates", sum_duplicates, reads_mps, "IN"),
        ("--portable", portable, writes_mps, "OUT"),
    ):
        if is_given and not applies:
            raise click.UsageError(f"{flag} applies only where {place} is an MPS file; leave it out.")
    refuse_overwriting(source, target)

    with reading(source, hidden=quiet):
        problem = read_problem(
            source, mps_format=mps_format, objective=objective, sum_duplicates=sum_duplicates
        )
    with activity(f"writing {output_name(target)}", hidden=quiet):
        write_problem(problem, target, mps_format=mps_format, portable=portable)
    if not quiet:
        say("wrote ", (output_name(target), "bold"), f": {sizes(problem)}")
