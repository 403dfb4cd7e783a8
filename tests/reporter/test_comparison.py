"""Several solutions side by side."""

import tracemalloc
import weakref
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
import reports
from reports import filled, read_csv, read_json, read_workbook, rows_of, sheet_rows, shown

import mpdit
from mpdit.reporter import compare
from mpdit.reporter.comparison import archive, ledger
from mpdit.reporter.comparison.keys import Keys, readable
from mpdit.reporter.formats.terminal import lines
from mpdit.reporter.model.source_names import distinct_names


def pair():
    """The second has its records, and its dimensions, in another order."""
    dry = filled([10, 20, 30], "area", {"zone": ["n", "s", "w"], "crop": ["a", "a", "b"]}, [1, 2, 3])
    wet = filled([7, 25, 10 + 1e-9], "area", {"crop": ["c", "a", "a"], "zone": ["e", "s", "n"]}, [5, 2, 4])
    return {"dry": dry, "wet": wet}


def test_records_are_matched_by_name_and_labels():
    made = compare(pair())
    assert rows_of(made, "values") == [{"name": "area[s,a]", "dry": 20, "wet": 25, "change": 5}]
    assert rows_of(made, "shadow_prices") == [{"name": "limit[n,a]", "dry": 1, "wet": 4, "change": 3}]
    assert rows_of(made, "variable_cost") == [{"name": "area[n,a]", "dry": 1, "wet": 4, "change": 3}]
    assert rows_of(made, "unshared_variables") == [
        {"name": "area[w,b]", "scenarios": "dry", "most": 30},
        {"name": "area[e,c]", "scenarios": "wet", "most": 7},
    ]
    assert [row["change"] for row in rows_of(made, "scenarios")] == pytest.approx([0, 125 - 140])
    assert "Best 140 in dry" in shown(made, "text")[0]


def test_keys_spell_the_labels_that_each_record_has():
    random = np.random.default_rng(1)
    choices = {"a": [None, "n", "s,é", ""], "b": [None, 1, -20], "c": [None, None, "z"]}
    cells = {name: [each[at] for at in random.integers(len(each), size=99)] for name, each in choices.items()}
    names = [f"x{at % 7}" for at in range(99)]
    insides = [[str(cell) for cell in row if cell is not None] for row in zip(*cells.values(), strict=True)]
    expected = [
        f"{name}[{','.join(each)}]" if each else name for name, each in zip(names, insides, strict=True)
    ]
    keys = Keys().of(pa.array(names)[1:], {name: pa.array(each)[1:] for name, each in cells.items()})
    assert readable(keys).to_pylist() == expected[1:]


def test_exports_have_every_record(tmp_path):
    expected = [
        ("area[n,a]", 10, 10 + 1e-9),
        ("area[s,a]", 20, 25),
        ("area[w,b]", 30, None),
        ("area[e,c]", None, 7),
    ]
    sheet = read_workbook(compare(pair()), tmp_path)["values"]
    assert [(row["name"], row["dry"], row["wet"]) for row in sheet_rows(sheet)] == expected
    lines = [line for line in read_csv(compare(pair())) if line["kind"] == "variable"]
    assert [
        (line["name"], *(float(line[key]) if line[key] else None for key in ("dry", "wet"))) for line in lines
    ] == expected


def test_commas_in_labels_and_repeated_names_do_not_confuse_records():
    first = filled([1, 2], index={"p": ["a,b", "a"], "q": ["c", "b,c"]}, prices=[1, 1])
    second = filled([2, 1], index={"p": ["a", "a,b"], "q": ["b,c", "c"]}, prices=[1, 1])
    assert set(read_json(compare([first, second]))["tables"]) == {"scenarios"}
    made = compare([filled([1, 2, 3], "x"), filled([1, 5], "x")])
    assert rows_of(made, "values") == [{"name": "x #2", "1": 2, "2": 5, "change": 3}]
    assert rows_of(made, "unshared_variables")[0]["name"] == "x #3"


