"""Times `mpdit report` and `mpdit info` as a user runs them: a whole process, from start to exit."""

import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
from solving import machine

import mpdit
from mpdit.generator import generate
from mpdit.solver import solve

_VARIABLES_AN_HOUR = 12
# A process starts with the peak memory of its parent, so each command gets a small parent of its own.
_PARENT = (
    "import os, subprocess, sys; child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL); "
    "_, child.returncode, used = os.wait4(child.pid, 0); "
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss); sys.exit(child.returncode)"
)


class Job(NamedTuple):
    """`file` is the output, if there is one. The targets are upper limits."""

    title: str
    arguments: list[str]
    file: str = ""
    seconds: float | None = None
    megabytes: float | None = None


@click.command(context_settings={"show_default": True})
@click.option("--variables", type=click.IntRange(100), default=1_000_000, help="Of each solution, at least.")
@click.option("--repeats", type=click.IntRange(1), default=3, help="Runs of each job; the fastest counts.")
@click.option("--clock", type=click.Choice(["wall", "cpu"]), default="wall", help="cpu suits a busy machine.")
def main(variables: int, repeats: int, clock: str) -> None:
    """Solve synthetic models, and print the time of each report beside its target as a Markdown table."""
    click.echo(f"{machine.processor()}; {machine.versions('mpdit', 'pyarrow')}; {clock} time\n")
    click.echo("| Solution | Variables | Report | Seconds | Peak MB | File MB | Target |")
    click.echo("|---|--:|---|--:|--:|--:|---|")
    with TemporaryDirectory() as folder:
        for name, problem, solution in _solved(variables):
            mpdit.write_problem(problem, Path(folder, "x.lp.parquet"))
            mpdit.write_solution(solution, Path(folder, "x.sol.parquet"))
            for job in _jobs(in_full=name == "dispatch"):
                seconds, peak = min(_run(job, folder, clock) for _ in range(repeats if job.seconds else 1))
                size = Path(folder, job.file).stat().st_size / 1e6 if job.file else None
                cells = [name, f"{problem.shape[1]:,}", job.title, f"{seconds:.2f}", f"{peak:,.0f}"]
                cells += ["" if size is None else f"{size:.1f}", _outcome(job, seconds, size)]
                click.echo(f"| {' | '.join(cells)} |")


def _solved(variables: int) -> Iterator[tuple[str, mpdit.Problem, mpdit.Solution]]:
    problem = generate("dispatch", hours=-(-variables // _VARIABLES_AN_HOUR))
    solution = solve(problem)
    if solution.status != "optimal":
        raise click.ClickException(f"the solve ended as {solution.status}")
    yield "dispatch", problem, solution
    m, n = problem.shape
    # As a problem comes from MPS: each record has a name of its own, with or without labels in it.
    for name, pattern in ("labels within names", "{}[{},{}]"), ("no labels", "{}{}x{}"):
        bare = problem.replace(
            variable_names=[pattern.format("x", *divmod(at, 100)) for at in range(n)],
            constraint_names=[pattern.format("c", *divmod(at, 100)) for at in range(m)],
            variable_index=None,
            constraint_index=None,
        )
        yield name, bare, replace(solution, problem=bare)


def _jobs(in_full: bool) -> Iterator[Job]:
    report = ["report", "x.sol.parquet"]
    yield Job("terminal", report, seconds=2)
    yield Job("page", report, "x.html", seconds=10, megabytes=10)
    if in_full:
        yield Job("CSV", report, "x.csv")
        yield Job("two compared", [*report, "x.sol.parquet"])
        yield Job("`info`", ["info", "x.lp.parquet"])


def _run(job: Job, folder: str, clock: str) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    command = [sys.executable, "-m", "mpdit", *job.arguments, *(["-q", "-o", job.file] if job.file else [])]
    start = time.perf_counter()
    used = subprocess.check_output([sys.executable, "-S", "-c", _PARENT, *command], cwd=folder)
    wall = time.perf_counter() - start
    cpu, kilobytes = map(float, used.split())
    return wall if clock == "wall" else cpu, kilobytes / 1024


def _outcome(job: Job, seconds: float, size: float | None) -> str:
    pairs = [(seconds, job.seconds, "s"), (size or 0.0, job.megabytes, "MB")]
    limits = [(value, limit, unit) for value, limit, unit in pairs if limit is not None]
    words = " and ".join(f"{limit:g} {unit}" for _, limit, unit in limits)
    is_met = all(value < limit for value, limit, _ in limits)
    return f"under {words}: {'met' if is_met else 'NOT MET'}" if limits else ""


if __name__ == "__main__":
    main()
