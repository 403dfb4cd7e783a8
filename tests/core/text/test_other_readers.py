"""Other solvers read our files to the same optimum."""

import re
import shutil
import subprocess
from math import inf

import numpy as np
import pytest

import mpdit
from mpdit.text import write_mps

AWKWARD_NAMES = ["RHS", "BND", "NAME", "'MARKER'", "a b", "$a", "*", "é", "", "n" * 300, "OBJSENSE", "RNG"]

pytestmark = pytest.mark.filterwarnings("ignore::mpdit.InputWarning")


def run(program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *arguments], capture_output=True, check=True, timeout=60).stdout


@pytest.fixture(params=["highs", "clp", "glpsol"])
def optimum(request, highs):
    def optimum(path, mps_format):
        if request.param == "highs":
            highs.readModel(str(path))
            highs.run()
            return highs.getObjectiveValue()
        if request.param == "clp":
            return float(re.search(rb"Optimal objective (\S+)", run("clp", path, "-solve"))[1])
        report = path.with_suffix(".txt")
        run("glpsol", "--mps" if mps_format == "fixed" else "--freemps", path, "--nomip", "-o", report)
        return float(re.search(rb"OPTIMAL\s+Objective: .* = (\S+)", report.read_bytes())[1])

    return optimum


def test_highs_reads_the_sense_and_the_constant(tmp_path, highs, workshop):
    write_mps(workshop, tmp_path / "model.mps")
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(77.5)


@pytest.mark.parametrize("mps_format", ["free", "fixed"])
def test_a_portable_file(tmp_path, optimum, workshop, mps_format):
    write_mps(workshop, tmp_path / "model.mps", mps_format=mps_format, portable=True)
    assert optimum(tmp_path / "model.mps", mps_format) == pytest.approx(-77.5)


@pytest.mark.parametrize("mps_format", ["free", "fixed"])
def test_awkward_names(tmp_path, optimum, mps_format):
    sizes = np.arange(1, len(AWKWARD_NAMES) + 1)
    problem = mpdit.Problem(
        -np.ones(len(sizes)),
        np.eye(len(sizes)),
        constraint_lower=-sizes,
        constraint_upper=sizes,
        variable_upper=np.where(sizes % 2, inf, 0.5),
        name="in IEEE " + "n" * 300,
        constraint_names=AWKWARD_NAMES,
        variable_names=AWKWARD_NAMES,
    )
    write_mps(problem, tmp_path / "model.mps", mps_format=mps_format, portable=True)
    assert optimum(tmp_path / "model.mps", mps_format) == pytest.approx(-sizes[::2].sum() - len(sizes) / 4)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("direction", [1, -1])
def test_every_kind_of_bound(tmp_path, optimum, integer, direction):
    lower, upper = np.array([[0, -inf, -inf, -inf, 2, -7, 3, 0, -5], [inf, inf, -2, 4, inf, -3, 3, 6, inf]])
    cost = direction * 2.0 ** np.arange(len(lower))
    problem = mpdit.Problem(
        cost,
        np.eye(len(lower)),
        constraint_lower=-50,
        constraint_upper=50,
        variable_lower=lower,
        variable_upper=upper,
        integer=integer,
    )
    write_mps(problem, tmp_path / "model.mps")
    best = np.clip(lower if direction > 0 else upper, -50, 50)
    assert optimum(tmp_path / "model.mps", "free") == pytest.approx(cost @ best)