def test_labels_match_the_names_that_mps_makes_of_them():
    made = compare([filled([1, 2], "x", {"i": ["a", "b"]}), filled([2, 4], ["x[b]", "x[a]"])])
    assert [(row["name"], row["change"]) for row in rows_of(made, "values")] == [("x[a]", 3)]


def test_selection_and_sums():
    assert rows_of(compare(pair(), by="crop"), "values")[0]["change"] == pytest.approx(5)
    assert rows_of(compare(pair(), where={"zone": "e"}), "unshared_variables")[0]["name"] == "area[e,c]"
    with pytest.raises(mpdit.InputError, match="no family called 'aera'"):
        compare(pair(), family="aera")


def test_every_verdict_has_its_place():
    stopped = replace(filled([1, 2]), status="time_limit")
    made = compare(
        {"a": reports.infeasible(), "b": filled([1, 3]), "c": stopped, "d": reports.unbounded(), "e": None}
    )
    rows = rows_of(made, "scenarios")
    assert [row["status"] for row in rows] == [
        "infeasible",
        "optimal",
        "time_limit",
        "unbounded",
        "no solution",
    ]
    assert [(row["objective"], row["change"]) for row in rows] == [
        (None, None),
        (7, 0),
        (5, None),
        (None, None),
        (None, None),
    ]
    assert "c (not optimal)" in str(made)
    assert read_csv(made)[0]["c (time_limit)"] == "5"


def test_a_hundred_give_a_summary_and_each_record_s_extremes():
    amounts = np.random.default_rng(0).uniform(1, 9, (100, 3))
    solutions = {f"s{at}": filled(row, ["a", "b", "c"]) for at, row in enumerate(amounts)}
    made = compare(
        solutions, parameters={name: {"rain": at / 2, "seed": 1} for at, name in enumerate(solutions)}
    )
    lines = read_csv(made)
    assert [float(line["objective"]) for line in lines] == [each.objective for each in solutions.values()]
    assert (lines[3]["rain"], lines[3]["seed"]) == ("1.5", "1")
    assert "seed" not in str(made)
    for row in rows_of(made, "values"):
        column = amounts[:, "abc".index(row["name"])]
        assert (row["least"], row["least_in"]) == (column.min(), f"s{column.argmin()}")
        assert (row["most"], row["most_in"]) == (column.max(), f"s{column.argmax()}")
    assert "Objective against rain" in made.render("html")


def test_solutions_are_let_go_and_memory_does_not_follow_their_number():
    problem = mpdit.Problem(np.ones(5_000), variable_upper=1)

    def peak(count):
        alive = weakref.WeakSet()

        def solutions():
            for at in range(count):
                assert len(alive) <= 2
                alive.add(solution := reports.at_point(problem, np.full(5_000, 1 / (at + 2)), []))
                yield solution

        tracemalloc.start()
        try:
            compare(solutions())
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(60) < 1.2 * peak(8)


def test_scenarios_that_share_no_record_are_followed_only_so_far(monkeypatch):
    monkeypatch.setattr(ledger, "_MIN_ROOM", 0)
    made = compare(filled([1, 2], [f"a{at}", f"b{at}"]) for at in range(10))
    assert read_json(made)["tables"]["unshared_variables"]["total"] == 12
    assert "only the first met are followed" in str(made)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["out/dry.sol.parquet", "wet.sol.arrow", "-"], ["dry", "wet", "standard input"]),
        (["out/dry/plan.sol.parquet", "out/wet/plan.sol.parquet"], ["dry", "wet"]),
        (["a/x.sol.parquet", "b/x.sol.parquet", "b/y.sol.parquet"], ["a/x", "b/x", "b/y"]),
        (["x.sol.parquet", "x.sol.parquet", "x.sol.arrow"], ["x", "x (2)", "x (3)"]),
    ],
)
def test_scenarios_are_named_after_their_files(paths, names):
    assert distinct_names(paths) == names


