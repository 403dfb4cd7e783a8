import subprocess
import sys

import pytest
from public_data import ROOT


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark reads /proc")
def test_the_benchmark_runs_and_the_libraries_build_problems_of_one_size():
    for peer in ("linopy", "pyoframe", "highsbox"):
        pytest.importorskip(peer)
    command = [sys.executable, ROOT / "benchmarks" / "generate.py", "libraries", "growth", "solve"]
    done = subprocess.run(
        [*command, "--variables=800", "--cells=50"], capture_output=True, text=True, check=True
    )
    assert "transport: 60 constraints, 800 variables, 1,600 nonzeros" in done.stdout
    assert done.stdout.count("(target ") == 10
    objectives = [float(line.split("|")[3]) for line in done.stdout.splitlines() if "| optimal |" in line]
    assert objectives[1:3] == pytest.approx(objectives[:1] * 2, rel=1e-6)
