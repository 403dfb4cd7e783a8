"""The results as Markdown that also reads well in a terminal."""

from collections.abc import Callable, Iterator

from solving import summary
from solving.comparisons import Comparison
from solving.factorisation import DENSE_ORDER, THREADS, Rates
from solving.race import BEST, CUT_OFF, Result
from solving.solvers import OURS, PEERS

NAMES = {OURS: "mpdit", BEST: "HiGHS at its best", **PEERS}
_LOSSES_SHOWN = 10


def speed(ratio: float) -> str:
    """Our time over the peer's, in words."""
    return f"{1 / ratio:.2f} times as fast" if ratio <= 1 else f"{ratio:.2f} times as slow"


def _speed_and_ratio(ratio: float) -> str:
    return f"{speed(ratio)} ({ratio:.3f} of its time)"


_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "ratio": ("Speed beside the fastest peer", _speed_and_ratio),
    "ratio_where_both_are_right": ("The same, where both are right", _speed_and_ratio),
    "held_out_ratio": ("The same, on the fifth that is held out", _speed_and_ratio),
    "worst_ratio": ("The worst case on one problem", speed),
    "faster": ("Problems on which we are faster", str),
    "wrong": ("Wrong or missing answers", str),
    "largest_error": ("Largest error of a right objective", "{:.1e}".format),
    "iterations": ("Interior-point iterations", "{:,}".format),
    "pivots": ("Pivots", "{:,}".format),
    "bases": ("Bases that pass the independent test", str),
    "megabytes": ("Peak memory, MB", "{:,.0f}".format),
    "memory_ratio": ("Most memory over that of `--crossover off`", "{:.2f}".format),
}


def heading() -> str:
    times = "".join(f"{peer + ', s':>12}" for peer in PEERS)
    return f"{'problem':32}{'':9}{'mpdit, s':>10}{'iter':>6}{'pivots':>8}{'MB':>6}{times}{'ratio':>8}"


def line(comparison: str, result: Result) -> str:
    """For watching a run. `>` marks a peer that was cut off."""
    ours, times, faults = result.run(OURS), "", []
    for peer in PEERS:
        run = result.runs.get(peer)
        times += f"{'>' * (run.status == CUT_OFF) + f'{run.seconds:.4f}' if run else '':>12}"
    for solver, run in result.runs.items():
        if run.status != CUT_OFF and not result.is_right(solver):
            faults.append(f"{solver}: {run.status}" + f" at {run.objective}" * (run.objective is not None))
    return (
        f"{result.reference.title:32}{comparison:9}{ours.seconds:10.4f}{ours.iterations:6}{ours.pivots:8}"
        f"{ours.megabytes:6.0f}{times} {result.ratio:7.2f}  {'; '.join(faults)}"
    ).rstrip()


def overview(comparison: Comparison, sets: dict[str, list[Result]]) -> Iterator[str]:
    """A heading, and a table with a line for each set."""
    yield f"# {comparison.title}"
    rows = []
    for name, results in sets.items():
        figures, count = summary.figures(results), len(results)
        rows.append(
            [
                f"`{name}`",
                f"{count - figures.wrong} of {count}",
                str(figures.bases),
                *(f"{1e3 * summary.mean_cost(results, solver):,.1f} ms" for solver in (OURS, BEST)),
                f"{1 / figures.ratio:.2f}",
                str(figures.faster),
                speed(figures.worst_ratio),
                f"{figures.megabytes:,.0f} MB",
            ]
        )
    header = [
        "Set",
        "Right",
        "Bases",
        "mpdit",
        "HiGHS",
        "Times as fast",
        "Faster on",
        "Worst case",
        "Peak memory",
    ]
    yield _table(header, rows)


