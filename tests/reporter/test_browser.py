"""The page in headless Chromium, opened from a file."""

import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import reports
from reports import SPELT, filled

from mpdit.reporter import compare, info, report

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
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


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
        for query, expected in ("V1 >=110", ["v1", "v14", "v15"]), ("<10", ["v0", "v2"]), ("nothing", []):
            grid.get_by_role("searchbox").fill(query)
            assert names() == expected


def test_names_stay_text_in_tables_and_charts(opened):
    with opened(report(reports.hostile(), top=0)) as page:
        assert set(SPELT) <= set(page.locator("td").all_text_contents())
        assert set(SPELT) <= set(page.evaluate(f"{CHARTS}.flatMap(chart => chart.data.labels)"))
        assert page.evaluate("[window.injected, document.images.length]") == [None, 0]
        assert page.title().startswith(SPELT[1])


def test_a_chart_has_the_solution_s_figures(opened):
    with opened(report(reports.farm())) as page:
        labels, prices = page.evaluate(
            f"(chart => [chart.data.labels, chart.data.datasets[0].data])({CHARTS}[2])"
        )
    names = reports.farm().problem.constraints.names.to_pylist()
    assert dict(zip(labels, prices, strict=True)) == dict(zip(names, reports.farm().y, strict=True))
