"""Comparisons of data select rows."""

import datetime

import pyarrow as pa
import pytest

from mpdit.generator import Table


def labels(family, dimension):
    return family._index.axes[dimension].decoded().to_pylist()


def test_numbers(ship, routes, rows):
    cost = routes["cost"]
    for condition, markets in [
        (cost < 2, ["oslo"]),
        (cost <= 2, ["oslo", "rome"]),
        (cost > 2, ["rome"]),
        (cost >= 1, ["oslo", "rome", "rome"]),
        (cost == 1, ["oslo"]),
        (cost != 1, ["rome", "rome"]),
        ((cost > 1) & (cost < 3), ["rome"]),
        ((cost < 2) | (cost > 3), ["oslo", "rome"]),
        (~(cost > 1), ["oslo"]),
        (abs(cost - 2) <= 1, ["oslo", "rome"]),
    ]:
        assert labels(ship.where(condition), "market") == labels(routes.where(condition), "market") == markets
    assert rows(ship.where(cost > 1, plant="north")) == ["[north,rome] ship[north,rome]"]
    assert (bool(cost.sum() > 6), bool(cost.sum() > 7)) == (True, False)


def test_the_sides_may_come_from_different_tables(ship, rows):
    make = Table({"north": 4, "south": 6, "west": None}, "plant")["value"]
    sell = Table({"oslo": 3, "rome": 5}, "market")["value"]
    assert rows(ship.where(sell > make)) == ["[north,rome] ship[north,rome]"]


def test_a_table_is_tested_through_its_mapping():
    cells = Table({"cell": [1, 2, 3], "zone": ["wet", "dry", "wet"]}, "cell")
    rain = Table({"dry": 200, "wet": 900}, "zone")["value"]
    assert labels(cells.where(rain > 500), "cell") == [1, 3]


def test_labels(model, ship, routes, rows):
    assert rows(ship.where(routes["plant"] == "south")) == ["[south,rome] ship[south,rome]"]
    assert rows(ship.where(routes["market"] != "rome")) == ["[north,oslo] ship[north,oslo]"]
    arcs = Table([("a", "b"), ("b", "b"), ("c", "a")], ["origin", "destination"])
    assert labels(model.variables("flow", arcs.where(arcs["origin"] != arcs["destination"])), "origin") == [
        "a",
        "c",
    ]


@pytest.mark.parametrize("limit", ["2030-01-02", datetime.date(2030, 1, 2)])
@pytest.mark.parametrize("kind", [pa.date32(), pa.timestamp("us"), pa.string()])
def test_times_are_compared_in_their_order(kind, limit):
    days = Table(
        {"n": [3, 1, 2], "day": pa.array(["2030-01-03", "2030-01-01", "2030-01-02"]).cast(kind)}, "n"
    )
    limit = str(limit) if kind == pa.string() else limit
    assert labels(days.where(days["day"] >= limit), "n") == [3, 2]
    assert labels(days.where(day=limit), "n") == [2]


def test_ordered_categories_are_compared_in_their_order():
    seasons = Table(
        {"season": pa.DictionaryArray.from_arrays([1, 0, 2], ["spring", "summer", "autumn"], ordered=True)}
    )
    assert labels(seasons.where(seasons["season"] > "spring"), "season") == ["summer", "autumn"]


def test_a_method_of_expressions_on_a_condition_says_how_to_count_it(routes):
    with pytest.raises(AttributeError, match=r"write \(1 \* \(.*> 0\)\)\.sum"):
        (routes["cost"] > 0).sum()
    assert float((1 * (routes["cost"] > 0)).sum()) == len(routes)


def test_mistakes(ship, routes, refused):
    price = Table({"oslo": 1, "rome": None}, "market", name="prices")["value"]
    for mistake, phrase in [
        (lambda: ship.where(price > 0), "prices['value'] is empty or NaN for (plant, market)"),
        (lambda: ship.where(price.where(market="oslo") > 0), "has no row for market = 'rome'"),
        (lambda: ship.sum(by="plant").where(price > 0), "depends on 'market'"),
        (lambda: ship.where(ship >= 1), "has variables, so it cannot select rows"),
        (lambda: ship.where(1 < routes["cost"] < 3), "(a <= x) & (x <= b)"),
        (lambda: ship.where((price > 0) & 1), "each in brackets"),
        (lambda: ship.where(routes["plant"] == "North"), "Did you mean 'north'?"),
        (lambda: ship.where(routes["plant"] == ["north"]), "where(plant=[…])"),
        (lambda: ship.where(routes["plant"] > "north"), "only == and != can compare"),
        (lambda: ship.where(plant=slice("a", "z")), "lambda"),
        (lambda: ship.where(cost=1), "compare it"),
        (lambda: abs(ship), "not linear"),
    ]:
        with refused(phrase):
            mistake()
    assert len(ship.where(price.fill(0) > 0)) == 1


@pytest.mark.parametrize("flags", [[True, False], [1, 0], [0.0, 0.0], [1, None], ["yes", "no"]])
def test_a_column_of_flags_does_not_pass_for_its_rows(model, refused, flags):
    sites = Table({"site": ["a", "b"], "open": flags}, "site", name="sites")
    for family in (sites, model.variables("build", sites)):
        with refused("where(sites['open']) would keep each row", "compare it"):
            family.where(sites["open"])


def test_a_comparison_made_in_pandas_does_not_pass_for_its_rows(ship, routes, refused):
    cost = routes.to_arrow().to_pandas().set_index(["plant", "market"])["cost"]
    with refused("would keep each row"):
        ship.where(cost < 2)
    assert labels(ship.where(cost[cost < 2]), "market") == ["oslo"]


def test_a_condition_in_brackets_is_pointed_to_where(routes, refused):
    with refused("write .where(routes['cost'] < 2)"):
        routes[routes["cost"] < 2]
