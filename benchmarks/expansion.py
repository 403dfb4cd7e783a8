"""Times the interior point on capacity-expansion models: as they grow, and beside another installation."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import click
from solving import machine
from solving.cache import DEFAULT_FOLDER, Cache
from solving.problems import select

OWN = [sys.executable, "-P", "-m", "mpdit"]
PUBLIC = "hard/pypsa_expansion_*", "hard/calliope_*"
# The most that three times the time steps may cost, in time and in memory, and the most time beside the last
# release.
MAX_TIME_GROWTH, MAX_MEMORY_GROWTH, MAX_SHARE = 4, 3.3, 0.5


class Measure(NamedTuple):
    seconds: float
    iterations: int
    megabytes: float
    objective: float


def solved(command: list[str], problem: Path, *flags: str) -> Measure:
    """The time is the solver's own, without reading and writing. The memory is the whole process's."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["solve", str(problem), "-o", f"{folder}/answer.sol.arrow", "--json", "-q", *flags]
        with subprocess.Popen(
            [*command, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as run:
            assert run.stdout is not None
            answer, usage = json.load(run.stdout), os.wait4(run.pid, 0)[2]
    if answer["status"] != "optimal":
        raise click.ClickException(f"{problem.name} ends as {answer['status']}")
    return Measure(
        answer["solve_seconds"], answer["iterations"], usage.ru_maxrss * 1024e-6, answer["objective"]
    )


def row(*cells: object) -> None:
    click.echo(f"| {' | '.join(map(str, cells))} |")


def measure_growth(nodes: int, steps: int, sizes: int) -> None:
    row("Time steps", "Variables", "Time", "Iterations", "Peak memory", "Time grows", "Memory grows")
    row(*["--:"] * 7)
    earlier = None
    for count in (steps * 3**size for size in range(sizes)):
        with tempfile.TemporaryDirectory() as folder:
            problem = Path(folder, "expansion.lp.arrow")
            settings = [f"--set={each}" for each in (f"nodes={nodes}", f"steps={count}", "step_hours=1")]
            command = [*OWN, "generate", "expansion", *settings, "-o", str(problem), "--json", "-q"]
            variables = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)[
                "variables"
            ]
            now = solved(OWN, problem, "--crossover", "off")
        growth = (
            [f"{now.seconds / earlier.seconds:.2f}", f"{now.megabytes / earlier.megabytes:.2f}"]
            if earlier
            else ["", ""]
        )
        row(
            f"{count:,}",
            f"{variables:,}",
            f"{now.seconds:.1f} s",
            now.iterations,
            f"{now.megabytes:,.0f} MB",
            *growth,
        )
        earlier = now
    click.echo(
        f"\nThe targets are at most {MAX_TIME_GROWTH} for the time and {MAX_MEMORY_GROWTH} for the memory.\n"
    )


def measure_beside(other: list[str], cache: Cache) -> None:
    row("Problem", "mpdit", "Iterations", "The other", "Iterations", "Share")
    row("---", *["--:"] * 5)
    for reference in select(PUBLIC):
        problem = cache.problem_file(reference)
        ours, theirs = solved(OWN, problem, "--crossover", "off"), solved(other, problem)
        if not all(reference.accepts("optimal", each.objective) for each in (ours, theirs)):
            raise click.ClickException(f"an objective of {reference.name} is wrong")
        cells = [cell for each in (ours, theirs) for cell in (f"{each.seconds:.1f} s", each.iterations)]
        row(f"`{reference.name}`", *cells, f"{ours.seconds / theirs.seconds:.2f}")
    click.echo(f"\nThe target is at most {MAX_SHARE} of the time of release 9b6c2f0.")


@click.command(context_settings={"show_default": True})
@click.option("--nodes", type=click.IntRange(1), default=15, help="Of the synthetic model.")
@click.option("--steps", type=click.IntRange(1), default=2920, help="The hours of its smallest size.")
@click.option(
    "--sizes", type=click.IntRange(0), default=3, help="Each has three times the steps of the last."
)
@click.option("--beside", metavar="COMMAND", help="Solve three public models with this other mpdit too.")
@click.option("--cache", type=click.Path(file_okay=False, path_type=Path), default=DEFAULT_FOLDER)
def main(nodes: int, steps: int, sizes: int, beside: str | None, cache: Path) -> None:
    """Neither side runs a crossover. Keep the machine otherwise idle."""
    click.echo(f"{machine.setting()}\n")
    if sizes:
        measure_growth(nodes, steps, sizes)
    if beside:
        measure_beside(shlex.split(beside), Cache(cache, machine.peer_setting()))


if __name__ == "__main__":
    main()
