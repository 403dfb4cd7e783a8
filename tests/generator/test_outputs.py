"""Named outputs and stored mappings, from the model to the solution file and the reports."""

import csv
import io
import json

import duckdb
import pytest
from commands import run

import mpdit
from mpdit.console.certificates import certificate_lines
from mpdit.generator import Model, Table, results
from mpdit.reporter import compare, info, report

PARCELS = {
    "parcel": ["a", "b", "c"],
    "district": ["north", "north", "south"],
    "ha": [10.0, 20.0, 30.0],
    "loss": [1.0, 2.0, 4.0],
}
EROSION = {"north": 50, "south": 60}


def farm(water=45):
    """Parcels are filled in their order: 10, 20 and 15 ha."""
    parcels, model = Table(PARCELS, "parcel", name="parcels"), Model("farm")
    area = model.variables("area", parcels, {"crop": ["rye"]}, upper=parcels["ha"])
    model.output("erosion", (parcels["loss"] * area).sum(by=parcels["district"]))
    model.output("fallow", parcels["ha"].sum() - area.sum())
    model.constraint("water", area.sum() <= water)
    regions = Table({"district": ["north", "south"], "region": ["east", "east"]}, "district")
    model.mapping(regions["region"], parcels["district"])
    model.maximize(((9 - parcels["loss"]) * area).sum())
    return model.problem()


def rows_of(made):
    return list(csv.DictReader(io.StringIO(made.render("csv"))))


@pytest.mark.parametrize("flags", [[], ["--no-presolve"], ["--engine", "highs"]])
@pytest.mark.parametrize("container", ["parquet", "arrow"])
def test_outputs_reach_the_solution_file_whichever_engine_solved(flags, container, tmp_path):
    problem, target = tmp_path / f"farm.lp.{container}", tmp_path / f"farm.sol.{container}"
    mpdit.write_problem(farm(), problem)
    result = run("solve", problem, "-o", target, "--json", *flags)
    printed = json.loads(result.stdout)
    assert printed["outputs"] == pytest.approx({"erosion[north]": 50, "erosion[south]": 60, "fallow": 15})
    assert "  fallow 15\n" in result.stderr
    assert run("verify", problem, target).exit_code == 0
    solution = mpdit.read_solution(target)
    assert solution.objective == pytest.approx(8 * 10 + 7 * 20 + 5 * 15)
    found = results(solution, "erosion").to_pydict()
    assert dict(zip(found["district"], found["value"], strict=True)) == pytest.approx(EROSION)
    assert solution.problem.variables == farm().variables


def test_outputs_and_mappings_survive_duckdb(tmp_path):
    mpdit.write_problem(farm(), tmp_path / "a.lp.parquet")
    duckdb.sql(f"COPY (FROM '{tmp_path}/a.lp.parquet' ORDER BY hash(id, kind)) TO '{tmp_path}/b.lp.parquet'")
    assert mpdit.read_problem(tmp_path / "b.lp.parquet") == farm().replace(name="")
    mpdit.write_solution(
        mpdit.solve(mpdit.read_problem(tmp_path / "b.lp.parquet")), tmp_path / "b.sol.parquet"
    )
    areas = f"'{tmp_path}/b.sol.parquet' WHERE name = 'area'"
    query = f"SELECT index_groups.district, sum(value) FROM {areas} GROUP BY 1"
    assert dict(duckdb.sql(query).fetchall()) == pytest.approx({"north": 30, "south": 15})


def test_a_report_shows_outputs_apart_from_constraints():
    made = report(mpdit.solve(farm()))
    text = made.render("text")
    assert "Outputs" in text
    assert "of 3 variables and is at a bound in 1 of 1 constraint" in text
    assert "output_constant" not in text
    outputs = [row for row in rows_of(made) if row["kind"] == "output"]
    assert [float(row["value"]) for row in outputs] == pytest.approx([50, 60, 15])
    assert "erosion" in made.render("html")
    assert "constrain nothing" not in info(farm()).render("text")


