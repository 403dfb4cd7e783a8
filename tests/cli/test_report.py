"""`mpdit report`."""

import contextlib
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import reports
from commands import refusal, run, shell

import mpdit
from mpdit.reporter import report


@pytest.fixture(autouse=True)
def crops(folder):
    mpdit.write_solution(reports.crops(), "crops.sol.parquet")


def test_the_three_tools_chain():
    result = shell("mpdit generate aez --set cells=20 -o - | mpdit solve - -o - | mpdit report - --json")
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["objective"] == pytest.approx(
        reports.generated("aez", cells=20).objective
    )


@pytest.mark.parametrize(
    ("flags", "choice"),
    [
        ("", {}),
        ("--family area --top 2", {"family": "area", "top": 2}),
        (
            "--name *beans* --where year=2031 --where year=2032",
            {"name": "*beans*", "where": {"year": [2031, 2032]}},
        ),
        (
            "--by zone,crop --pivot year --measure dual",
            {"by": ["zone", "crop"], "pivot": "year", "measure": "dual"},
        ),
    ],
)
def test_the_flags_are_the_arguments_of_the_function(flags, choice):
    result = run("report", "crops.sol.parquet", *flags.split())
    assert (result.exit_code, result.stdout, result.stderr) == (
        0,
        str(report("crops.sol.parquet", **choice)),
        "",
    )


def test_the_suffix_or_the_flag_chooses_the_format():
    names = {"r.HTML": "html", "r.md": "md", "r.csv": "csv", "r.json": "json", "r.txt": "text"}
    result = run("report", "crops.sol.parquet", *(f"--output={name}" for name in names))
    assert (result.exit_code, result.stdout, result.stderr.count("wrote ")) == (0, "", len(names))
    for name, format in names.items():
        printed = run("report", "crops.sol.parquet", "--format", format).stdout
        assert Path(name).read_text("utf-8") == printed == report("crops.sol.parquet").render(format)
    assert run("report", "crops.sol.parquet", "--format", "xlsx").stdout_bytes.startswith(b"PK")


def test_a_template():
    Path("t.j2").write_text("{{ objective }}")
    assert run("report", "crops.sol.parquet", "--template", "t.j2").stdout == "910.0"


def test_the_solutions_of_a_folder_stand_in_the_order_of_their_numbers():
    names = ["2030", "base", "level=0.25", "level=0.5", "level=1", "level=1.5", "level=2", "level=10"]
    Path("out").mkdir()
    for name in names:
        mpdit.write_solution(reports.crops(), f"out/{name}.sol.parquet")
    assert [each["name"] for each in json.loads(run("report", "out", "--json").stdout)["scenarios"]] == names


def test_a_folder_is_compared_and_any_verdict_exits_0():
    Path("out/deep").mkdir(parents=True)
    mpdit.write_solution(reports.infeasible(), "out/dry.sol.arrow")
    mpdit.write_solution(replace(reports.crops(), status="time_limit"), "out/deep/late.sol.parquet")
    result = run("report", "crops.sol.parquet", "out", "--json")
    found = [(each["name"], each["status"]) for each in json.loads(result.stdout)["scenarios"]]
    assert found == [("crops", "optimal"), ("late", "time_limit"), ("dry", "infeasible")]
    result = run("report", "out/deep", "-o", "late.csv")
    assert (result.exit_code, result.stderr) == (0, "wrote late.csv: NOT OPTIMAL: time_limit\n")


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("gone.sol.parquet", 1, "gone.sol.parquet: cannot read it"),
        ("crops.sol.parquet gone.sol.parquet -o r.html", 1, "gone.sol.parquet: cannot read it"),
        ("farm.lp.parquet", 1, "problem"),
        ("empty", 1, "a folder with no .sol.parquet"),
        ("crops.sol.parquet -o r.md -o r.pdf", 1, "must end in .html"),
        ("crops.sol.parquet -o gone/r.html", 1, "does not exist"),
        ("crops.sol.parquet -o farm.lp.parquet --format csv", 1, "the name of a problem or a solution"),
        ("crops.sol.parquet -o crops.sol.parquet", 1, "it is the input"),
        ("crops.sol.parquet --family aera -o r.html", 1, "crops.sol.parquet: it has no family called 'aera'"),
        ("crops.sol.parquet --template gone.j2", 1, "cannot read the template"),
        ("crops.sol.parquet --where north", 2, "DIMENSION=LABEL"),
        ("crops.sol.parquet --measure dual", 2, "needs --by or --pivot"),
        ("crops.sol.parquet crops.sol.parquet --pivot year", 2, "take one solution"),
        ("crops.sol.parquet --json --format csv", 2, "--json cannot go with"),
        ("- -", 2, "Only one SOLUTION"),
    ],
)
def test_refusals_write_nothing(line, code, cause, files):
    Path("empty").mkdir()
    before = files()
    assert cause in refusal(run("report", *line.split()), code)
    assert files() == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("format", ["xlsx", "csv", "html"])
def test_a_full_disk_is_one_message(format):
    assert "No space left" in refusal(
        run("report", "crops.sol.parquet", "-o", "/dev/full", "--format", format)
    )


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_a_terminal_gets_colour_and_bars_but_no_escape_code_from_a_name():
    mpdit.write_solution(reports.hostile(), "odd.sol.parquet")
    ours, theirs = os.openpty()
    script = "import atexit, sys, mpdit.cli; atexit.register(lambda: print(*sys.modules)); mpdit.cli.main()"
    environment = os.environ | {
        "TERM": "xterm",
        "COLUMNS": "200",
        "PYTHONIOENCODING": "utf-8",
        "NO_COLOR": "",
    }
    command = [sys.executable, "-c", script, "report", "odd.sol.parquet", "--top", "0"]
    with subprocess.Popen(command, stdout=theirs, env=environment), os.fdopen(ours, "rb", 0) as terminal:
        os.close(theirs)
        data = b""
        with contextlib.suppress(OSError):  # how Linux tells that the other end has closed
            while chunk := terminal.read(1 << 16):
                data += chunk
    text = data.decode()
    assert "\x1b[1;32moptimal" in text
    assert "█" in text
    assert all(name in text for name in reports.SPELT)
    assert "\x1b]" not in text
    assert not {"pandas", "scipy", "jinja2", "xlsxwriter", "mpdit.solver"} & set(
        text.splitlines()[-1].split()
    )


@pytest.mark.parametrize("flags", ["", "--json", "--format xlsx"])
def test_a_closed_standard_output_gets_a_message(flags):
    result = shell(f"mpdit report crops.sol.parquet {flags} >&-")
    assert result.returncode == 2
    assert "Standard output is closed" in result.stderr


def test_columns_line_up_where_letters_must_be_spelt_out():
    mpdit.write_solution(reports.filled([1, 2], ["玉米", "rye"]), "maize.sol.parquet")
    result = shell("PYTHONIOENCODING=ascii mpdit report maize.sol.parquet")
    maize, rye = sorted(line for line in result.stdout.splitlines() if "at upper" in line)
    assert maize.startswith("  \\u7389\\u7c73 ")
    assert maize.index("at upper") == rye.index("at upper")
