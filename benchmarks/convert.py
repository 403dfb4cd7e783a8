"""Times reading, converting and writing the `aez` model beside Clp and HiGHS, against the targets.

Every figure comes from a process of its own. It needs `clp` on the PATH, highspy, and 3 GB of scratch space.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click

_LOADS = 5
_GZIP_LEVEL = 6  # the default of the gzip program


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    output: str = ""
    peak_bytes: int = 0


@click.command(help=__doc__)
@click.option("--cells", type=click.IntRange(20), default=100_000, show_default=True)
@click.option("--cpu", is_flag=True, help="Compare processor time, of all threads: for a busy machine.")
def main(cells: int, cpu: bool) -> None:
    if shutil.which("clp") is None:
        raise click.ClickException("clp is not installed; Debian has it in coinor-clp")

    def seconds(run: Run) -> float:
        return run.cpu_seconds if cpu else run.seconds

    with tempfile.TemporaryDirectory() as scratch:
        parquet, arrow, mps, converted = (
            Path(scratch, name) for name in ("aez.lp.parquet", "aez.lp.arrow", "aez.mps", "named.lp.parquet")
        )
        _mpdit("generate", "aez", "--set", f"cells={cells}", "-o", arrow)
        click.echo(_mpdit("convert", arrow, parquet).output.rpartition(": ")[2].strip())
        writing = seconds(_apart(_write, arrow, mps))
        clp = _clp_reading(mps)
        click.echo(f"MPS: {mps.stat().st_size / 1e6:,.0f} MB, read by Clp in {clp:.2f} s\n")
        click.echo("| Measure | mpdit | Ratio | Target | |\n|---|--:|---|---|---|")

        for title, path, target in ("Parquet", parquet, 10), ("Arrow IPC", arrow, 50):
            ours = seconds(_apart(_load, path))
            _show(f"read_problem, {title}", f"{ours:.3f} s", clp / ours, "× as fast as Clp", least=target)
        size, packed = parquet.stat().st_size, _gzipped_size(mps)
        _show("size of Parquet", f"{size / 1e6:.1f} MB", size / packed, "of the gzipped MPS", most=0.5)

        run = _mpdit("convert", mps, converted)
        _show("mpdit convert from MPS", f"{seconds(run):.2f} s", seconds(run) / clp, "of Clp's read", most=1)
        loaded = int(_apart(_loaded_size, converted).output)
        peak = f"{run.peak_bytes / 1e6:,.0f} MB"
        _show("its peak memory", peak, run.peak_bytes / loaded, "× the loaded problem", most=4)

        mps.unlink()
        highs = seconds(_apart(_write_with_highs, converted, mps))
        _show("writing MPS", f"{writing:.2f} s", highs / writing, "× as fast as HiGHS", least=3)


def _show(title: str, figure: str, ratio: float, unit: str, *, least: float = 0, most: float = 0) -> None:
    target, is_met = (f"at least {least}", ratio >= least) if least else (f"at most {most}", ratio <= most)
    click.echo(f"| {title} | {figure} | {ratio:.3g} {unit} | {target} | {'met' if is_met else 'MISSED'} |")


def _run(*command: str | Path) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{' '.join(map(str, command))} failed:\n{output}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, output, peak)


def _mpdit(*arguments: str | Path) -> Run:
    return _run(sys.executable, "-P", "-m", "mpdit", *arguments)


def _clp_reading(mps: Path) -> float:
    """Clp's own figure, which leaves out its start and its end."""
    output = _run("clp", mps, "-quit").output
    if (match := re.search(r"Model was imported from .* in (\S+) seconds", output)) is None:
        raise click.ClickException(f"Clp did not read the file:\n{output}")
    return float(match[1])


def _gzipped_size(path: Path) -> int:
    packer = zlib.compressobj(_GZIP_LEVEL)
    with path.open("rb") as file:
        return sum(len(packer.compress(block)) for block in iter(lambda: file.read(1 << 20), b"")) + len(
            packer.flush()
        )


def _apart(job: Callable[..., Run], *paths: Path) -> Run:
    """Run one of the functions below in a new process, so that this one stays small."""
    program = (
        "import json, runpy, sys; print(json.dumps(runpy.run_path(sys.argv[1])[sys.argv[2]](*sys.argv[3:])))"
    )
    return Run(
        *json.loads(
            _run(sys.executable, "-P", "-c", program, __file__, job.__name__, *paths).output.splitlines()[-1]
        )
    )


def _timed(job: Callable[[], Any]) -> Run:
    start, cpu_start = time.perf_counter(), time.process_time()
    job()
    return Run(time.perf_counter() - start, time.process_time() - cpu_start)


def _load(path: str) -> Run:
    """The median, with the checksum and all validation. The first load also pays for the imports."""
    import mpdit

    runs = [_timed(lambda: mpdit.read_problem(path)) for _ in range(_LOADS)]
    return Run(*(sorted(run[k] for run in runs)[_LOADS // 2] for k in range(2)))


def _loaded_size(path: str) -> Run:
    import mpdit

    problem = mpdit.read_problem(path)
    arrays = [*vars(problem).values(), problem.constraints.names, problem.variables.names]
    return Run(0, 0, str(sum(getattr(array, "nbytes", 0) for array in arrays)))


def _write(source: str, target: str) -> Run:
    """With the making of names from labels, and the sync to disk."""
    import mpdit

    problem = mpdit.read_problem(source)
    return _timed(lambda: mpdit.write_problem(problem, target))


def _write_with_highs(source: str, target: str) -> Run:
    """HiGHS is given the names ready made, and does not sync."""
    import mpdit
    from mpdit.bridges import to_highs

    highs = to_highs(mpdit.read_problem(source))
    return _timed(lambda: highs.writeModel(target))


if __name__ == "__main__":
    main()
