"""The table with a row for each scenario, as Parquet and as CSV."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mpdit.base.arrow_buffers import from_numpy, from_words
from mpdit.base.wording import FORMULA_START, printable
from mpdit.batch.job.naming import SUMMARY_FILES, format_value
from mpdit.batch.job.scenario import Scenario
from mpdit.batch.outputs.folder import write_if_changed
from mpdit.batch.outputs.results import Result
from mpdit.io.storage.locations import Location

# These keep their type when no scenario has a value.
_TYPES = {
    **dict.fromkeys(("objective", "generate_seconds", "solve_seconds", "max_violation"), float),
    **dict.fromkeys(("iterations", "pivots"), int),
    "strict": bool,
}
# These came after the others. They stand last, and a parameter of the same name keeps its column.
_LATER = ("pivots", "strict", "max_violation", "violated_record", "warning")


def write_summary(output: Location, scenarios: Sequence[Scenario], results: Sequence[Result]) -> None:
    columns = _columns(scenarios, results)
    arrays = [_array(*column) for column in columns.values()]
    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_arrays(arrays, list(columns)), sink)
    text = io.StringIO()
    rows = [list(columns), *zip(*(each.cells for each in columns.values()), strict=True)]
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    for name, content in zip(
        SUMMARY_FILES, (sink.getvalue().to_pybytes(), text.getvalue().encode()), strict=True
    ):
        write_if_changed(output / name, content)


class _Column(NamedTuple):
    cells: list[Any]
    kind: type | None = None


def _columns(scenarios: Sequence[Scenario], results: Sequence[Result]) -> dict[str, _Column]:
    def of_results(field: str) -> _Column:
        return _Column([getattr(each, field) for each in results], _TYPES.get(field))

    own = {name: of_results(name) for name in Result._fields if name not in (*_LATER, "outputs")}
    pairs = zip(scenarios, results, strict=True)
    own["solution"] = _Column([each.solution_file if result.has_solution else None for each, result in pairs])
    parameters = dict.fromkeys(name for each in scenarios for name in each.parameters)
    taken = {name.lower() for name in parameters}
    own |= {f"result.{name}" if name in taken else name: of_results(name) for name in _LATER}
    for name in dict.fromkeys(name for each in results for name in each.outputs or ()):
        own[f"output.{name}"] = _Column([(each.outputs or {}).get(name) for each in results])
    columns = {"scenario": _Column([each.name for each in scenarios])}
    for name in parameters:
        header = f"parameter.{name}" if name.lower() in ("scenario", *own) else name
        columns[header] = _Column([each.parameters.get(name) for each in scenarios])
    return columns | own


def _array(cells: list[Any], kind: type | None) -> pa.Array:
    """`pyarrow.array` would import pandas, and refuse a column of mixed types."""
    given = np.array([cell is not None for cell in cells])
    kinds = {kind} if kind else {type(cell) for cell in cells if cell is not None}
    fits = all(abs(cell) < 2**63 for cell in cells if isinstance(cell, int))
    if fits and kinds in ({bool}, {int}, {float}, {int, float}):
        return from_numpy(
            np.array([cell or 0 for cell in cells], float if float in kinds else kinds.pop()), given
        )
    return from_words([format_value(cell) for cell in cells], given)


def _inert(cell: Any) -> str:
    """A spreadsheet would run text that begins like a formula, and a terminal its control characters."""
    if not isinstance(cell, str):
        return "" if cell is None else format_value(cell)
    text = printable(cell)
    return f"'{text}" if re.match(FORMULA_START, text) else text