@pytest.mark.parametrize("given", [[], "a.sol.parquet", [3]])
def test_what_is_no_list_of_solutions_is_refused(given):
    with pytest.raises(mpdit.InputError):
        compare(given)


def test_a_grid_of_scenarios_is_summed_up_by_parameter():
    grid = {
        f"{rain}-{soil}": {"rain": rain, "soil": soil} for rain in (30, 10, 20, 40, 50, 60) for soil in "ab"
    }
    solutions = {name: filled([each["rain"] * (1 + (each["soil"] == "b"))]) for name, each in grid.items()}
    made = compare(solutions | {"60-b": None}, parameters=grid)
    rows = {(row["parameter"], row["value"]): list(row.values())[2:] for row in rows_of(made, "parameters")}
    assert rows["rain", "10"] == [2, 2, 10, 15, 20]
    assert rows["soil", "b"] == [6, 5, 20, 60, 100]
    lines = made.sections[0].charts[1]
    assert lines.places.tolist() == [10, 20, 30, 40, 50, 60]
    assert dict(lines.series)["b"][:5].tolist() == [20, 40, 60, 80, 100]
    assert "Median 40 of 11 optima" in shown(made, "text")[0]


@pytest.mark.parametrize("copies", [1, 7])
def test_the_parts_of_the_objective_explain_all_of_its_change(copies):
    old = filled([10, 20], ["area[a]", "hire[a]"], prices=[1, 2])
    new = filled([10, 5], ["area[a]", "sell[a]"], prices=[1, 3], constant=100)
    rows = rows_of(compare([None, *[old] * copies, new]), "objective")
    if copies == 1:
        assert {row["name"]: row["change"] for row in rows} == {"(constant)": 100, "hire": -40, "sell": 15}
    else:
        found = [(row["name"], row["least"], row["least_in"], row["most"]) for row in rows]
        assert found == [("(constant)", 0, "2", 100), ("hire", 0, "9", 40), ("sell", 0, "2", 15)]


def test_a_choice_must_be_met_by_some_scenario():
    assert "area[e,c]" in str(compare(pair(), where={"zone": "w,e"}))
    with pytest.raises(mpdit.InputError, match="no family called 'limti'; did you mean 'limit'"):
        compare(pair(), family=["area", "limti"])
    with pytest.raises(mpdit.InputError, match="no label in 'zone' called 'x'"):
        compare(pair(), where={"zone": "n,x"})


def test_scenarios_may_be_known_by_numbers():
    solutions = {2030: filled([1]), 2040: filled([2])}
    made = compare(solutions, parameters={2030: {"rain": 1}, 2040: {"rain": 2}})
    assert [(row["scenario"], row["rain"]) for row in rows_of(made, "scenarios")] == [
        ("2030", 1),
        ("2040", 2),
    ]
    with pytest.raises(mpdit.InputError, match="must map names to values"):
        compare(solutions, parameters={2030: 1})


def overlapping(seed):
    """Scenarios with some of forty names each, in any order, and their values by name."""
    random = np.random.default_rng(seed)
    plans = []
    for _ in range(25):
        names = [f"v{at}" for at in random.permutation(40)[: random.integers(1, 12)]]
        plans.append(dict(zip(names, random.integers(1, 5, len(names)).tolist(), strict=True)))
    return plans, [filled(list(each.values()), list(each)) for each in plans]


@pytest.mark.parametrize("seed", range(4))
def test_scenarios_that_overlap_give_what_a_search_by_name_gives(seed):
    plans, solutions = overlapping(seed)
    made = compare(solutions, top=0)
    values = {name: [each.get(name, np.nan) for each in plans] for plan in plans for name in plan}
    assert {row.pop("name"): list(row.values())[:4] for row in rows_of(made, "values")} == {
        name: [np.nanmin(each), str(np.nanargmin(each) + 1), np.nanmax(each), str(np.nanargmax(each) + 1)]
        for name, each in values.items()
        if np.nanmin(each) < np.nanmax(each)
    }
    assert {
        row["name"]: (row["scenarios"], row["first_in"]) for row in rows_of(made, "unshared_variables")
    } == {
        name: (np.isfinite(each).sum(), str(np.isfinite(each).argmax() + 1)) for name, each in values.items()
    }
    table = next(each for each in made.sections[1].choices().tables if each.key == "pair_values")
    np.testing.assert_array_equal(table.figures.T, [values[name] for name in table.names.cells])


