"""`mpdit convert`, and that each of its flags reaches the reader or the writer."""

import json
import shutil
from itertools import pairwise
from pathlib import Path

import pytest
from commands import refusal, run
from public_data import FIXTURES

import mpdit

DEMO = FIXTURES / "demo" / "farm.mps"


def model(*entries, bounds=""):
    Path("model.mps").write_text(
        "NAME\nROWS\n N cost\n N risk\n L cap\nCOLUMNS\n"
        + "".join(f" {entry}\n" for entry in entries)
        + f"RHS\n rhs cap 4\n{bounds}ENDATA\n"
    )
    return "model.mps", "model.lp.parquet"


def test_the_summary_is_one_line():
    result = run("convert", DEMO, "demo.lp.parquet")
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr == "wrote demo.lp.parquet: maximize, 5 constraints, 7 variables, 21 nonzeros\n"
    assert run("convert", DEMO, "demo.lp.parquet", "--quiet").stderr == ""


def test_a_chain_through_every_form_keeps_the_problem():
    names = [DEMO, "a.lp.parquet", "b.mps.gz", "c.lp.arrow", "d.MPS"]
    for source, target in pairwise(names):
        assert run("convert", source, target).exit_code == 0
    stream = run("convert", names[-1], "-").stdout_bytes
    assert run("convert", "-", "e.lp.parquet", stdin=stream).exit_code == 0
    assert mpdit.read_problem("e.lp.parquet") == mpdit.read_problem(DEMO)


def test_objective_chooses_the_row():
    paths = model("x cost 1 risk 7", "x cap 1")
    assert run("convert", *paths, "--objective", "risk").exit_code == 0
    assert mpdit.read_problem(paths[1]).cost.tolist() == [7]
    assert "profit" in refusal(run("convert", *paths, "--objective", "profit"))


def test_duplicates_are_refused_or_summed():
    paths = model("x cost 1 cap 2", "x cap 3")
    message = refusal(run("convert", *paths))
    assert all(part in message for part in ("model.mps", "line 8", "--sum-duplicates"))
    assert not Path(paths[1]).exists()
    assert run("convert", *paths, "--sum-duplicates").exit_code == 0
    assert mpdit.read_problem(paths[1]).coefficients.tolist() == [5]


def test_an_assumption_is_a_plain_warning_even_when_quiet():
    paths = model("x cost 1 cap 2", bounds="BOUNDS\n UP bnd x -1\n")
    result = run("convert", *paths, "--quiet")
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 0
    assert line.startswith("warning: model.mps")


def test_mps_format_reads_a_file_of_any_name():
    shutil.copy(DEMO, "FARM.DAT")
    assert "neither Parquet nor Arrow" in refusal(run("convert", "FARM.DAT", "a.lp.arrow"))
    assert run("convert", "FARM.DAT", "a.lp.arrow", "--mps-format", "FREE").exit_code == 0
    assert mpdit.read_problem("a.lp.arrow") == mpdit.read_problem(DEMO)


def test_fixed_chooses_the_layout_written():
    mpdit.write_problem(mpdit.Problem([1], variable_names=["two word"]), "a.lp.arrow")
    assert run("convert", "a.lp.arrow", "a.mps", "--fixed").exit_code == 0
    assert "\n    two word  " in Path("a.mps").read_text()


def test_the_layouts_read_and_written_are_independent():
    free, _ = model("x cost 0.1234567890123 cap 1")
    assert "rounded" in run("convert", free, "fixed.mps", "--fixed").stderr
    assert run("convert", "fixed.mps", "free.mps", "--mps-format", "fixed").exit_code == 0
    assert run("convert", "fixed.mps", "detected.mps").exit_code == 0
    assert Path("free.mps").read_text() == Path("detected.mps").read_text()
    for source, code in (free, 1), ("farm.lp.parquet", 2):
        result = run("convert", source, "out.mps", "--mps-format", "fixed")
        assert result.exit_code == code
        assert "to write OUT in fixed format, use --fixed" in result.stderr


def test_portable_writes_a_minimisation_without_a_constant():
    result = run("convert", "farm.lp.parquet", "plain.mps", "--portable")
    assert result.stderr == "wrote plain.mps: minimize, 2 constraints, 4 variables, 5 nonzeros\n"
    assert run("convert", "plain.mps", "plain.lp.arrow").exit_code == 0
    plain = mpdit.read_problem("plain.lp.arrow")
    assert (plain.sense, plain.constant) == ("minimize", 0)
    assert json.loads(run("solve", "plain.lp.arrow", "--json").stdout)["objective"] == pytest.approx(-11.75)


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("cut.mps", "farm.lp.parquet", "ENDATA"),
        ("missing.mps", "farm.lp.parquet", "No such file"),
        ("cut.mps", "farm.csv", "the name must end in"),
        ("cut.mps", "missing/farm.lp.parquet", "does not exist"),
        ("cut.mps", "./cut.mps", "it is the input cut.mps"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(source, target, cause, files):
    Path("cut.mps").write_text(DEMO.read_text().removesuffix("ENDATA\n"))
    before = files()
    assert cause in refusal(run("convert", source, target))
    assert files() == before


def test_lp_goes_in_and_out():
    for source, target in pairwise([DEMO, "a.lp", "b.LP.zst", "c.lp.parquet"]):
        assert run("convert", source, target).exit_code == 0
    assert mpdit.read_problem("c.lp.parquet").fingerprint == mpdit.read_problem(DEMO).fingerprint
    assert "mpdit convert a.lp a.lp.parquet" in run("solve", "a.lp").stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ("a.lp", "b.mps", "--objective", "cost"),
        ("a.lp", "b.mps", "--mps-format", "free"),
        (DEMO, "b.lp", "--fixed"),
        (DEMO, "b.lp.arrow", "--portable"),
    ],
)
def test_a_flag_for_another_form_is_refused(arguments):
    result = run("convert", *arguments)
    assert result.exit_code == 2
    assert f"{arguments[2]} applies only where" in result.stderr
