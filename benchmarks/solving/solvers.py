"""The solvers that are timed, as jobs for a process of their own."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

import mpdit
from solving.problems import Reference
from solving.processes import killed_after, let_threads_settle

OURS = "mpdit"
# In the order in which they are tried: IPX is the least often very slow.
PEERS = {"ipx": "HiGHS IPX", "simplex": "HiGHS dual simplex", "hipo": "HiGHS HiPO"}
# A run shorter than this is repeated, and the best counts.
SHORT_SECONDS = 1.0


@dataclass(frozen=True)
class Run:
    status: str
    seconds: float
    objective: float | None = None
    iterations: int = 0
    megabytes: float = 0.0
    phases: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Trial:
    solver: str
    reference: Reference
    problem_file: Path
    limit: float
    repeats: int
    cores: int

    def __call__(self) -> Iterator[Run]:
        problem = mpdit.read_problem(self.problem_file)
        for repeat in range(self.repeats):
            if repeat == 1:
                let_threads_settle()
            run = self._run_mpdit(problem) if self.solver == OURS else self._run_highs(problem)
            yield run
            if run.seconds >= SHORT_SECONDS or not self.reference.accepts(run.status, run.objective):
                break

    def _run_mpdit(self, problem: mpdit.Problem) -> Run:
        """The whole call counts, its own check included. The answer is then checked again from outside."""
        from mpdit.solver import solve

        with killed_after(self.limit):
            start = perf_counter()
            solution = solve(problem, relax=True)
            seconds = perf_counter() - start
        is_verdict = solution.status in ("optimal", "infeasible", "unbounded")
        status = "false verdict" if is_verdict and not mpdit.verify(problem, solution) else solution.status
        return Run(status, seconds, solution.objective, solution.iterations, phases=dict(solution.timings))

    def _run_highs(self, problem: mpdit.Problem) -> Run:
        """Only `run` counts. Options are HiGHS's defaults, but with all cores and without crossover."""
        import highspy

        from mpdit.bridges import to_highs

        highs = to_highs(problem, names=False)
        if problem.integer.any():
            columns = problem.integer.nonzero()[0].astype("int32")
            highs.changeColsIntegrality(len(columns), columns, (0 * columns).astype("uint8"))
        for name, value in {"solver": self.solver, "run_crossover": "off", "threads": self.cores}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                return Run("refused", 0.0)
        with killed_after(self.limit):
            start = perf_counter()
            highs.run()
            seconds = perf_counter() - start
        info, status = highs.getInfo(), highs.modelStatusToString(highs.getModelStatus()).lower()
        # HiGHS gets the benefit of its doubts: without crossover it often does not vouch for a right optimum.
        status = {"unknown": "optimal", "primal infeasible or unbounded": "infeasible"}.get(status, status)
        iterations = info.simplex_iteration_count if self.solver == "simplex" else info.ipm_iteration_count
        return Run(status, seconds, info.objective_function_value, max(iterations, 0))
