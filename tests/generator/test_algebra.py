"""What the operations give, read from their printed rows."""

import datetime
import math
import tracemalloc

import numpy as np
import pyarrow as pa
import pytest

from mpdit.generator import Table


def test_an_expression_prints_as_algebra(ship, routes):
    assert repr((routes["cost"] * ship).sum(by="plant") - 4) == (
        "(routes['cost'] * ship).sum(by='plant') - 4: 2 rows over (plant)\n"
        "  [north]  ship[north,oslo] + 2 ship[north,rome] - 4\n"
        "  [south]  3.5 ship[south,rome] - 4"
    )
    assert repr(-ship.sum() / 4) == "-0.25 ship[north,oslo] - 0.25 ship[north,rome] - 0.25 ship[south,rome]"


def test_a_long_family_prints_its_first_rows_and_terms(model, rows):
    x = model.variables("x", {"i": range(1000)}, {"j": range(9)})
    printed = rows(x.sum("j") <= 1)
    assert printed[0] == "[0] x[0,0] + x[0,1] + x[0,2] + x[0,3] + x[0,4] + x[0,5] + … 3 more <= 1"
    assert printed[5:] == ["… 995 more"]


def test_control_characters_in_labels_are_spelt_out(model):
    assert "\x1b" not in repr(model.variables("x", {"i": ["\x1b[2J"]}))


def test_the_model_prints_its_families(model, ship):
    added = model.constraint("all", ship.sum(by="market") >= 1)
    model.maximize(ship.sum(), "tonnes")
    assert repr(added).startswith("all: 2 rows over (market)\n")
    assert repr(model).splitlines()[1:] == [
        "  ship: 3 variables over (plant, market)",
        "  all: 2 constraints over (market)",
        "  tonnes: objective",
    ]


def test_variables_stand_on_the_left_and_constants_on_the_right(model, rows):
    x, y = model.variables("x", {"i": [1]}), model.variables("y", {"i": [1]})
    limit = Table({1: 7}, "i")["value"]
    assert rows(limit >= x + 2) == rows(np.float64(5) >= x) == ["[1] x[1] <= 5"]
    assert rows(2 * x + 1 == y) == ["[1] 2 x[1] - y[1] == -1"]
    assert rows(3 - x >= limit / 2) == ["[1] -x[1] >= 0.5"]
    assert rows((x - x + 1).between(0, limit)) == ["[1] -1 <= 0 <= 6"]


def test_rows_match_by_label_in_any_order_of_rows_and_dimensions(ship, rows):
    toll = Table({("rome", "south"): 30, ("oslo", "north"): 10, ("rome", "north"): 20}, ["market", "plant"])
    assert rows(ship + toll["value"]) == [
        "[north,oslo] ship[north,oslo] + 10",
        "[north,rome] ship[north,rome] + 20",
        "[south,rome] ship[south,rome] + 30",
    ]


def test_a_side_with_fewer_dimensions_is_repeated(model, ship, rows):
    is_open = model.variables("open", {"plant": ["south", "north"]}, upper=1, integer=True)
    assert rows(ship <= 9 * is_open)[1:] == [
        "[north,rome] ship[north,rome] - 9 open[north] <= 0",
        "[south,rome] ship[south,rome] - 9 open[south] <= 0",
    ]


def test_a_coefficient_may_have_rows_to_spare_or_bring_a_dimension(model, rows):
    x = model.variables("x", {"crop": ["maize", "rice"]})
    assert rows(Table({"rice": 2, "rye": None, "maize": 3}, "crop")["value"] * x) == [
        "[maize] 3 x[maize]",
        "[rice] 2 x[rice]",
    ]
    use = Table({("water", "rice"): 9, ("land", "rice"): 2, ("land", "maize"): 3}, ["input", "crop"])
    assert rows((use["value"] * x).sum("crop")) == ["[water] 9 x[rice]", "[land] 3 x[maize] + 2 x[rice]"]


def test_fill_stands_for_missing_rows_and_empty_cells(ship, rows):
    demand = Table({"rome": 5, "bern": 2, "oslo": None}, "market")["value"]
    assert rows(ship.fill(0).sum(by="market") >= demand.fill(1)) == [
        "[oslo] ship[north,oslo] >= 1",
        "[rome] ship[north,rome] + ship[south,rome] >= 5",
        "[bern] 0 >= 2",
    ]
    some = Table({"rome": 5}, "market")["value"]
    assert rows(ship.sum(by="market") <= 2 * some.fill(3) + 1)[0] == "[oslo] ship[north,oslo] <= 7"
    assert rows(some.fill(0) * ship)[0] == "[north,oslo] 0"


