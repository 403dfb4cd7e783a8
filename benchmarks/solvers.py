"""The solvers that are timed. Each run has a process of its own, so that its peak memory is its own."""

import json
import resource
import subprocess
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from time import perf_counter

import mpdit

# A run shorter than this is repeated, and the best of three counts.
SHORT_SECONDS = 1.0
# What a process may take beyond its time limit, to start, read its problem and wind down.
GRACE_SECONDS = 60


@dataclass(frozen=True)
class Run:
    status: str
    seconds: float
    objective: float | None = None
    iterations: int = 0
    megabytes: float = 0.0
    phases: dict[str, float] = field(default_factory=dict)


def run_mpdit(problem: mpdit.Problem, limit: float) -> Run:
    """The whole call counts, its own check included. The answer is then checked again from outside."""
    from mpdit.solver import solve

    start = perf_counter()
    solution = solve(problem, relax=True, time_limit=limit)
    seconds = perf_counter() - start
    is_false = solution.status in ("optimal", "infeasible", "unbounded") and not mpdit.verify(
        problem, solution
    )
    status = "false verdict" if is_false else solution.status
    return Run(status, seconds, solution.objective, solution.iterations, phases=solution.timings)


def run_highs(solver: str, problem: mpdit.Problem, limit: float) -> Run:
    """Only `run` counts. Options are HiGHS's defaults, but without crossover."""
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "solver": solver, "run_crossover": "off", "time_limit": float(limit)}
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses {name}={value}")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = problem.shape
    lp.sense_ = highspy.ObjSense.kMaximize if problem.sense == "maximize" else highspy.ObjSense.kMinimize
    lp.col_cost_, lp.offset_ = problem.cost, problem.constant
    lp.col_lower_, lp.col_upper_ = problem.variable_lower, problem.variable_upper
    lp.row_lower_, lp.row_upper_ = problem.constraint_lower, problem.constraint_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = problem.column_starts, problem.row_indices
    lp.a_matrix_.value_ = problem.coefficients
    highs.passModel(lp)
    start = perf_counter()
    highs.run()
    seconds = perf_counter() - start
    info, status = highs.getInfo(), highs.modelStatusToString(highs.getModelStatus()).lower()
    # Without crossover HiGHS often has the right optimum but does not vouch for it. It is given the benefit.
    status = "optimal" if status == "unknown" else status
    iterations = max(info.ipm_iteration_count, info.simplex_iteration_count, 0)
    return Run(status, seconds, info.objective_function_value, iterations)


SOLVERS: dict[str, Callable[[mpdit.Problem, float], Run]] = {
    "mpdit": run_mpdit,
    "ipx": partial(run_highs, "ipx"),
    "simplex": partial(run_highs, "simplex"),
}


def run_apart(solver: str, problem_file: Path, limit: float) -> Run:
    command = [sys.executable, __file__, solver, str(problem_file), str(limit)]
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, timeout=limit + GRACE_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        return Run("killed", limit)
    except subprocess.CalledProcessError:
        return Run("crashed", limit)
    return Run(**json.loads(done.stdout.splitlines()[-1]))


def _run_here(solver: str, problem_file: str, limit: str) -> Run:
    run = partial(SOLVERS[solver], mpdit.read_problem(problem_file), float(limit))
    best = run()
    if best.seconds < SHORT_SECONDS:
        best = min(best, run(), run(), key=lambda each: each.seconds)
    return replace(best, megabytes=_peak_bytes() / 1e6)


def _peak_bytes() -> int:
    # On Linux, ru_maxrss starts from the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    print(json.dumps(asdict(_run_here(*sys.argv[1:]))))
