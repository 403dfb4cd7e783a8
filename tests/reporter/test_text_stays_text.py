"""No name or label acts as markup, a formula or an escape code."""

import re

import pytest
import reports
from reports import HOSTILE, SPELT, read_csv, read_json, read_page, read_workbook, shown

import mpdit
from mpdit.reporter import compare, info, report

CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


def made(kind):
    solution = reports.hostile()
    if kind == "comparison":
        return compare(
            {
                name: reports.filled([place + 1.0] * len(HOSTILE), HOSTILE)
                for place, name in enumerate(HOSTILE[:4])
            },
            top=0,
        )
    if kind == "scenarios":
        return compare(
            dict.fromkeys(HOSTILE, solution), parameters={name: {name: name} for name in HOSTILE}, top=0
        )
    if kind == "info":
        return info(mpdit.Problem([1] * len(HOSTILE), variable_names=HOSTILE, name=HOSTILE[1]), top=0)
    return report(solution, top=0, **({"by": HOSTILE[1], "pivot": "side"} if kind == "pivot" else {}))


KINDS = ["report", "pivot", "comparison", "scenarios", "info"]


@pytest.mark.parametrize("format", ["text", "md", "html"])
@pytest.mark.parametrize("kind", KINDS)
def test_people_read_the_names_as_they_are(kind, format):
    assert not CONTROL.search(made(kind).render(format))
    assert set(SPELT) <= {row[0] for row in shown(made(kind), format)[1]}


@pytest.mark.parametrize("kind", KINDS)
def test_no_name_becomes_an_element(kind):
    plain = {
        "h1",
        "h2",
        "h3",
        "p",
        "ul",
        "li",
        "strong",
        "blockquote",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert set(read_page(made(kind), "md").tags) <= plain
    html = made(kind).render("html")
    assert "img" not in read_page(made(kind)).tags
    assert "<!--" not in html
    assert html.count("<script>") == 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_has_no_formula(kind, tmp_path):
    cells = [cell for sheet in read_workbook(made(kind), tmp_path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(SPELT) <= {cell.value.rstrip() for cell in cells if cell.data_type == "s"}


def test_csv_disarms_formulas_but_not_numbers():
    names = [*HOSTILE, "-5", "-a", " =1", "+1.5"]
    lines = read_csv(report(reports.filled([1] * len(names), names)))
    expected = [f"'{name}" if name[0] in "=@" else name for name in SPELT] + ["-5", "'-a", "' =1", "+1.5"]
    assert [line["name"] for line in lines if line["kind"] == "variable"] == expected
    assert "'=1+2" in read_csv(made("comparison"))[0]


def test_json_keeps_every_character():
    records = read_json(made("report"))["records"]
    assert [each["name"] for each in records[1 : len(HOSTILE) + 1]] == HOSTILE
    assert not CONTROL.search(made("report").render("json"))
