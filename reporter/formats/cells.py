"""Whole columns, made ready for formats that know only numbers, truth values and text."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from mpdit.base.arrow_buffers import from_numpy, to_flags, whole
from mpdit.base.wording import UNPRINTABLE, printable
from mpdit.reporter.records.texts import as_text, strings

_BATCH_ROWS, _BATCH_CELLS = 20_000, 1_000_000


def slices(table: pa.Table, max_rows: int = _BATCH_ROWS) -> Iterator[pa.Table]:
    """Split the table into parts that are small enough to be formatted, however wide it is."""
    rows = max(min(max_rows, _BATCH_CELLS // max(table.num_columns, 1)), 1)
    return (table.slice(start, rows) for start in range(0, len(table), rows))


def plain_columns(table: pa.Table) -> list[pa.Array]:
    return [_plain(whole(_expanded(column))) for column in table.columns]


def finite(column: pa.Array) -> pa.Array:
    """Replace infinity and NaN by null."""
    is_float = pa.types.is_floating(column.type)
    return (
        pc.if_else(pc.is_finite(column), column, pa.nulls(len(column), column.type)) if is_float else column
    )


def printable_texts(texts: pa.Array) -> pa.Array:
    is_odd = to_flags(pc.match_substring_regex(texts, f"[{UNPRINTABLE}]"))
    if not is_odd.any():
        return texts
    chosen = from_numpy(is_odd)
    return pc.replace_with_mask(
        texts, chosen, strings(list(map(printable, texts.filter(chosen).to_pylist())))
    )


def row_batches(table: pa.Table) -> Iterator[list[dict[str, Any]]]:
    """Yield the rows as JSON has them, a batch at a time."""
    for part in slices(table):
        columns = list(map(finite, plain_columns(part)))
        yield pa.table(columns, names=table.column_names).to_pylist()


def _expanded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.run_end_decode(column) if pa.types.is_run_end_encoded(column.type) else column


def _plain(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_floating(kind):
        return column.cast(pa.float64())
    return column if pa.types.is_integer(kind) or pa.types.is_boolean(kind) else as_text(column)
