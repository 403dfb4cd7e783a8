from datetime import date
from math import inf

import pyarrow as pa
import pytest

from mpdit import InputError
from mpdit.tables import read_table


def column_of(cells, separator=";", above=""):
    return f"{above}key{separator}value\n" + "".join(f'k{separator}"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "1.234", "+2", "-.5", "3.", "1E+03", "007"], [1.5, 1.234, 2, -0.5, 3, 1000, 7]),
        (["1,5", "1,234", "1.234", "1,5e2"], [1.5, 1.234, 1234, 150]),
        (["1,234", "1,234,567", "12,34,567.5"], [1234, 1234567, 1234567.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["0,125", "1,125"], [0.125, 1.125]),
        (["1.234E+05"], [123400]),
        (["1 234,5", "1\u202f234", "1\xa0000"], [1234.5, 1234, 1000]),
        (["1'234.5", "−2", "(3.5)", "１２．５"], [1234.5, -2, -3.5, 12.5]),
        (["$1,200.50", "-$3", "($4)", "5 €"], [1200.5, -3, -4, 5]),
        (["7%", "12,5 %"], [0.07, 0.125]),
        (["inf", "-Infinity", "∞", "TRUE", "false"], [inf, -inf, inf, 1, 0]),
        (["1,234"] * 1_500 + ["0,5"], [1.234] * 1_500 + [0.5]),
    ],
    ids=lambda each: str(each[0]),
)
def test_numbers_as_people_write_them(cells, values, saved):
    assert read_table(saved(column_of(cells)), numbers=["value"])["value"].to_pylist() == values


@pytest.mark.parametrize(
    "cell",
    ["NaN", "NA", "-", "#DIV/0!", "1 2", "1.2.3", "12,34,5", "1e", "5 ha", "1_000", "10²", "0x10", "%"],
)
def test_what_is_no_number_is_refused(cell, saved, refusal):
    message = refusal(saved(column_of(["1", cell])), numbers=["value"])
    assert message.startswith(f"row 3, column 'value': {cell!r} is not a number")


def test_an_overflow_is_not_infinity(saved, refusal):
    assert "'1e999' is too large" in refusal(saved(column_of(["inf", "1e999"])), numbers=["value"])


@pytest.mark.parametrize(
    ("cell", "separator", "with_point", "with_comma"),
    [("1.234", ";", 1.234, 1234), ("1,234", "\t", 1234, 1.234), ("-1,234", ",", -1234, -1.234)],
)
def test_an_ambiguous_number_is_refused_until_settled(
    cell, separator, with_point, with_comma, saved, refusal
):
    message = refusal(saved(column_of(["5", cell], separator)), numbers=["value"])
    assert message.startswith(f"row 3, column 'value': {cell!r} is ambiguous")
    for mark, word, value in (".", "point", with_point), (",", "comma", with_comma):
        assert f"decimal={word}" in message
        assert read_table(saved(column_of([cell], separator)), decimal=mark)["value"].to_pylist() == [value]
        for line in f"decimal={word}\n", f"Decimal = {mark}{separator}\n":
            assert read_table(saved(column_of([cell], separator, line)))["value"].to_pylist() == [value]


def test_between_commas_a_point_is_a_decimal_point(saved):
    assert read_table(saved("a,b\nx,1.234\n"))["b"].to_pylist() == [1.234]


def test_other_columns_settle_the_mark_if_they_agree(saved, refusal):
    assert read_table(saved("a;b\n2,5;1.234\n")).to_pylist() == [{"a": 2.5, "b": 1234}]
    assert "'1.234' is ambiguous" in refusal(saved("a;b;c\n2,5;1.234;2.5\n"))


def test_two_marks_in_a_column_are_refused(saved, refusal):
    message = refusal(saved(column_of(["1,5", "2.5", "3,5"])), numbers=["value"])
    assert message.startswith("row 3, column 'value': '2.5' is not a number with a decimal comma")
    assert "'1,5' in row 2" in message


@pytest.mark.parametrize(
    "odd", ["007", "+7", "-0", "7.0", "1e3", "NA", "null", "TRUE", "2030-01-01", "9" * 20]
)
def test_labels_are_integers_only_if_all_are_plain(odd, saved):
    assert read_table(saved(column_of(["0", "-12"])), labels=["value"])["value"].to_pylist() == [0, -12]
    assert read_table(saved(column_of(["0", odd])), labels=["value"])["value"].to_pylist() == ["0", odd]


def test_labels_take_the_type_asked_for(saved, refusal):
    kinds = {"a": pa.string(), "b": pa.int32(), "c": pa.date32(), "d": pa.dictionary(pa.int8(), pa.string())}
    table = read_table(saved("a,b,c,d\n7,007,2030-12-31,x\n"), labels=kinds)
    assert table.schema == pa.schema(kinds)
    assert table.to_pylist() == [{"a": "7", "b": 7, "c": date(2030, 12, 31), "d": "x"}]
    message = refusal(saved(column_of([1, 2, 3, "x", 5, "y"])), labels={"value": pa.int64()})
    assert message.startswith("row 5, column 'value': 'x' is not a label of the type int64")


def test_an_optional_column_may_be_absent_or_have_gaps(saved):
    path = saved("Unit Cost,season\n1,\n2,dry\n")
    table = read_table(path, labels=["season"], numbers=["unit_cost", "cap"], optional=["season", "cap"])
    assert table.to_pydict() == {"season": [None, "dry"], "unit_cost": [1, 2]}


def test_headers_that_differ_only_in_case_are_told_apart(saved, refusal):
    assert read_table(saved("x,X\n1,2\n"), numbers=["X", "x"]).to_pylist() == [{"X": 2, "x": 1}]
    assert "no 'X'" in refusal(saved("x,y\n1,2\n"), numbers=["X", "x"])


def test_columns_are_typed_by_inspection(saved):
    table = read_table(saved(",year,code,share,mixed,none\n0,2030,01,1,1,\n1,,12,0.5,a,\n"))
    assert table.column_names == ["column A", "year", "code", "share", "mixed", "none"]
    assert list(map(str, table.schema.types)) == ["int64", "int64", "string", "double", "string", "string"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": ["a"], "numbers": ["a"]}, "both as labels and as numbers"),
        ({"optional": ["a"]}, "must also be among"),
        ({"decimal": "comma"}, "decimal must be"),
        ({"encoding": "hex"}, "is no encoding"),
        ({"sheet": "first"}, "is no xlsx workbook"),
    ],
)
def test_wrong_arguments_are_refused(options, message, saved):
    with pytest.raises(InputError, match=message):
        read_table(saved("a\n1\n"), **options)
