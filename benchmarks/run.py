"""Times mpdit beside HiGHS on public problems. docs/performance.md has the method and the figures."""

import json
import platform
import tempfile
import warnings
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import TextIO

import click
from problems import Reference, select
from solvers import SOLVERS, run_apart
from summary import Result, heading, line, totals
from threadpoolctl import threadpool_info

import mpdit
from mpdit.solver.linalg.threads import usable_cores


@click.command()
@click.argument("choices", metavar="SET|SET/NAME...", nargs=-1, required=True)
@click.option(
    "--peer", "peers", type=click.Choice(list(SOLVERS)[1:]), multiple=True, default=["ipx"], show_default=True
)
@click.option("--limit", type=click.FloatRange(0), default=120.0, show_default=True, help="Seconds per run.")
@click.option("--json", "output", type=click.File("w", lazy=False), help="Also write every run to this file.")
def main(choices: tuple[str, ...], peers: tuple[str, ...], limit: float, output: TextIO | None) -> None:
    """Run mpdit and its peers, one after the other, on each problem. Keep the machine otherwise idle."""
    try:
        references = select(choices)
    except LookupError as error:
        raise click.UsageError(str(error)) from None
    solvers = ["mpdit", *dict.fromkeys(peers)]
    click.echo(f"{setting()}\n\n{heading(solvers)}")
    results = []
    for reference in references:
        results.append(measure(reference, solvers, limit))
        click.echo(line(results[-1]))
    click.echo("\n" + "\n".join(totals(results)))
    if output:
        json.dump({"setting": setting(), "results": [asdict(each) for each in results]}, output, indent=1)


def measure(reference: Reference, solvers: list[str], limit: float) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        problem_file = Path(folder, "problem.lp.arrow")
        with warnings.catch_warnings(action="ignore", category=mpdit.InputWarning):
            mpdit.write_problem(mpdit.read_problem(reference.path), problem_file)
        return Result(
            reference, {solver: run_apart(solver, problem_file, limit) for solver in solvers}, limit
        )


def setting() -> str:
    """What the figures depend on. A BLAS that has fallen back on old kernels shows here."""
    kernels = {f"{blas['internal_api']} {blas.get('architecture', '')}".strip() for blas in threadpool_info()}
    packages = ", ".join(f"{name} {version(name)}" for name in ("mpdit", "highspy", "numpy", "scipy"))
    return f"{packages}; {usable_cores()} {platform.machine()} cores; BLAS: {', '.join(sorted(kernels))}"


if __name__ == "__main__":
    main()
