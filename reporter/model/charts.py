"""Pictures, as the figures behind them. A missing figure is NaN."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mpdit.base.arrays import Doubles, Longs
from mpdit.reporter.model.tables import Table

_MAX_BARS = 10


@dataclass(frozen=True)
class Plot:
    """Named series over the same labels.

    `bars` lie flat, so that long labels can be read; `columns` stand. `lines` and `points` are spaced by
    `places` where the labels are numbers, and else evenly. `stacked` lines are parts of a whole. With
    `named_places`, the places only space the labels, and the axis shows those. A `marked` line shows its
    points, however many they are.
    """

    title: str
    shape: Literal["bars", "columns", "lines", "points"]
    labels: list[str]
    series: list[tuple[str, Doubles]]
    label_axis: str = ""
    value_axis: str = ""
    places: Doubles | None = None
    logarithmic: bool = False
    note: str = ""
    stacked: bool = False
    named_places: bool = False
    marked: bool = False


@dataclass(frozen=True)
class HeatMap:
    title: str
    row_axis: str
    column_axis: str
    rows: list[str]
    columns: list[str]
    values: Doubles
    note: str = ""


@dataclass(frozen=True)
class Sparsity:
    """The number of nonzeros in each cell of a grid over the matrix. A band is a name and its first cell."""

    title: str
    counts: Longs
    row_bands: list[tuple[str, int]]
    column_bands: list[tuple[str, int]]
    note: str = ""


Chart = Plot | HeatMap | Sparsity


def bar_chart(table: Table, key: str, title: str = "") -> list[Plot]:
    """Chart the first rows of a table, unless there are fewer than two or all are zero."""
    names, *others = table.columns(_MAX_BARS)
    column = next(each for each in others if each.key == key)
    values: Doubles = np.array(column.shown, float)
    if len(values) < 2 or not values.any():
        return []
    is_cut = table.total > _MAX_BARS and not table.gathers_rest
    note = f"{table.note} {f'The largest {_MAX_BARS} of {table.total:,}.' if is_cut else ''}".strip()
    series = [(column.title, values)]
    return [Plot(title or table.title, "bars", list(names.cells), series, "", column.title, note=note)]
