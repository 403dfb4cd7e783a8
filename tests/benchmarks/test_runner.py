import gzip
import json
import math
import subprocess
import sys

import pytest
from public_data import ROOT

MODEL = """NAME SYNTHETIC
ROWS
 N cost
 G need
COLUMNS
 x cost 2 need 1
 y cost 3 need 1
RHS
 rhs need 4
BOUNDS
 UP b x 3
ENDATA
"""


def test_a_wrong_answer_costs_the_limit(tmp_path, monkeypatch):
    (tmp_path / "tiny").mkdir()
    for name in "right", "wrong":
        (tmp_path / "tiny" / f"{name}.mps.gz").write_bytes(gzip.compress(MODEL.encode()))
    (tmp_path / "reference.tsv").write_text(
        "set\tname\tstatus\tobjective\ntiny\tright\toptimal\t9\ntiny\twrong\toptimal\t9.001\n"
    )
    monkeypatch.setenv("MPDIT_TEST_DATA", str(tmp_path))
    command = [sys.executable, ROOT / "benchmarks" / "run.py", "tiny", "--limit", "50", "--json", "runs.json"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    first = json.loads((tmp_path / "runs.json").read_text())["results"][0]["runs"]
    for solver in "mpdit", "ipx":
        assert first[solver]["objective"] == pytest.approx(9)
        mean = math.sqrt((first[solver]["seconds"] + 0.01) * 50.01) - 0.01
        (total,) = [line.split() for line in printed.splitlines() if line.startswith(f"{solver}  ")]
        assert total[1] == "1/2"
        assert float(total[2]) == pytest.approx(1e3 * mean, abs=0.06)
