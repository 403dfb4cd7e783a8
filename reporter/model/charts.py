"""Pictures, as the figures behind them. A missing figure is NaN."""

from dataclasses import dataclass
from typing import Literal

from mpdit.arrays import Doubles, Longs


@dataclass(frozen=True)
class Plot:
    """Named series over the same labels.

    `bars` lie flat, so that long labels can be read; `columns` stand. `lines` and `points` are spaced by
    `places` where the labels are numbers, and else evenly. `stacked` lines are parts of a whole.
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