def test_data_can_be_calculated_with(routes, rows):
    assert rows(2 ** -routes["cost"].where(plant="north") / routes["cost"].sum(by="market")) == [
        "[north,oslo] 0.5",
        "[north,rome] 0.04545454545",
    ]
    assert float((routes["cost"] ** 2).sum()) == 17.25


def test_selection(ship, routes, rows):
    from_north = ["[north,oslo] ship[north,oslo]", "[north,rome] ship[north,rome]"]
    assert rows(ship.where(plant="north")) == from_north
    assert rows(ship.where(plant={"north"}, market=["rome", "oslo"])) == from_north
    assert rows(ship.where(plant=lambda name: name.startswith("n"))) == from_north
    assert rows(ship.where(routes.where(cost=lambda cost: cost < 3))) == from_north
    assert rows(ship.where({"plant": ["north", "west"]})) == from_north
    assert rows(ship.where(plant=[])) == []
    assert rows(ship.at(market="rome")) == ["[north] ship[north,rome]", "[south] ship[south,rome]"]
    assert repr(ship.at(market="rome", plant="south")) == "ship[south,rome]"
    assert repr(ship.fill(0).at(market="oslo", plant="south")) == "0"


def test_a_column_maps_one_dimension_to_another(model, rows):
    cells = Table({"cell": [1, 2, 3], "zone": [20, 10, 20]}, "cell")
    x = model.variables("x", cells)
    assert rows(x.sum(by=cells["zone"])) == ["[20] x[1] + x[3]", "[10] x[2]"]
    price = Table({10: 4, 20: 5}, "zone")["value"]
    assert rows((price * x.attach(cells["zone"])).sum("zone")) == ["[1] 5 x[1]", "[2] 4 x[2]", "[3] 5 x[3]"]
    assert rows(model.variables("y", cells, cells["zone"]))[0] == "[1,20] y[1,20]"


def test_variables_over_several_tables(model, routes, rows):
    goods = Table([("rome", "wine"), ("oslo", "fish"), ("rome", "oil")], ["market", "good"])
    assert len(model.variables("all", routes, {"day": range(4)})) == 12
    assert [row.split()[0] for row in rows(model.variables("joined", routes, goods))] == [
        "[north,oslo,fish]",
        "[north,rome,wine]",
        "[north,rome,oil]",
        "[south,rome,wine]",
        "[south,rome,oil]",
    ]
    assert rows(model.variables("open", routes["plant"])) == ["[north] open[north]", "[south] open[south]"]
    assert repr(model.variables("single") + 1) == "single + 1"


def test_over_repeats_and_rename_renames(model, ship, rows):
    total = ship.sum(by="plant").where(plant="south").rename(plant="site").over({"day": [1, 2]})
    assert total.dimensions == ("site", "day")
    assert rows(total) == ["[south,1] ship[south,rome]", "[south,2] ship[south,rome]"]
    arc = model.variables("arc", Table([("a", "b"), ("b", "a")], ["i", "j"]))
    assert rows(arc - 2 * arc.rename(i="j", j="i")) == [
        "[a,b] arc[a,b] - 2 arc[b,a]",
        "[b,a] -2 arc[a,b] + arc[b,a]",
    ]


def test_over_gives_a_filled_expression_the_rows_that_it_lacks(ship, routes, rows):
    assert rows(ship.at(market="oslo").fill(7).over(routes)) == [
        "[north,oslo] ship[north,oslo]",
        "[north,rome] ship[north,oslo]",
        "[south,rome] 7",
    ]


