"""What would make a wrong model in silence is an error that names the family and the labels."""

import math

import numpy as np
import pytest

from mpdit.generator import Model, Table


def column(values, keys="market", name="data"):
    return Table(values, keys, name=name)["value"]


def test_labels_that_only_one_side_has(model, ship, refused):
    arrivals = ship.sum(by="market")
    demand = column(dict.fromkeys(["oslo", "rome", "a", "b", "c", "d", "e"], 1))
    with refused(
        "the constraint 'demand': ship.sum(by='market') has no row for market = 'a', 'b', 'c' and 2 more, "
        "which data['value'] has",
        ".fill(0)",
    ):
        model.constraint("demand", arrivals >= demand)
    with refused("data['value'] has no row for market = 'rome'", "Is the market 'rome' the same as 'Rome '?"):
        arrivals + column({"oslo": 1, "Rome ": 2})
    assert len(model.constraint("demand", arrivals.fill(0) >= demand)._rows.lower) == 7


def test_fill_excuses_only_the_side_that_it_is_on(ship, refused):
    arrivals, more = ship.sum(by="market"), column({"oslo": 1, "rome": 1, "bern": 1})
    with refused("has no row for market = 'bern'"):
        arrivals + more.fill(0)
    with refused("has no row for market = 'bern'"):
        more.fill(0) * arrivals + more
    with refused("has no row for market = 'rome'"):
        arrivals.fill(0).where(market="oslo") + arrivals


def test_a_repeated_side_loses_no_rows(ship, refused):
    with refused("has no row for market = 'bern'", ".over(table)"):
        ship.fill(0) - column({"oslo": 1, "rome": 1, "bern": 1})


def test_a_missing_coefficient(ship, refused):
    with refused("data['value'] has no row for market = 'rome', which ship has"):
        column({"oslo": 1}) * ship


def test_a_coefficient_that_brings_a_dimension_must_find_its_variables(ship, refused):
    use = column({("oslo", "fuel"): 1, ("rome", "fuel"): 2, ("roma", "toll"): 3}, ["market", "input"])
    with refused("ship has no row for market = 'roma'"):
        use * ship
    with refused("has no row for market = 'rome'", ".over(table)"):
        use.where(market="oslo").fill(1) * ship
    with refused("has no row for market = 'rome'"):
        ship / use.where(market="oslo").fill(0)


@pytest.mark.parametrize("empty", [None, math.nan])
@pytest.mark.parametrize(
    "use",
    [
        lambda model, x, data: data * x,
        lambda model, x, data: x / data,
        lambda model, x, data: x + data,
        lambda model, x, data: data.sum(),
        lambda model, x, data: model.constraint("c", x <= data),
        lambda model, x, data: model.constraint("c", x.between(0, data)),
        lambda model, x, data: model.variables("y", x, upper=data),
    ],
)
def test_an_empty_cell_or_nan(model, ship, refused, empty, use):
    with refused("data['value'] is empty or NaN for market = 'rome'", ".fill(0)"):
        use(model, ship.sum(by="market"), column({"oslo": 1.0, "rome": empty}))


def test_numbers_that_are_not_finite(model, ship, refused):
    with refused("a coefficient of ship, is infinite for (plant, market) = ('north', 'oslo')"):
        column({"oslo": math.inf, "rome": 1}) * ship
    with refused("ship is divided by data['value'], which is zero"):
        ship / column({"oslo": 0, "rome": 1})
    with refused("nan is empty or NaN"):
        ship * math.nan
    with refused("the constraint 'c': the lower bound is inf for (plant, market) ="):
        model.constraint("c", ship >= math.inf)
    with refused("the variables 'y': the upper bound is -inf"):
        model.variables("y", upper=-math.inf)
    with refused("the objective", "must be finite"):
        model.minimize(ship.sum() + math.inf)


def test_a_repeated_or_empty_key(refused):
    with refused("prices has more than one row for (crop, year) = ('rye', 1)", "data rows 1 and 3"):
        Table({"crop": ["rye"] * 3, "year": [1, 2, 1]}, ["crop", "year"], name="prices")
    with refused("prices has no 'crop' in data row 2"):
        Table({"crop": ["rye", None]}, "crop", name="prices")
    with refused("has no 'depth' in data row 1"):
        Table({"depth": [math.nan, 1.0]}, "depth")


def test_what_is_not_linear(ship, refused):
    with refused("ship * (ship + 1) is a product of variables"):
        ship * (ship + 1)
    with refused("1 / ship is a division by variables"):
        1 / ship
    with refused("ship ** 2", "not linear"):
        ship**2


def test_a_chained_comparison(model, ship, refused):
    with refused("ship >= 0", "x.between(a, b)"):
        model.constraint("range", 0 <= ship <= 1)
    with refused("x.between(a, b)"):
        model.constraint("range", (ship >= 0) <= 1)
    with refused("has variables; write two constraints"):
        model.constraint("range", ship.between(0, ship))
    for strict in (lambda: ship < 1, lambda: ship > 1, lambda: ship != 1):
        with refused("a linear program has <=, >= and =="):
            strict()


def test_dimensions_that_do_not_fit(model, ship, refused):
    with refused("is over (plant), but ship.sum(by='market') is over (market)"):
        ship.sum(by="plant") + ship.sum(by="market")
    with refused("ship has no dimension 'plants'; did you mean 'plant'?"):
        ship.sum(by="plants")
    with refused("the objective: ship has a row for each (plant, market)", ".sum()"):
        model.minimize(ship)
    with refused("the variables 'y': they are over (plant), but their bound"):
        model.variables("y", {"plant": ["north"]}, upper=column({"oslo": 1}))
    with refused("two dimensions called 'market'"):
        ship.rename(plant="market")
    with refused("they share no dimension"):
        ship.where({"city": ["oslo"]})


