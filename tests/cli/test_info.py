"""`mpdit info`."""

import json
from pathlib import Path

from commands import refusal, run
from public_data import FIXTURES
from table_files import farm, stored

import mpdit


def test_sizes_from_a_table_a_stream_and_mps(folder):
    for result in (
        run("info", "farm.lp.parquet", "--json"),
        run("info", "-", "--json", stdin=stored(farm(), "stream", folder)),
    ):
        data = json.loads(result.stdout)
        assert [data[key] for key in ("constraints", "variables", "nonzeros", "warnings")] == [2, 3, 5, []]
        assert data["ranges"]["costs"] == {"count": 3, "smallest": 0.5, "largest": 3}
    assert "7 variables, 5 constraints" in run("info", FIXTURES / "demo" / "farm.mps").stdout


def test_a_warning_names_the_record_and_exits_0():
    mpdit.write_problem(farm().replace(variable_upper=[1e20, None, -1], name=""), "odd.lp.parquet")
    result = run("info", "odd.lp.parquet")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (0, "odd: 2 warnings")
    assert "area[maize,2030]" in result.stdout.partition("Huge bounds")[2]
    assert "there can be no optimum" in result.stdout


def test_a_page_adds_the_pictures():
    assert run("info", "farm.lp.parquet", "-o", "info.html", "-q").output == ""
    page = Path("info.html").read_text("utf-8")
    assert (page.count("<svg"), page.count("<canvas")) == (1, 4)


def test_refusals(solved):
    assert "solution" in refusal(run("info", "farm.sol.parquet"))
    assert "only where PROBLEM is an MPS file" in refusal(
        run("info", "farm.lp.parquet", "--objective", "a"), 2
    )
