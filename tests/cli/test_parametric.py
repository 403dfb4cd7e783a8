import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from commands import refusal, run

import mpdit

# Labour falls from 4,000 hours to −1,000. Its price is 0 down to 3,000, then 15, and from 1,000 on 60.
FARM = mpdit.Problem(
    [600, 900],
    [[1, 1], [10, 30]],
    constraint_upper=[100, 4000],
    sense="maximize",
    constraint_names=["land", "labour"],
    variable_names="area",
    variable_index={"crop": ["wheat", "<b>maize"]},
)
STRIKE = "p.lp.parquet", "--patch", "strike.csv"


@pytest.fixture(autouse=True)
def inputs(folder):
    mpdit.write_problem(FARM, "p.lp.parquet")
    mpdit.write_problem(FARM.replace(cost=[600, 300]), "q.lp.parquet")
    Path("strike.csv").write_text("name,field,set\nlabour,upper,-1000\n")


def answer(*arguments, code=0):
    result = run("parametric", *arguments, "--json")
    assert result.exit_code == code, result.stderr
    return json.loads(result.stdout)


def test_the_table_has_the_points_and_their_changes_in_the_users_terms():
    result = run("parametric", *STRIKE)
    assert result.exit_code == 0
    text = " ".join(result.stdout.split())
    assert "p: 2 breakpoints; partly infeasible" in text
    assert "the upper bound of labour, from 4,000 to -1,000" in text
    assert "infeasible after t = 0.8 (upper bound of labour = 0)" in text
    assert "0.6 1,000 60,000 60 " in text  # per hour, which is the shadow price
    assert "labour 0.2 3,000 is now held at its upper bound 0 15" in text
    assert "land 0.6 1,000 is released from its upper bound 450 0" in text


def test_a_patch_in_the_place_of_q_is_pointed_to_its_flag():
    result = run("parametric", "p.lp.parquet", "strike.csv")
    assert result.exit_code == 2 and "write --patch strike.csv" in result.stderr


def test_json_where_bounds_vary():
    found = answer(*STRIKE)
    assert (found["varies"], found["error"], found["skipped"]) == ("bounds", 0, 0)
    assert found["parameter"] == {"name": "upper bound of labour", "from": 4000, "to": -1000}
    assert [(each["end"], each["status"]) for each in found["intervals"]] == [
        (pytest.approx(0.8), "optimal"),
        (1, "infeasible"),
    ]
    assert found["breakpoints"] == pytest.approx([0.2, 0.6])
    assert [each["objective"] for each in found["points"]] == pytest.approx([90_000, 90_000, 60_000, 0])
    assert [each["slope"] for each in found["points"]] == pytest.approx([0, -75_000, -300_000, None])
    prices = {each["name"]: [each["before"], each["after"]] for each in found["points"][1]["changes"]}
    assert prices == {"area[wheat]": [-300, 0], "labour": [0, 15], "land": [900, 450]}


def test_json_where_costs_vary_has_both_objectives_of_each_plan():
    first, second, _ = answer("p.lp.parquet", "q.lp.parquet", "--top", "1")["points"]
    assert [each[f"{key}_objective"] for each in (first, second) for key in "pq"] == [
        90_000,
        30_000,
        60_000,
        60_000,
    ]
    assert (second["t"], second["change_count"], len(second["changes"])) == (0.5, 2, 1)


def test_the_parameter_of_a_generated_model_stands_beside_t():
    for name, wage in ("low", 1), ("high", 3):
        mpdit.write_problem(mpdit.generator.generate("aez", cells=20, wage=wage), f"{name}.lp.parquet")
    found = answer("low.lp.parquet", "high.lp.parquet", "--max-points", "4")
    point = found["points"][2]
    cold = mpdit.solve(mpdit.generator.generate("aez", cells=20, wage=point["parameter"]))
    assert point["objective"] == pytest.approx(cold.objective, rel=1e-10)
    assert (len(found["points"]), found["parameter"]["name"]) == (4, "wage")
    assert found["error"] > 0
    assert f"leave out {found['skipped']} breakpoints" in found["notes"][0]


def test_each_form_of_output():
    assert (
        run("parametric", *STRIKE, "-o", "a.html", "-o", "a.xlsx", "-o", "a.md", "-o", "a.csv").exit_code == 0
    )
    page = Path("a.html").read_text("utf-8")
    assert "<canvas" in page
    assert "<b>maize" not in page
    rows = list(csv.DictReader(io.StringIO(Path("a.csv").read_text("utf-8"))))
    assert [float(each["parameter"]) for each in rows] == pytest.approx([4000, 3000, 1000, 0], abs=1e-9)
    assert openpyxl.load_workbook("a.xlsx")["changes"].max_row == 1 + sum(
        int(each["change_count"]) for each in rows
    )


@pytest.mark.parametrize(
    ("p", "q", "flags", "code", "status"),
    [
        ({"constraint_upper": [-1, 1]}, {"constraint_upper": [1, -2]}, [], 3, "infeasible"),
        ({"constraint_upper": None}, {"constraint_upper": None, "cost": 1}, [], 4, "unbounded"),
        ({}, {"cost": 1}, ["--time-limit", "0"], 5, "time_limit"),
        ({"integer": True}, {"integer": True}, ["--relax"], 0, "optimal"),
    ],
)
def test_exit_codes_and_reports_without_breakpoints(p, q, flags, code, status):
    for name, changes in ("p", p), ("q", q):
        mpdit.write_problem(FARM.replace(**changes), f"{name}.lp.parquet")
    files = [word for suffix in ("html", "xlsx", "txt", "csv") for word in ("-o", f"a.{suffix}")]
    found = answer("p.lp.parquet", "q.lp.parquet", *flags, *files, code=code)
    assert (found["intervals"], found["breakpoints"]) == ([{"start": 0, "end": 1, "status": status}], [])


@pytest.mark.parametrize(
    ("arguments", "code", "phrase"),
    [
        (["p.lp.parquet"], 2, "either Q or --patch"),
        ([*STRIKE, "q.lp.parquet"], 2, "not both"),
        (["-", "-"], 2, "standard input"),
        ([*STRIKE, "--max-points", "1"], 2, "--max-points"),
        ([*STRIKE, "-o", "strike.csv"], 1, "it is the input"),
        (["p.lp.parquet", "absent.lp.parquet"], 1, "absent.lp.parquet"),
        (["p.lp.parquet", "farm.lp.parquet"], 1, "where Q has constraint 1 'water'"),
    ],
)
def test_refusals(arguments, code, phrase):
    assert phrase in refusal(run("parametric", *arguments), code)
