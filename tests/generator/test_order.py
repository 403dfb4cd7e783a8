"""A lag follows the order that the labels or their tables give, and never guesses one."""

import pyarrow as pa
import pytest

from mpdit.generator import Table

SEASONS = ["spring", "summer", "autumn"]


def pairs(lagged):
    """Each label, with the number that the lag brought to it."""
    labels = lagged._index.axes["t"].decoded().to_pylist()
    return dict(zip(labels, lagged._linear.constant, strict=True))


def numbered(labels):
    return Table({label: place for place, label in enumerate(labels)}, "t")["value"]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2030-03", "2029-12", "2030-01"], {"2030-01": 1, "2030-03": 2}),
        (["2030.9", "2030.10", "2030.11"], {"2030.10": 0, "2030.11": 1}),
        (["1.5", "1.0", "1.25"], {"1.25": 1, "1.5": 2}),
        (["0.50", "0.25", "1.00"], {"0.50": 1, "1.00": 0}),
    ],
)
def test_text_that_spells_months_or_numbers(labels, expected):
    assert pairs(numbered(labels).lag("t")) == expected


def test_a_sum_of_tables_in_two_orders_needs_one_to_be_named(model, refused, rows):
    stock, inflow = model.variables("stock", {"t": SEASONS}), numbered(sorted(SEASONS))
    for total in (inflow + stock, stock + inflow, 2 * (inflow - stock) + stock):
        with refused("give it with order="):
            total.lag("t")
    expected = ["[summer] stock[spring] + 1", "[autumn] stock[summer] + 2"]
    assert rows((inflow + stock).lag("t", order=SEASONS)) == expected
    assert rows((numbered(SEASONS) + 1 + stock).lag("t")) == expected
    assert rows((inflow * stock).lag("t")) == ["[summer] stock[spring]", "[autumn] 2 stock[summer]"]


@pytest.mark.parametrize("is_ordered", [False, True])
def test_labels_that_another_table_adds_have_no_place(refused, is_ordered):
    labels = pa.DictionaryArray.from_arrays([0, 1], ["spring", "autumn"], ordered=is_ordered)
    some = Table({"t": labels, "value": [1, 2]}, "t")["value"].fill(0)
    for others in (["summer"], SEASONS):
        with refused("give it with order="):
            (some + numbered(others).fill(0)).lag("t")
    assert pairs((some + numbered(["autumn", "winter"]).fill(0)).lag("t")) == {"autumn": 1, "winter": 2}


def test_sparse_rows_must_show_which_label_comes_first(model, refused):
    cells = [("a", "spring"), ("a", "autumn"), ("b", "spring"), ("b", "summer")]
    with refused("give it with order="):
        model.variables("x", Table(cells, ["zone", "t"])).lag("t")
    cells = [("a", "spring"), ("a", "summer"), ("b", "summer"), ("b", "autumn")]
    assert len(model.variables("y", Table(cells, ["zone", "t"])).lag("t")) == 3
