"""What is timed. Each job has a fresh process, so that its peak memory is its own. For Linux."""

import gc
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import Any


@dataclass
class Measurement:
    """Seconds by stage. Memory is the whole process's, in MB: when the clock started, and at its peak."""

    clock: str
    stages: dict[str, float] = field(default_factory=dict)
    start_megabytes: float = 0.0
    peak_megabytes: float = 0.0
    sizes: tuple[int, ...] = ()

    @property
    def seconds(self) -> float:
        return sum(self.stages.values())

    def timed(self, stage: str, work: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        self.start_megabytes = self.start_megabytes or _megabytes("VmRSS")
        clock = time.process_time if self.clock == "cpu" else time.perf_counter
        start = clock()
        result = work(*arguments, **keywords)
        self.stages[stage] = clock() - start
        self.peak_megabytes = _megabytes("VmHWM")
        return result


def best_of(repeats: int, job: Callable[..., Measurement], *arguments: Any) -> Measurement:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return min(
            (pool.submit(job, *arguments).result() for _ in range(repeats)), key=lambda run: run.seconds
        )


def tables_to_solver(library: str, model: str, file: Path | None, folder: Path, clock: str) -> Measurement:
    """From tables in the library's own kind of frame, by way of a file or not. A tiny run pays for imports.

    For each library, the tables stay in memory, and the model is freed before its file is loaded.
    """
    import pyarrow as pa

    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # HiGHS greets there
    module = import_module(f"generating.with_{library}")
    for size in ("tiny", "full"):
        tables = {path.stem: module.read(path) for path in (folder / size).glob("*.parquet")}
        pa.default_memory_pool().release_unused()  # what reading them has left behind
        run = Measurement(clock)
        built = run.timed("build", getattr(module, model), **tables)
        if file is not None:
            run.timed("write", module.write, built, file)
            del built
            gc.collect()
            run.sizes = run.timed("load", module.load, file)
    return run


def generate_aez(cells: int, file: Path, clock: str) -> Measurement:
    from mpdit import write_problem
    from mpdit.generator import generate

    write_problem(generate("aez", cells=20), file)
    run = Measurement(clock)
    problem = run.timed("build", generate, "aez", cells=cells)
    run.timed("write", write_problem, problem, file)
    run.sizes = (*problem.shape, len(problem.coefficients))
    return run


def _megabytes(figure: str) -> float:
    return 1024e-6 * int(Path("/proc/self/status").read_text().partition(f"{figure}:")[2].split()[0])