def test_lags(model, rows):
    x = model.variables("x", {"year": [2030, 2020, 2025]})
    assert rows(x.lag("year")) == ["[2025] x[2020]", "[2030] x[2025]"]
    assert rows(x.lag("year", -2)) == ["[2020] x[2030]"]
    assert rows(x.lag("year", 10**30)) == []
    assert rows(x.lag("year", 4, cyclic=True)) == ["[2020] x[2030]", "[2025] x[2020]", "[2030] x[2025]"]
    assert rows(x == x.lag("year").fill(50))[1] == "[2020] x[2020] == 50"
    assert rows(x.lag("year", order=range(2020, 2032))) == [
        "[2021] x[2020]",
        "[2026] x[2025]",
        "[2031] x[2030]",
    ]


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (["wet", "cool", "dry"], "wet"),
        (["10", "09", "11"], "09"),
        (["2030-01-02 00:00", "2030-01-01 23:00"], "2030-01-01 23:00"),
        ([datetime.date(2030, 1, 2), datetime.date(2030, 1, 1)], "2030-01-01"),
        (pa.DictionaryArray.from_arrays([1, 0], ["spring", "autumn"], ordered=True), "spring"),
    ],
)
def test_the_order_of_labels(model, rows, labels, first):
    assert rows(model.variables("x", {"t": labels}).lag("t"))[0].endswith(f" x[{first}]")


def test_bounds_come_from_columns(model, routes):
    limit = Table({"north": 5, "west": 1}, "plant")["value"]
    model.variables("x", routes, lower=-routes["cost"], upper=limit.fill(math.inf), integer=True)
    model.maximize(model.variables("free", lower=None) + 3)
    problem = model.problem()
    assert problem.variable_lower.tolist() == [-1, -2, -3.5, -math.inf]
    assert problem.variable_upper.tolist() == [5, 5, math.inf, math.inf]
    assert problem.integer.tolist() == [True, True, True, False]
    assert (problem.sense, problem.constant, problem.cost.tolist()) == ("maximize", 3, [0, 0, 0, 1])


def test_empty_families_and_an_empty_model(model):
    model.minimize(0)
    assert model.problem().shape == (0, 0)
    x = model.variables("x", {"i": []})
    model.constraint("none", x + x.lag("i", cyclic=True) <= 1)
    model.constraint("total", x.sum() + model.variables("y", {"j": [1]}).sum() <= 1)
    problem = model.problem()
    assert (problem.shape, problem.variables.index.type.names) == ((1, 1), ["j"])


def test_memory_follows_the_rows_and_not_the_product_of_the_labels(model):
    """Five dimensions of 20,000 labels have more combinations than 64 bits can count."""
    random, names = np.random.default_rng(0), list("abcde")
    columns = {name: random.permutation(20_000) for name in names} | {"cost": random.random(20_000)}
    tracemalloc.start()
    x = model.variables("x", Table(columns, names))
    reversed_rows = Table({name: column[::-1] for name, column in columns.items()}, names)
    model.constraint("pairs", x.sum(by=["a", "e"]) <= 1)
    model.minimize((reversed_rows["cost"] * x).sum())
    problem, peak = model.problem(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(problem.cost, columns["cost"])
    assert peak < 600 * 20_000


def test_a_lag_starts_from_an_initial_value(model, rows):
    stores = Table({"dam": 7, "tank": 2}, "store")
    level = model.variables("level", stores, {"day": [1, 2]})
    assert rows(level == 0.5 * level.lag("day", initial=stores["value"])) == [
        "[dam,1] level[dam,1] == 3.5",
        "[dam,2] -0.5 level[dam,1] + level[dam,2] == 0",
        "[tank,1] level[tank,1] == 1",
        "[tank,2] -0.5 level[tank,1] + level[tank,2] == 0",
    ]
    last = model.variables("last", stores)
    assert sorted(rows(level.lag("day", -1, initial=last).at(store="dam"))) == [
        "[1] level[dam,2]",
        "[2] last[dam]",
    ]
    assert rows(level.lag("day", 5, initial=3).sum("store")) == ["[1] 6", "[2] 6"]


def test_a_sum_takes_a_list_of_dimensions(ship):
    assert repr(ship.sum(["plant", "market"])) == repr(ship.sum("plant", "market")) == repr(ship.sum())
    assert len(ship.sum([])) == len(ship)


def test_a_column_of_numbers_stands_for_its_rows(model, routes):
    assert model.variables("a", routes["cost"]).dimensions == ("plant", "market")
    assert model.variables("b", routes, routes["cost"]).dimensions == ("plant", "market")


def test_a_range_may_be_open_at_one_end(ship, rows):
    assert rows(ship.between(None, 3)) == rows(ship <= 3)
    assert rows(ship.between(3, None)) == rows(ship >= 3)
