"""A process for each run, without the start of an interpreter and its imports each time. For Linux.

A server only imports and forks. It learns from each child what else to import for the next.
"""

import gc
import importlib
import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

Job = Callable[[], Iterator[Any]]

_SECONDS_BETWEEN_MEMORY_CHECKS = 0.25
_LONGEST_SETTLING_SECONDS = 0.3


class Outcome(NamedTuple):
    """What a job yielded, the peak of its process up to the first of these, and why it ended early, if so."""

    items: list[Any]
    megabytes: float
    failure: str | None


class ForkServer:
    def __init__(self, megabyte_limit: float) -> None:
        self._megabyte_limit = megabyte_limit
        self._connection, theirs = Pipe()
        with theirs:
            start = f"import sys; sys.path[0] = sys.argv[1]; from {__name__} import serve; serve()"
            command = [sys.executable, "-c", start, str(Path(__file__).parents[1]), str(theirs.fileno())]
            self._process = subprocess.Popen(command, pass_fds=[theirs.fileno()])

    def run(self, job: Job) -> Outcome:
        self._connection.send((job, self._megabyte_limit))
        return self._connection.recv()

    def close(self) -> None:
        self._connection.close()
        self._process.wait()


@contextmanager
def killed_after(seconds: float) -> Iterator[None]:
    """Ends this process on time even inside compiled code, where a solver may not look at its clock."""
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def let_threads_settle() -> None:
    """After a fork OpenBLAS starts its threads anew. They spin for a moment, and slow a short run down."""
    deadline = time.monotonic() + _LONGEST_SETTLING_SECONDS
    while _running_threads() > 1 and time.monotonic() < deadline:
        time.sleep(0.005)


def _running_threads() -> int:
    count = 0
    for status in Path("/proc/self/task").glob("*/status"):
        with suppress(OSError):  # a thread that has just ended
            count += "State:\tR" in status.read_text()
    return count


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with Connection(int(sys.argv[2])) as connection, suppress(EOFError, BrokenPipeError):
        while True:
            outcome, modules = _run_in_child(*connection.recv())
            for name in modules:
                with suppress(ImportError):  # some are made at run time
                    importlib.import_module(name)
            connection.send(outcome)


def _run_in_child(job: Job, megabyte_limit: float) -> tuple[Outcome, list[str]]:
    ours, theirs = Pipe(duplex=False)
    libraries = _megabytes("self", "RssFile")
    gc.freeze()  # or a collection in the child would copy every page
    if (child := os.fork()) == 0:
        _work(job, theirs, libraries)
    theirs.close()
    items, peaks, modules, is_too_large = [], [], [], False
    with ours, suppress(EOFError):
        while not is_too_large:
            if ours.poll(_SECONDS_BETWEEN_MEMORY_CHECKS):
                item, peak, modules = ours.recv()
                items.append(item)
                peaks.append(peak)
            if is_too_large := max(_megabytes(child, "VmHWM"), *peaks, 0) > megabyte_limit:
                os.kill(child, signal.SIGKILL)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    failure = (
        "memory_limit" if is_too_large else {0: None, -signal.SIGALRM: "time_limit"}.get(code, "crashed")
    )
    return Outcome(items, peaks[0] if peaks else 0.0, failure), modules


def _work(job: Job, results: Connection, libraries: float) -> None:
    known, code = set(sys.modules), 1
    try:
        for item in job():
            # A child holds only those pages of the libraries that it has touched; a fresh process has more.
            peak = _megabytes("self", "VmHWM") + max(0.0, libraries - _megabytes("self", "RssFile"))
            results.send((item, peak, [name for name in sys.modules if name not in known]))
        code = 0
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(code)


def _megabytes(process: int | str, figure: str) -> float:
    """0 for a process that has ended."""
    kibibytes = Path(f"/proc/{process}/status").read_text().partition(f"{figure}:")[2].split()[:1]
    return 1024e-6 * int(kibibytes[0]) if kibibytes else 0.0
