"""All solvers on one problem. Only the fastest peer counts, so the others need not run much longer."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

from solving.cache import Cache
from solving.problems import Reference
from solving.processes import ForkServer
from solving.solvers import OURS, Run, Trial

BEST = "best"
CUT_OFF = "cut off"


@dataclass(frozen=True)
class Result:
    reference: Reference
    runs: dict[str, Run]
    limit: float
    cached: bool = False

    @property
    def peers(self) -> list[str]:
        return [solver for solver in self.runs if solver != OURS]

    @property
    def fastest_peer(self) -> str:
        return min(self.peers, key=lambda peer: (not self.is_right(peer), self.cost(peer)))

    def run(self, solver: str) -> Run:
        return self.runs[self.fastest_peer if solver == BEST else solver]

    def is_right(self, solver: str) -> bool:
        run = self.run(solver)
        return run.seconds <= self.limit and self.reference.accepts(run.status, run.objective)

    def cost(self, solver: str) -> float:
        """A wrong or missing answer costs the time limit."""
        return self.run(solver).seconds if self.is_right(solver) else self.limit

    @property
    def ratio(self) -> float:
        return self.cost(OURS) / self.cost(BEST)


def allowance(fastest: float) -> float:
    """How long a peer may run to beat this time. A short first run is cold, and its repeats are quicker."""
    return 1.1 * fastest + min(0.5 * fastest, 0.5) + 0.1


class RefusedPeer(Exception):
    pass


@dataclass(frozen=True)
class Race:
    """`servers` are ours and the peers', kept apart so that neither's memory holds the other's libraries."""

    servers: tuple[ForkServer, ForkServer]
    cache: Cache
    peers: tuple[str, ...]
    limit: float
    repeats: int
    cores: int
    cuts_off: bool
    reuses: bool

    def measure(self, reference: Reference) -> Result:
        earlier = self.cache.peer_runs(reference)
        cached = self.reuses and self._still_hold(reference, earlier)
        runs = earlier if cached else self._race(reference, earlier)
        ours = self._run(OURS, reference, self.limit)
        return Result(reference, {OURS: ours} | {peer: runs[peer] for peer in self.peers}, self.limit, cached)

    def _still_hold(self, reference: Reference, runs: dict[str, Run]) -> bool:
        needed = min(self.limit, _fastest(reference, runs.values())) if self.cuts_off else self.limit
        stopped = [run for run in runs.values() if run.status in (CUT_OFF, "time_limit")]
        return set(runs) == set(self.peers) and all(run.seconds >= needed for run in stopped)

    def _race(self, reference: Reference, earlier: dict[str, Run]) -> dict[str, Run]:
        times = {peer: _fastest(reference, [run]) for peer, run in earlier.items()}
        runs: dict[str, Run] = {}
        for peer in sorted(self.peers, key=lambda peer: times.get(peer, inf)):
            limit = min(self.limit, allowance(_fastest(reference, runs.values())) if self.cuts_off else inf)
            run = self._run(peer, reference, limit)
            if run.status == "refused":
                raise RefusedPeer(peer)
            runs[peer] = (
                replace(run, status=CUT_OFF) if run.status == "time_limit" and limit < self.limit else run
            )
        self.cache.keep(reference, runs)
        return runs

    def _run(self, solver: str, reference: Reference, limit: float) -> Run:
        trial = Trial(solver, reference, self.cache.problem_file(reference), limit, self.repeats, self.cores)
        runs, megabytes, failure = self.servers[solver != OURS].run(trial)
        if failure and not (runs and failure == "time_limit"):  # a slow repeat takes nothing from the best
            return Run(failure, limit, megabytes=megabytes)
        wrong = [run for run in runs if not reference.accepts(run.status, run.objective)]
        return replace(min(wrong or runs, key=lambda run: run.seconds), megabytes=megabytes)


def _fastest(reference: Reference, runs: Iterable[Run]) -> float:
    return min((run.seconds for run in runs if reference.accepts(run.status, run.objective)), default=inf)