def test_an_unknown_label_in_a_selection(ship, refused):
    with refused("ship has no market = 'Oslo'", "Did you mean 'oslo'?"):
        ship.where(market=["rome", "Oslo"])
    with refused("ship has no row for plant='south', market='oslo'"):
        ship.at(plant="south", market="oslo")


def test_labels_of_two_types(model, refused):
    x = model.variables("x", {"year": [2030]})
    with refused("the labels of 'year' are whole numbers in x, such as 2030, but text in data['value']"):
        x + column({"2030": 1}, "year")
    model.minimize(model.variables("y", {"year": ["2030"]}).sum())
    with refused("whole numbers in x", "text in y"):
        model.problem()


def test_a_mapping_must_cover_every_row(ship, refused):
    for regions, phrase in [({"oslo": "n"}, "has no row for"), ({"oslo": "n", "rome": None}, "is empty for")]:
        with refused(f"data['value'] {phrase} market = 'rome'"):
            ship.sum(by=column(regions))


def test_a_lag_needs_an_order_and_a_first_row(model, refused):
    x = model.variables("x", Table([(1, "dry"), (2, "wet"), (2, "dry")], ["zone", "season"]))
    with refused("do not have them in one order", "order="):
        x.lag("season")
    with refused("the order lacks season = 'dry'"):
        x.lag("season", order=["wet"])
    with refused("has a label twice"):
        x.lag("season", order=["wet", "dry", "wet"])
    with refused("x.lag('zone') has no row for (zone, season) = (1, 'dry')"):
        x - x.lag("zone")


def test_slips_in_building_a_model(model, ship, routes, refused):
    for mistake, phrase in [
        (lambda: model.variables("ship"), "already has variables called 'ship'"),
        (lambda: model.variables(routes), "needs a name as its first argument"),
        (lambda: model.variables("y", range(3)), "no name for their dimension"),
        (lambda: model.variables("y", {"i": {"a", "b"}}), "sorted("),
        (lambda: model.variables("y", {"i": [1], "cost": [0.5]}), "'cost' looks like data"),
        (lambda: model.variables("y", routes, upper=ship), "write it as a constraint"),
        (lambda: model.constraint("c", ship), "ship is not a comparison"),
        (lambda: model.constraint("c", 1 < 2), "True is not a comparison"),
        (lambda: model.constraint("c", routes["cost"] <= 3), "has no variables"),
        (lambda: model.constraint("c", Model().variables("z") <= 3), "another model"),
        (lambda: ship + Model().variables("z"), "two different models"),
        (lambda: np.ones(3) * ship, "matched by label, not by position"),
        (lambda: ship * routes, "table['column']"),
        (lambda: ship * routes["plant"], "holds text, such as 'north', where numbers are needed"),
        (lambda: routes["costs"], "routes has no column 'costs'; did you mean 'cost'?"),
        (lambda: sum(ship), "use .sum()"),
        (lambda: ship["north"], ".at(plant=…)"),
        (model.problem, "no objective"),
    ]:
        with refused(phrase):
            mistake()
    assert repr(model).splitlines()[1:] == ["  ship: 3 variables over (plant, market)"]


def test_a_product_that_is_too_large_is_refused_before_it_is_built(model, refused):
    with refused("10,000,000,000 rows"):
        model.variables("x", {"i": range(100_000)}, {"j": range(100_000)})


def test_one_dimension_under_two_names_does_not_give_all_pairs(model, ship, routes, refused):
    with refused("the dimension 'Markets' and ship has 'market', whose name is nearly the same", ".rename("):
        column({"oslo": 1}, "Markets") * ship
    with refused("the variables 'y'", "nearly the same"):
        model.variables("y", routes, {"Plant": ["north"]})
    toll = column({"rome": 1, "oslo": 2}, "city")
    with refused("the dimension 'city' and ship has 'market', whose labels are the same", ".over("):
        toll * ship
    assert len(toll * ship.over(toll)) == 6
    assert len(column({1: 1, 2: 1}, "i") * model.variables("z", {"j": [1, 2]})) == 4


def test_an_initial_value_stands_only_before_the_first_label(model, refused):
    x = model.variables("x", Table([("a", 1), ("a", 2), ("a", 3), ("b", 1), ("b", 3)], ["store", "day"]))
    with refused("lag(…, initial=…)"):
        x - 2 * x.lag("day")
    with refused("has no row for (store, day) = ('b', 3)"):
        x - x.lag("day", initial=0)
    with refused("has no row for store = 'b'"):
        x.lag("day", initial=column({"a": 1}, "store"))
    with refused("its initial value data['value'] is over (market)"):
        x.lag("day", initial=column({"oslo": 1}))
    with refused("takes no initial value"):
        x.lag("day", cyclic=True, initial=0)


def test_a_missing_bound_points_out_a_misspelling(model, refused):
    with refused("the same as 'Maize (white)'?", ".fill(math.inf) for none"):
        model.variables("x", {"crop": ["maize (white)"]}, upper=column({"Maize (white)": 1}, "crop"))


def test_a_message_keeps_the_brackets_of_a_power(ship, refused):
    with refused("ship ** ((data['value'] ** 2) ** 3)"):
        ship ** ((column({"oslo": 1}) ** 2) ** 3)
    with refused("(-2) ** ship"):
        (-2) ** ship
