"""`mpdit batch`: a job file in, a folder of solutions, a summary and reports out."""

from contextlib import closing
from typing import TYPE_CHECKING, Any

import click

from mpdit.base.errors import InputError
from mpdit.cli.arguments.solve_options import Count
from mpdit.cli.printing.json_output import json_option, print_json
from mpdit.cli.process.exit_codes import NO_VERDICT, OF_VERDICT
from mpdit.console.terminal import answer

if TYPE_CHECKING:
    from mpdit.batch.run import Run

_EXAMPLES = """\b
Examples:
  mpdit batch farm.toml --dry-run
  mpdit batch farm.toml
  mpdit batch farm.toml --scheduler tcp://10.0.0.1:8786

\b
The smallest job:
  model = "aez"
  output = "out"
  [sweep]
  cells = [40, 60]
  seed = [1, 2, 3]

\b
Exit codes:
  0  every scenario has a verdict    2  bad usage
  1  bad job, or a full disk         5  some scenario has none
"""


@click.command(epilog=_EXAMPLES, short_help="Generate, solve and report many scenarios.")
@click.argument("job_path", metavar="JOB", type=click.Path(readable=False))
@click.option("--dry-run", is_flag=True, help="Check the job and list what would run, but write nothing.")
@click.option("--force", is_flag=True, help="Also run the scenarios whose results still hold.")
@click.option(
    "--workers", metavar="N", type=Count(1), help="Scenarios at once. By default, one for each core."
)
@click.option(
    "--threads", metavar="N", type=Count(1), help="Threads of each solve. By default, its share of the cores."
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address."
)
@click.option("-q", "--quiet", is_flag=True, help="Print only what goes wrong.")
@json_option
def batch(job_path: str, dry_run: bool, as_json: bool, **flags: Any) -> None:
    """Run the scenarios of JOB, a TOML file, in worker processes.

    A scenario that fails does not stop the others. A job can be interrupted at any moment: the next run does
    only what is missing, or what has changed.
    """
    if flags["scheduler"] is not None and flags["workers"] is not None:
        raise click.UsageError("--workers applies only to a local run; a cluster has its own.")
    if flags["scheduler"] == "":
        raise click.UsageError("--scheduler needs an address, such as tcp://HOST:8786.")
    from mpdit.batch.workers.local import LocalPool

    with closing(LocalPool()) as pool:
        pool.warm_up("mpdit.batch.planning.plan")
        if not dry_run and flags["scheduler"] is None and flags["workers"] != 1:
            pool.warm_up("mpdit.batch.execution.task")
        from mpdit.batch.session import Session

        session = Session(job_path, pool, **flags)
        if dry_run:
            _list_work(session.dry_run(), as_json=as_json)
        else:
            _conclude(session.work(), as_json=as_json)


def _list_work(run: "Run", *, as_json: bool) -> None:
    from mpdit.model.validation.plain_json import plain_json

    if not as_json:
        for at, reason in run.waiting.items():
            answer(run.scenarios[at].name, (f"  ({reason})", "dim"))
        return
    rows = [
        {
            "scenario": each.name,
            "parameters": plain_json(each.parameters, "a parameter"),
            "reason": run.waiting.get(at),
        }
        for at, each in enumerate(run.scenarios)
    ]
    print_json(scenarios=len(rows), waiting=len(run.waiting), plan=rows)


def _conclude(run: "Run", *, as_json: bool) -> None:
    from mpdit.batch.job.naming import SUMMARY_FILES

    if as_json:
        print_json(
            scenarios=len(run.scenarios),
            ran=len(run.waiting),
            counts=dict(+run.counts),
            summary=str(run.job.shown_output / SUMMARY_FILES[0]),
        )
    if errors := run.report_errors:
        file, cause = min(errors.items())
        others = f" and {len(errors) - 1:,} more" if len(errors) > 1 else ""
        raise InputError(f"cannot make the report {file}{others}: {cause}")
    if any(each.status not in OF_VERDICT for each in run.results):
        click.get_current_context().exit(NO_VERDICT)