def test_a_conflict_does_not_name_the_variable_that_carries_the_constants(tmp_path):
    (tmp_path / "limit.csv").write_text("name,field,set\nfallow,upper,1\n")
    solution = mpdit.solve(mpdit.patches.apply_patch(farm(), tmp_path / "limit.csv"), explain=True)
    assert solution.explanation.variable_conflict[-1]
    text = "\n".join(certificate_lines(solution))
    assert "'fallow' <= 1" in text and "output_constant" not in text


def test_a_report_selects_and_sums_by_a_mapping():
    solution = mpdit.solve(farm())

    def sums(by, **options):
        return {
            (row["name"], row[by]): float(row["value"]) for row in rows_of(report(solution, by=by, **options))
        }

    areas = {("area", "north"): 30, ("area", "south"): 15}
    assert sums("district") == pytest.approx(areas | {("erosion", k): v for k, v in EROSION.items()})
    assert sums("region") == pytest.approx({("area", "east"): 45, ("erosion", "east"): 110})
    assert sums("crop", where={"district": "south"}) == pytest.approx({("area", "rye"): 15})
    assert "area[c,rye]" in report(solution).render("text")
    assert "district=south" in rows_of(report(solution, by="crop", pivot="district"))[0]


def test_a_comparison_has_the_outputs_and_sums_by_a_mapping():
    pair = {"wet": mpdit.solve(farm()), "dry": mpdit.solve(farm(35))}
    rows = {row["name"]: row for row in rows_of(compare(pair))}
    assert [float(rows["erosion[south]"][each]) for each in pair] == pytest.approx([60, 20])
    assert [each["outputs"]["fallow"] for each in compare(pair).summary["scenarios"]] == pytest.approx(
        [15, 25]
    )
    rows = {row["name"]: row for row in rows_of(compare(pair, by="district"))}
    assert float(rows["area[south]"]["dry"]) == pytest.approx(5)


@pytest.mark.parametrize("form", ["text", "csv", "json", "html"])
def test_without_a_plan_there_are_no_outputs_to_show(form):
    solution = mpdit.solve(farm(-1), explain=True)
    assert "outputs" not in report(solution).summary
    assert "infeasible" in report(solution).render(form)
    assert "infeasible" in compare([solution, mpdit.solve(farm())]).render(form)


def test_what_does_not_fit_is_refused_by_name(model, refused):
    parcels = Table(PARCELS, "parcel", name="parcels")
    area = model.variables("area", {"parcel": ["a", "d"]})
    model.minimize(area.sum())
    with refused("already has variables called 'area'"):
        model.output("area", area)
    with refused("the output 'x'", "is a constraint"):
        model.output("x", area <= 1)
    with refused("a mapping is a column of labels"):
        model.mapping(parcels["ha"])
    model.mapping(parcels["district"])
    with refused("the mapping to 'district'", "no row for parcel = 'd'"):
        model.problem()
    other = Model()
    other.minimize(other.variables("x", {"plot": [1]}).sum())
    other.mapping(parcels["district"])
    with refused("starts from (parcel), which no family is over"):
        other.problem()


def test_a_limit_on_an_output_is_relaxed_rather_than_its_constant(tmp_path):
    """There are 60 ha, so 70 cannot lie fallow. Making the 1 behind the 60 larger would be the least move."""
    (tmp_path / "limit.csv").write_text("name,field,set\nfallow,lower,70\n")
    solution = mpdit.solve(mpdit.patches.apply_patch(farm(), tmp_path / "limit.csv"), explain=True)
    assert not solution.explanation.variable_relaxation.any()
    tables = json.loads(report(solution).render("json"))["tables"]
    assert [(row["name"], row["to"]) for row in tables["relaxed_constraints"]["rows"]] == [("fallow", 60)]
    assert "1 constraint and 3 variables cannot all hold" in report(solution).render("text")


@pytest.mark.parametrize("options", [{}, {"method": "simplex"}, {"presolve": False}, {"ranging": True}])
def test_outputs_are_exact_at_a_vertex(options):
    cold = mpdit.solve(farm(30), **options)
    warm = mpdit.solve(farm(), warm_start=cold, **options)
    for solution, erosion, fallow in (cold, [50, 0], 30), (warm, [50, 60], 15):
        assert results(solution, "erosion")["value"].to_pylist() == erosion
        assert results(solution, "fallow")["value"].to_pylist() == [fallow]
