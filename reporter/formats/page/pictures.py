"""Charts in the form that the page draws: data for Chart.js, shaded table cells, and SVG paths."""

from typing import Any, NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.base.wording import printable
from mpdit.reporter.model.charts import Chart, HeatMap, Plot, Sparsity
from mpdit.reporter.model.tables import cells_of
from mpdit.reporter.model.wording import figure, shortened

_SHADES = 5
_MAX_LABEL = 120
# In the units of the drawing.
_WIDTH, _HEIGHT, _LINE = 900, 520, 13


def is_wide(chart: Chart) -> bool:
    """Whether it needs the whole width of the page."""
    if isinstance(chart, Plot):
        return chart.shape == "lines" and len(chart.labels) > 100 and not chart.logarithmic
    return isinstance(chart, Sparsity) or len(chart.columns) > 5


def plot_data(plot: Plot) -> dict[str, Any]:
    def finite(values: Doubles) -> list[float | None]:
        is_drawn = np.isfinite(values) & ((values > 0) | (not plot.logarithmic))
        return cells_of(np.where(is_drawn, values + 0.0, np.nan))

    def label(text: str) -> str:
        return printable(shortened(text, _MAX_LABEL))

    return {
        "shape": plot.shape,
        "labels": list(map(label, plot.labels)),
        "series": [{"name": label(name), "values": finite(values)} for name, values in plot.series],
        "places": None
        if plot.places is None
        else cells_of(np.where(np.isfinite(plot.places), plot.places, np.nan)),
        "namedPlaces": plot.named_places,
        "labelAxis": label(plot.label_axis),
        "valueAxis": label(plot.value_axis),
        "logarithmic": plot.logarithmic,
        "stacked": plot.stacked,
        "marked": plot.marked,
        "texts": [figure(each) for each in plot.series[0][1].tolist()] if plot.shape == "bars" else None,
    }


def heat_rows(chart: HeatMap) -> list[list[tuple[str, str]]]:
    """Each cell's text and the class that shades it."""
    values = np.nan_to_num(chart.values, posinf=0.0, neginf=0.0)
    shades = np.ceil(_SHADES * np.abs(values) / (np.abs(values).max(initial=0.0) or 1.0)).astype(int)
    return [
        [
            ("", "") if np.isnan(value) else (figure(value, 3), f"{'minus' if value < 0 else 'plus'}{shade}")
            for value, shade in zip(*row, strict=True)
        ]
        for row in zip(chart.values.tolist(), shades.tolist(), strict=True)
    ]


class Band(NamedTuple):
    name: str
    start: float
    middle: float
    has_room: bool


class Drawing(NamedTuple):
    """`paths` are in cells, from light to dark; `scale` turns cells into the drawing's units."""

    width: float
    height: float
    scale: tuple[float, float]
    paths: list[str]
    rows: list[Band]
    columns: list[Band]


def sparsity_drawing(chart: Sparsity) -> Drawing:
    counts = chart.counts
    across, down = min(_WIDTH / counts.shape[1], 40), min(_HEIGHT / counts.shape[0], 40)
    shades = np.ceil(_SHADES * np.log1p(counts) / np.log1p(counts.max())).clip(max=_SHADES)
    paths = []
    for shade in range(1, _SHADES + 1):
        edges = np.argwhere(np.diff(shades == shade, axis=1, prepend=False, append=False)).reshape(-1, 4)
        paths.append("".join(f"M{start} {row}.5H{end}" for row, start, _, end in edges.tolist()))
    return Drawing(
        across * counts.shape[1],
        down * counts.shape[0],
        (across, down),
        paths,
        _bands(chart.row_bands, counts.shape[0], down),
        _bands(chart.column_bands, counts.shape[1], across),
    )


def _bands(bands: list[tuple[str, int]], cells: int, scale: float) -> list[Band]:
    found, last = [], -np.inf
    for (name, start), end in zip(bands, [*(start for _, start in bands[1:]), cells], strict=True):
        middle = scale * (start + end) / 2
        found.append(
            Band(shortened(name, 22), round(scale * start, 1), round(middle, 1), middle - last >= _LINE)
        )
        last = middle if found[-1].has_room else last
    return found
