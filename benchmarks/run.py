"""Times mpdit beside HiGHS on public problems. docs/reference/performance.md has the method and figures."""

import json
from collections import Counter
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TextIO

import click
from solving import comparisons, factorisation, machine, summary, wording
from solving.cache import DEFAULT_FOLDER, Cache
from solving.comparisons import COMPARISONS, Comparison
from solving.plot import profile_svg
from solving.problems import Reference, known_problems, select
from solving.processes import ForkServer
from solving.race import Race, RefusedPeer, Result
from solving.solvers import PEERS

_FACTORISATION = "factorisation"
_POSITIVE = click.FloatRange(0, 1e6, min_open=True)
_OUTPUT = click.File("w", "utf-8", lazy=False)


@click.command(context_settings={"show_default": True})
@click.argument("choices", metavar="PROBLEMS...", nargs=-1, required=True)
@click.option("--skip", multiple=True, metavar="PROBLEMS", help="Leave these out.")
@click.option(
    "--compare",
    "names",
    type=click.Choice(list(COMPARISONS)),
    multiple=True,
    help="Make only these comparisons.",
)
@click.option("--peer", "peers", type=click.Choice(list(PEERS)), multiple=True, default=list(PEERS))
@click.option(
    "--limit", type=_POSITIVE, help="Seconds per run: by default 120, or 60 for `interior` on `hard`."
)
@click.option("--memory", type=_POSITIVE, default=8_000, help="MB per run.")
@click.option("--repeats", type=click.IntRange(1), default=3, help="Of a run that takes under a second.")
@click.option("--race/--no-race", default=True, help="Cut off a peer once it cannot be the fastest.")
@click.option("--cached", is_flag=True, help="Take the peers' times from an earlier run. For tuning only.")
@click.option("--cache", type=click.Path(file_okay=False, path_type=Path), default=DEFAULT_FOLDER)
@click.option("--json", "json_file", type=_OUTPUT, help="Write every run and figure to this file.")
@click.option("--markdown", type=_OUTPUT, help="Write the summary to this file.")
@click.option(
    "--plot", type=_OUTPUT, help="Write the first comparison's performance profiles to this SVG file."
)
def main(
    choices: tuple[str, ...],
    skip: tuple[str, ...],
    names: tuple[str, ...],
    peers: tuple[str, ...],
    limit: float | None,
    memory: float,
    repeats: int,
    race: bool,
    cached: bool,
    cache: Path,
    json_file: TextIO | None,
    markdown: TextIO | None,
    plot: TextIO | None,
) -> None:
    """Run mpdit and its peers, one after the other, on each problem. Keep the machine otherwise idle.

    PROBLEMS are sets (netlib), problems (afiro, netlib/afiro) or patterns ('pilot*'). The word
    `factorisation` adds the rate of our factorisation beside LAPACK's.

    \b
    The comparisons share their runs:
      interior  --crossover off, beside HiGHS at its best without crossover
      basis     --crossover on, beside HiGHS at its best with a basis
      default   default options, beside the same
      simplex   --method simplex, beside HiGHS's dual simplex; unless it is
                asked for, only on netlib and infeasible
    """
    try:
        references = select([choice for choice in choices if choice != _FACTORISATION], skip)
        factored = select(factorisation.PROBLEMS) if _FACTORISATION in choices else []
    except LookupError as error:
        raise click.UsageError(str(error)) from None
    if not (chosen := comparisons.chosen(names, peers)):
        raise click.UsageError("the comparison `simplex` needs --peer simplex")
    setting, kept = machine.setting(), Cache(cache, machine.peer_setting())
    click.echo(f"{setting}\n")
    with closing(ForkServer(memory)) as ours, closing(ForkServer(memory)) as theirs:
        files = {reference.name: kept.problem_file(reference) for reference in factored}
        rates = factorisation.measure_rates(ours, files) if files else []
        contest = Race(
            (ours, theirs), kept, chosen, limit, repeats, machine.CORES, cuts_off=race, reuses=cached
        )
        results = measure(contest, references)
    sets = {name: summary.by_set(each) for name, each in results.items() if each}
    text = summarise(chosen, sets, rates)
    click.echo(f"\n{text}")
    if markdown:
        markdown.write(f"{setting}\n\n{text}\n")
    if plot and sets:
        plot.write(profile_svg(next(iter(sets.values()))))
    if json_file:
        record = {
            "setting": setting,
            "sets": {
                comparison: {name: summary.figures(each)._asdict() for name, each in by_set.items()}
                for comparison, by_set in sets.items()
            },
            "factorisation": [asdict(each) for each in rates],
            "results": {name: [asdict(result) for result in each] for name, each in results.items()},
        }
        json.dump(record, json_file, indent=1)


def measure(race: Race, references: list[Reference]) -> dict[str, list[Result]]:
    """The results by comparison. Ctrl-C ends the run with the results so far."""
    results: dict[str, list[Result]] = {each.name: [] for each in race.comparisons}
    if references:
        click.echo(wording.heading())
    try:
        with suppress(KeyboardInterrupt):
            for reference in references:
                for name, result in race.measure(reference).items():
                    results[name].append(result)
                    click.echo(wording.line(name, result))
    except RefusedPeer as peer:
        raise click.ClickException(
            f"HiGHS refuses the solver {peer}; install highspy-extras at the version of highspy, "
            "or choose other peers with --peer"
        ) from None
    return results


def summarise(
    chosen: list[Comparison], sets: dict[str, dict[str, list[Result]]], rates: list[factorisation.Rates]
) -> str:
    sizes = Counter(reference.set for reference in known_problems())
    parts: list[str] = []
    for comparison in chosen:
        if by_set := sets.get(comparison.name):
            parts += wording.overview(comparison, by_set)
            for name, results in by_set.items():
                parts += wording.set_section(comparison, results, sizes[name])
    return "\n\n".join([*parts, *(wording.factorisation_section(rates) if rates else [])])


if __name__ == "__main__":
    main()