def test_known_names_are_not_hashed_again_for_each_scenario(monkeypatch):
    hashed, index_in = [], ledger.pc.index_in
    monkeypatch.setattr(ledger.pc, "index_in", lambda *both: hashed.extend(map(len, both)) or index_in(*both))
    compare(filled([1] * 5, [f"v{at}_{each}" for each in range(5)]) for at in range(100))
    assert 1_000 <= sum(hashed) < 5_000  # 1,000 names in all; a look-up for each scenario would hash 50,000


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
def test_many_scenarios_set_the_best_against_the_worst(sense):
    amounts = [[5, 5], [9, 1e-3], [1, 8], *[[5, 5]] * 5]
    solutions = [filled(each, ["a", "b"]) for each in amounts]
    made = compare(replace(each, problem=each.problem.replace(sense=sense)) for each in solutions)
    rows = [(row["name"], row["change"], row["relative_change"]) for row in rows_of(made, "pair_values")]
    if sense == "maximize":
        assert rows == [("a", 8, 8), ("b", pytest.approx(-7.999), pytest.approx(-7.999 / 8))]
        assert "the objective goes from 17 to 9.002 (-7.998)" in shown(made, "text")[0]
    else:
        assert rows == [("a", -8, pytest.approx(-8 / 9)), ("b", pytest.approx(7.999), None)]


@pytest.mark.parametrize("fault", ["limit", "full disk"])
def test_without_room_on_disk_the_best_and_the_worst_are_still_on_offer(fault, monkeypatch):
    def refuse(self, array):
        raise OSError(28, "No space left on device")

    if fault == "limit":
        monkeypatch.setattr(archive, "_MAX_SIZE", 0)
    else:
        monkeypatch.setattr(archive.Archive, "_write", refuse)
    choices = compare(filled([each], ["a"]) for each in (5, 4, 6, 1, 5, 9, 5)).sections[1].choices()
    assert (choices.scenarios, choices.total) == (["1", "4", "6"][fault != "limit" :], 7)
    assert choices.tables[1].figures[list(choices.first), 0].tolist() == [9, 1]


def test_a_base_near_zero_gives_no_percentages():
    def shares(*amounts):
        made = compare(filled(each, prices=[1, -1]) for each in amounts)
        return [row["relative_change"] for row in rows_of(made, "scenarios")]

    assert shares([3, 1], [4, 1]) == [0, 0.5]
    assert shares([1.001, 1], [500, 1])[1] is None
    assert shares([1e6 + 1e-9, 1e6], [1e6 + 2e-9, 1e6]) == [None, None]


def test_the_objective_is_in_the_first_part_of_a_narrow_table_even_if_its_first_rows_have_none():
    solutions = {f"s{at}": filled([at]) if at > 20 else None for at in range(25)}
    parameters = {name: {f"parameter_{each}": at for each in range(12)} for at, name in enumerate(solutions)}
    texts = [
        "".join(text for text, _ in line) for line in lines(compare(solutions, parameters=parameters), 60)
    ]
    assert "Objective" in next(text for text in texts if text.startswith("  Scenario "))


def test_the_effort_of_a_warm_start_is_shown_as_its_pivots():
    problem = mpdit.Problem([600, 900], [[1, 1], [10, 30]], constraint_upper=[100, 1800], sense="maximize")
    cold = mpdit.solve(problem)
    warm = mpdit.solve(problem.replace(cost=[600, 300]), warm_start=cold)
    made = compare({"cold": cold, "warm": warm})
    assert rows_of(made, "scenarios")[1]["pivots"] == warm.pivots > 0
    assert "Iterations Pivots Seconds" in " ".join(made.render().split())
