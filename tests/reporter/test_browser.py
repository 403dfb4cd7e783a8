"""The page in headless Chromium, opened from a file."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import reports
from reports import SPELT, filled

import mpdit
from mpdit.reporter import compare, info, report
from mpdit.reporter.comparison import pair
from mpdit.reporter.formats.page import grids
from mpdit.solver import parametric, solve

playwright = pytest.importorskip("playwright.sync_api")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-pings",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
CHARTS = "[...document.querySelectorAll('canvas')].map(canvas => Chart.getChart(canvas))"


@pytest.fixture(scope="module")
def tab():
    if (program := shutil.which("chromium")) is None:
        pytest.skip("chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=OFFLINE)
        page = browser.new_page(offline=True)
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@pytest.fixture
def opened(tab, tmp_path):
    """Shows a report, and fails if the page says anything on the console or asks for anything."""

    @contextmanager
    def show(made, width=1200):
        path, events = tmp_path / "report.html", []
        made.write(path)
        listeners = {
            "console": lambda message: events.append(message.text),
            "pageerror": lambda error: events.append(str(error)),
            "request": lambda request: events.append(request.url),
        }
        for event, listener in listeners.items():
            tab.on(event, listener)
        try:
            tab.set_viewport_size({"width": width, "height": 800})
            tab.goto(path.as_uri())
            yield tab
        finally:
            for event, listener in listeners.items():
                tab.remove_listener(event, listener)
        assert events == [path.as_uri()]

    return show


def sweep():
    solutions = {f"s{at}": filled([at + 1, 2]) for at in range(30)}
    return compare(solutions, parameters={name: {"rain": at} for at, name in enumerate(solutions)})


@pytest.mark.parametrize(
    "make",
    [
        lambda: report(reports.generated("aez", cells=20)),
        lambda: report(reports.crops()),
        lambda: report(reports.unbounded()),
        lambda: info(reports.generated("aez", cells=20).problem),
        sweep,
    ],
    ids=["aez", "years", "unbounded", "info", "sweep"],
)
def test_each_kind_of_page_draws_its_charts_and_fits_a_phone(make, opened):
    with opened(make(), width=360) as page:
        drawn = page.evaluate(
            f"{CHARTS}.map(chart => chart.chartArea.width > 100 && chart.getDatasetMeta(0).data.length > 0)"
        )
        assert set(drawn) == {True}
        assert_fits_a_phone(page)


def assert_fits_a_phone(page):
    """Each row has one main figure, which is on the screen, uncut and in one piece."""
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    faults = page.evaluate(
        """[...document.querySelectorAll('.grid tbody tr')].filter(row => {
            const [cell, ...others] = row.querySelectorAll('.main');
            const range = document.createRange();
            range.selectNodeContents(cell);
            const text = range.getBoundingClientRect(), view = row.closest('.scroll').getBoundingClientRect();
            const isBroken = cell.classList.contains('number') && range.getClientRects().length > 1;
            const isCut = text.width && (text.left < view.left || text.right > view.right);
            return others.length || isBroken || isCut;
        }).map(row => row.textContent)"""
    )
    assert faults == []


def test_long_names_do_not_push_the_main_figure_off_a_phone(opened):
    index = {f"dimension_{at}": ["a_very_long_label_" * 4 + end for end in "ab"] for at in range(4)}
    with opened(report(filled([123456789012.0, 2], "family_" * 9, index)), width=360) as page:
        assert_fits_a_phone(page)
        assert page.locator("[data-key=activities] td.main").first.text_content() == "123,456,789,012"
    with opened(report(solve(reports.infeasible().problem, explain=True)), width=360) as page:
        assert_fits_a_phone(page)
        assert page.locator("th.main").all_text_contents() == ["To", "Must be"]
        assert page.locator("h2").first.text_content() == "How to make it feasible"


def test_sorting_filtering_and_paging_by_keyboard(opened):
    amounts = np.array([9, 1200.5, 3e-5, 80, *range(100, 112)])
    with opened(report(filled(amounts, [f"v{at}" for at in range(16)]), top=5)) as page:
        grid = page.locator("[data-key=activities]")

        def names():
            return grid.locator("td:first-child").all_text_contents()

        def press(name):
            grid.get_by_role("button", name=name).press("Enter")

        assert names() == ["v1", "v15", "v14", "v13", "v12"]
        press("Value")
        press("Value")
        assert names() == ["v2", "v0", "v3", "v4", "v5"]
        assert grid.locator("[aria-sort=ascending]").text_content() == "Value"
        press("Variable")
        press("Next")
        assert names() == ["v5", "v6", "v7", "v8", "v9"]
        assert grid.get_by_role("status").text_content() == "Rows 6–10 of 16."
        grid.get_by_role("combobox").select_option(label="All rows")
        assert len(names()) == 16
        for query, expected in ("V1* >=110", ["v1", "v14", "v15"]), ("<10", ["v0", "v2"]), ("nothing", []):
            grid.get_by_role("searchbox").fill(query)
            assert names() == expected


def test_names_stay_text_in_tables_and_charts(opened):
    with opened(report(reports.hostile(), top=0)) as page:
        assert set(SPELT) <= set(page.locator("td").all_text_contents())
        assert set(SPELT) <= set(page.evaluate(f"{CHARTS}.flatMap(chart => chart.data.labels)"))
        assert page.evaluate("[window.injected, document.images.length]") == [None, 0]
        assert page.title().startswith(SPELT[1])


def test_a_stacked_chart_starts_at_zero(opened):
    index = {"plant": ["a"] * 3 + ["b"] * 3, "hour": [1, 2, 3] * 2}
    with opened(report(filled([300, 310, 305, 9, 8, 7], index=index))) as page:
        assert page.evaluate(f"{CHARTS}.find(chart => chart.options.scales.y.stacked).scales.y.min") == 0


def test_a_chart_has_the_solution_s_figures(opened):
    with opened(report(reports.farm())) as page:
        labels, prices = page.evaluate(
            f"(chart => [chart.data.labels, chart.data.datasets[0].data])({CHARTS}[2])"
        )
    names = reports.farm().problem.constraints.names.to_pylist()
    assert dict(zip(labels, prices, strict=True)) == dict(zip(names, reports.farm().y, strict=True))


def test_filters_match_whole_labels_and_take_dimensions_and_comparisons(opened):
    index = {"cell": [7, 17, 1595, 70, 7], "zone": ["north", "north east", "a,b", "7", "south"]}
    expected = {
        "7": [0, 3, 4],
        "cell=7": [0, 4],
        "cell = 1595": [2],
        "CELL>=70": [2, 3],
        "cell != 7": [1, 2, 3],
        "north": [0],
        "north east": [1],
        "nor": [],
        "nor*": [0, 1],
        "zone=a,b": [2],
        '"north east" cell=7': [],
        "> 0.5": [1, 2, 3, 4],
        "7 >1,000": [4],
        "value <= 0.5": [0],
        "cost=2": [1],
        "between cell=": [0, 1, 2, 3, 4],
        "colour=7": [],
    }
    amounts = ["0.5", "0.77", "17", "70.5", "1,700"]
    solution = filled([float(each.replace(",", "")) for each in amounts], "area", index)
    with opened(report(solution, top=4)) as page:
        # One table has the labels within its names, and the other has a column for each dimension.
        for key in "activities", "variables_0":
            grid = page.locator(f"[data-key={key}]")
            grid.get_by_role("combobox").select_option(label="All rows")
            found = {}
            for query in expected:
                grid.get_by_role("searchbox").fill(query)
                found[query] = sorted(map(amounts.index, grid.locator("td.main").all_text_contents()))
            assert found == expected


def wages():
    """The objective is 100 times the wage plus twice `b`. Only the last scenario uses much of `b`."""
    levels = [1.5, 1, 11, 2, 3, 4, 5, 6]
    solutions = {
        f"wage={each}": filled([100, 3 if each == 6 else 0.001], "x", {"i": ["a", "b"]}, [each, 2])
        for each in levels
    }
    return compare(solutions, parameters={f"wage={each}": {"wage": each} for each in levels})


def cells(page, key):
    rows = page.locator(f"[data-key={key}] tbody tr").all()
    return [row.locator("td").all_text_contents() for row in rows]


def test_a_parameter_is_matched_whole(opened):
    with opened(wages()) as page:
        for query in "wage=1", "wage = 1.0":
            page.locator("[data-key=scenarios]").get_by_role("searchbox").fill(query)
            assert [row[0] for row in cells(page, "scenarios")] == ["wage=1"]
    names = [f"rain_fall={rain}_wage={wage}" for rain in (1, 2) for wage in (1, 1.5, 11)]
    with opened(compare({name: filled([at]) for at, name in enumerate(names)})) as page:
        page.locator("[data-key=scenarios]").get_by_role("searchbox").fill("wage=1 rain_fall > 1")
        assert [row[0] for row in cells(page, "scenarios")] == ["rain_fall=2_wage=1"]


def test_the_pair_starts_at_best_against_worst_and_takes_any_two(opened):
    with opened(wages()) as page:
        assert cells(page, "pair_scenarios") == [
            ["Objective", "1,100.002", "100.002", "-1,000", "-90.9%"],
            ["wage", "11", "1", "-10", "-90.9%"],
        ]
        assert cells(page, "pair_shadow_prices") == [["limit[a]", "11", "1", "-10", "-90.9%"]]
        assert page.locator("[data-key=pair_values]").get_by_role("status").text_content() == "No change."
        page.get_by_role("combobox", name="From", exact=True).select_option("wage=2")
        page.get_by_role("combobox", name="To", exact=True).select_option("wage=6")
        assert cells(page, "pair_values") == [["x[b]", "0.001", "3", "+2.999", ""]]
        assert cells(page, "pair_objective") == [["x", "200.002", "606", "+405.998", "+203.0%"]]
        page.get_by_role("button", name="Swap").press("Enter")
        assert cells(page, "pair_values") == [["x[b]", "3", "0.001", "-2.999", "-100.0%"]]
        assert page.locator("[data-key=pair_values] th").all_text_contents()[1:3] == ["wage=6", "wage=2"]


def test_a_pair_view_that_was_cut_says_so(opened, monkeypatch):
    monkeypatch.setattr(pair, "_MAX_CELLS", 1_000)
    amounts = np.random.default_rng(0).uniform(1, 9, (30, 150))
    made = compare(filled(row, "x", {"i": list(range(150))}) for row in amounts)
    objectives = amounts @ np.arange(1, 151)
    changes = amounts[objectives.argmin()] - amounts[objectives.argmax()]
    with opened(made) as page:
        assert "room for 9 of the 30 scenarios" in page.locator(".pair > .hint").text_content()
        grid = page.locator("[data-key=pair_values]")
        assert "of the 150 that vary" in grid.get_by_role("status").text_content()
        leaders = np.argsort(-np.abs(changes))[:10]
        assert [row[0] for row in cells(page, "pair_values")] == [f"x[{at}]" for at in leaders]
        grid.get_by_role("searchbox").fill(f"i={leaders[3]}")
        assert float(cells(page, "pair_values")[0][3]) == pytest.approx(changes[leaders[3]], rel=1e-5)


def test_the_keyboard_gets_back_to_the_menu_and_each_filter_has_its_own_label(opened):
    with opened(report(reports.generated("aez", cells=20))) as page:
        labels = page.evaluate("[...document.querySelectorAll('input')].map(each => each.ariaLabel)")
        assert len(set(labels)) == len(labels) > 10
        link = page.locator("#section-5").get_by_role("link", name="Back to the menu")
        link.focus()
        place = page.evaluate("scrollY")
        link.press("Enter")
        assert page.evaluate("[document.activeElement.hash, scrollY]") == ["#section-5", place]
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.hash") == "#section-6"


def test_a_curve_with_many_breakpoints_still_marks_them(tab, opened):
    p = mpdit.Problem(np.arange(1.0, 61), variable_upper=1)
    with opened(report(parametric(p, p.replace(cost=p.cost - 61)))):
        count, radius = tab.evaluate(
            f"{CHARTS}.map(({{data}}) => [data.datasets[0].data.length, data.datasets[0].pointRadius])[0]"
        )
        assert count == 62 and radius > 0


@pytest.mark.parametrize("width", [1200, 380])
def test_a_parametric_curve_is_drawn_through_its_breakpoints(tab, opened, width):
    p = mpdit.Problem([600, 900], [[1, 1], [10, 30]], constraint_upper=[100, 1800], sense="maximize")
    with opened(report(parametric(p, p.replace(cost=[600, 300]))), width):
        optimum, trade_off = tab.evaluate(
            f"{CHARTS}.map(chart => chart.data.datasets[0].data.map(p => [p.x, p.y]))"
        )
        assert optimum == [[300, 60_000], [600, 60_000], [900, 72_000]]
        assert trade_off == [[60_000, 60_000], [72_000, 48_000]]
        assert tab.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("width", [360, 1200])
def test_the_buttons_that_turn_a_table_s_pages_share_a_line(opened, monkeypatch, width):
    monkeypatch.setattr(grids, "_ROOM", 20_000)  # a table that is cut has a long note beside its buttons
    for count in 30, 3_000:
        with opened(report(filled(np.arange(1, count), "x", {"i": list(range(1, count))})), width) as page:
            controls = page.locator("[data-key=activities] .bar :is(select, button)").all()
            tops = [each.bounding_box()["y"] for each in controls]
            assert len(tops) == 3
            assert max(tops) - min(tops) < 10
