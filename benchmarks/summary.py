"""Turns runs into the figures that are published."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import geometric_mean

from problems import Reference
from solvers import Run

# Added to each time before the mean and taken off after it, so that the tiniest problems do not rule it.
SHIFT_SECONDS = 0.01


@dataclass(frozen=True)
class Result:
    """All solvers' runs on one problem."""

    reference: Reference
    runs: dict[str, Run]
    limit: float

    def is_right(self, solver: str) -> bool:
        return self.reference.accepts(self.runs[solver].status, self.runs[solver].objective)

    def cost(self, solver: str) -> float:
        """A wrong or missing answer costs the time limit."""
        return self.runs[solver].seconds if self.is_right(solver) else self.limit


def shifted_mean(seconds: Iterable[float]) -> float:
    return geometric_mean(each + SHIFT_SECONDS for each in seconds) - SHIFT_SECONDS


def heading(solvers: list[str]) -> str:
    return f"{'problem':24}" + "".join(f"{solver + ', s':>12}{'iter':>7}{'MB':>6} " for solver in solvers)


def line(result: Result) -> str:
    cells = "".join(
        f"{run.seconds:12.4f}{run.iterations:7}{run.megabytes:6.0f} " for run in result.runs.values()
    )
    faults = [
        f"{solver}: {run.status}, objective {run.objective}"
        for solver, run in result.runs.items()
        if not result.is_right(solver)
    ]
    return f"{result.reference.name:24}{cells} {'; '.join(faults)}".rstrip()


def totals(results: list[Result]) -> Iterator[str]:
    solvers = list(results[0].runs)
    yield f"{'solver':10}{'right':>10}{'mean, ms':>12}{'iterations':>12}{'peak MB':>9}"
    for solver in solvers:
        runs = [result.runs[solver] for result in results]
        right = f"{sum(result.is_right(solver) for result in results)}/{len(results)}"
        yield (
            f"{solver:10}{right:>10}{1e3 * shifted_mean(result.cost(solver) for result in results):12.1f}"
            f"{sum(run.iterations for run in runs):12}{max(run.megabytes for run in runs):9.0f}"
        )
    yield ""
    for peer in solvers[1:]:
        text = f"mpdit / {peer}: {ratio(results, peer):.2f}"
        both = [result for result in results if result.is_right("mpdit") and result.is_right(peer)]
        if 0 < len(both) < len(results):
            text += f"; on the {len(both)} that both get right, {ratio(both, peer):.2f}"
        yield text
    yield from _our_own(results)


def ratio(results: list[Result], peer: str) -> float:
    ours, theirs = (shifted_mean(result.cost(solver) for result in results) for solver in ("mpdit", peer))
    return ours / theirs


def _our_own(results: list[Result]) -> Iterator[str]:
    errors, shares = [], Counter[str]()
    for result in results:
        run = result.runs["mpdit"]
        shares.update({phase: seconds / run.seconds / len(results) for phase, seconds in run.phases.items()})
        if result.is_right("mpdit") and run.objective is not None and result.reference.objective is not None:
            errors.append((result.reference.error_of(run.objective), result.reference.name))
    if errors:
        yield "mpdit's largest relative error of a right objective: {:.1e}, on {}".format(*max(errors))
    yield "mpdit's mean share by phase: " + ", ".join(f"{name} {share:.0%}" for name, share in shares.items())
