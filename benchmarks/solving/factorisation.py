"""The rate of the sparse factorisation, beside that of LAPACK's dense Cholesky on as many threads."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np

import mpdit
from solving.processes import ForkServer, Job

PROBLEMS = ("netlib/qap15", "netlib/dfl001")
THREADS = (1, 2)
DENSE_ORDER = 4_000
_REPEATS = 3
# The speed of a shared machine drifts, so all take turns, and each counts at its best.
_ROUNDS = 3


@dataclass(frozen=True)
class Rates:
    """In 10⁹ flops a second, for each of THREADS. A Cholesky factor of order n counts as n³/3."""

    name: str
    ours: list[float]
    lapack: list[float]


def measure_rates(
    server: ForkServer, problem_files: dict[str, Path], order: int = DENSE_ORDER
) -> list[Rates]:
    def best(job: Job) -> float:
        rates, _, failure = server.run(job)
        if failure:
            raise RuntimeError(f"a measurement of the factorisation failed: {failure}")
        return max(rates) / 1e9

    kinds = [partial(_dense_rates, order), *(partial(_sparse_rates, path) for path in problem_files.values())]
    rounds = [[[best(partial(kind, count)) for count in THREADS] for kind in kinds] for _ in range(_ROUNDS)]
    lapack, *ours = np.max(rounds, axis=0).tolist()
    return [Rates(name, rates, lapack) for name, rates in zip(problem_files, ours, strict=True)]


def _dense_rates(order: int, threads: int) -> Iterator[float]:
    from scipy.linalg.lapack import dpotrf
    from threadpoolctl import threadpool_limits

    matrix = np.empty((order, order), order="F")
    with threadpool_limits(threads):
        for _ in range(_REPEATS):
            matrix[:] = 1.0
            np.fill_diagonal(matrix, order)
            start = perf_counter()
            dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
            yield order**3 / 3 / (perf_counter() - start)


def _sparse_rates(problem_file: Path, threads: int) -> Iterator[float]:
    from mpdit.solver.ipm.algorithm import in_pivot_order
    from mpdit.solver.kkt.analysis import analyse_kkt
    from mpdit.solver.kkt.system import NewtonSystem
    from mpdit.solver.presolve._reduction import Reduction
    from mpdit.solver.presolve.program import as_minimisation
    from mpdit.solver.runtime._team import Team
    from mpdit.solver.runtime.blas import serial_blas
    from mpdit.solver.transform.working_form import WorkingForm

    form = WorkingForm(Reduction(as_minimisation(mpdit.read_problem(problem_file))).program, "primal")
    analysis = in_pivot_order(form, analyse_kkt(form.standard.matrix, form.standard.by_rows))
    matrix, by_rows = form.standard.matrix, form.standard.by_rows
    with serial_blas(), Team(threads) as team:
        system = NewtonSystem(matrix, by_rows, analysis, team)
        for _ in range(_REPEATS):
            start = perf_counter()
            system.update(np.ones(matrix.columns), 1e-8)
            yield analysis.tree.flops / (perf_counter() - start)