def set_section(comparison: Comparison, results: list[Result], size: int) -> Iterator[str]:
    """Paragraphs and tables. Targets are judged only on all `size` problems of the set."""
    cached = sum(result.cached for result in results)
    yield f"## {results[0].reference.set}, {comparison.name}"
    yield (
        f"{len(results)} of {size} problems, with a limit of {results[0].limit:g} s. Right means within "
        f"{results[0].reference.tolerance:.0e} of the reference."
        + f" The peers' times on {cached} of them are from an earlier run."
        * bool(cached)
    )
    yield _table(["Figure", "Measured", "Target", "Met"], list(_against_targets(comparison, results, size)))
    yield _table(
        ["Solver", "Right", "Fastest peer", "Cut off", "Mean, ms", "Iterations", "Pivots", "Peak, MB"],
        [_solver_row(results, solver) for solver in (OURS, BEST, *results[0].peers)],
    )
    if shares := summary.phase_shares(results):
        yield (
            "Our time by phase: " + ", ".join(f"{phase} {share:.0%}" for phase, share in shares.items()) + "."
        )
    if losses := sorted((each for each in results if each.ratio > 1), key=lambda each: -each.ratio):
        header = [
            "Worst cases",
            "Times as slow",
            "mpdit, s",
            "Peer, s",
            "Peer",
            "Our iterations",
            "Our pivots",
            "Our longest phase",
        ]
        yield _table(header, [_loss_row(result) for result in losses[:_LOSSES_SHOWN]])


def factorisation_section(measured: list[Rates]) -> Iterator[str]:
    yield "# Factorisation"
    yield f"In 10⁹ flops a second, beside LAPACK's Cholesky of a dense matrix of order {DENSE_ORDER:,}."
    rows = []
    for rates in measured:
        for threads, ours, lapack in zip(THREADS, rates.ours, rates.lapack, strict=True):
            share, gain = _at_least(ours / lapack, summary.SHARE_OF_LAPACK), ""
            if threads > 1:
                gain = _at_least(ours / rates.ours[0], summary.GAIN_OF_TWO_THREADS)
            rows.append([rates.name, str(threads), f"{ours:.1f}", f"{lapack:.1f}", share, gain])
    yield _table(["Problem", "Threads", "mpdit", "LAPACK", "Share of LAPACK's", "Over one thread"], rows)


def _at_least(value: float, target: float) -> str:
    return f"{value:.2f} (target {target:g}: {'met' if value >= target else 'NOT MET'})"


def _against_targets(comparison: Comparison, results: list[Result], size: int) -> Iterator[list[str]]:
    name = results[0].reference.set
    for figure, value in summary.figures(results)._asdict().items():
        title, words = _FIGURES[figure]
        target, goal = (each.get(name, {}).get(figure) for each in (comparison.targets, comparison.goals))
        if target is not None:
            wish = f"no worse than {words(target)}" + (f"; the goal is {speed(goal)}" if goal else "")
            is_met = value is not None and value <= target
            met = "part of the set" if len(results) < size else "yes" if is_met else "NO"
            yield [title, "not measured" if value is None else words(value), wish, met]
        elif value is not None:
            yield [title, words(value), "", ""]


def _solver_row(results: list[Result], solver: str) -> list[str]:
    """A peer that was cut off has no mean and no total of its own."""
    runs = [result.run(solver) for result in results]
    cut = sum(run.status == CUT_OFF for run in runs)
    wins = sum(result.fastest_peer == solver and result.is_right(solver) for result in results)
    return [
        NAMES[solver],
        str(sum(result.is_right(solver) for result in results)),
        *([str(wins), str(cut)] if solver in PEERS else ["", ""]),
        "" if cut else f"{1e3 * summary.mean_cost(results, solver):,.1f}",
        "" if cut or solver == BEST else f"{sum(run.iterations for run in runs):,}",
        "" if cut or solver == BEST else f"{sum(run.pivots for run in runs):,}",
        "" if cut else f"{max(run.megabytes for run in runs):,.0f}",
    ]


def _loss_row(result: Result) -> list[str]:
    ours = result.run(OURS)
    phase = max(ours.phases, key=ours.phases.__getitem__, default=None)
    return [
        result.reference.name,
        f"{result.ratio:.2f}",
        f"{ours.seconds:.3g}" if result.is_right(OURS) else f"not right ({ours.status})",
        f"{result.cost(BEST):.3g}",
        result.fastest_peer,
        str(ours.iterations),
        str(ours.pivots),
        f"{phase} {ours.phases[phase] / ours.seconds:.0%}" if phase else "",
    ]


def _table(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, cells, widths))} |" for cells in lines)
