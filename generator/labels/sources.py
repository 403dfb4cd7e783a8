"""Whatever a user holds a table in, as Arrow columns."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrow_buffers import from_numpy, whole
from mpdit.base.encoded_labels import as_shown
from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.model.validation.arguments import CONVERSION_ERRORS, UNNAMED_INDEX
from mpdit.model.validation.dimensions import DIMENSION_LIMIT

_FORMS = "an Arrow table, a pandas or Polars frame, a dict of columns or a list of dicts"


def columns_of(source: Any, keys: Sequence[str] | None, table: str) -> dict[str, pa.Array]:
    """Return a source's columns. `keys` names those of a source without names, such as a list."""
    columns: dict[str, pa.Array] = {}
    for name, values in _named_columns(source, keys, table):
        if not isinstance(name, str):
            raise InputError(f"{table} has a column called {quoted(name)}; a column's name is a string")
        if name in columns:
            raise InputError(f"{table} has two columns called {quoted(name)}; rename one")
        columns[name] = arrow_column(values, f"the column {quoted(name)} of {table}")
    if len({len(column) for column in columns.values()}) > 1:
        error = InputError(
            f"the columns of {table} differ in length: "
            + ", ".join(f"{quoted(name)} has {len(column):,}" for name, column in columns.items())
        )
        error.add_note("A table is long, with a row for each key. For all combinations, give several tables.")
        raise error
    return columns


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable | pa.Array | pa.ChunkedArray) and not isinstance(value, str | bytes)


def arrow_column(values: Any, what: str) -> pa.Array:
    _refuse_set(values, what)
    if isinstance(values, Mapping) or not is_collection(values):
        raise InputError(f"{what} must be a list or an array, not {quoted(values)}")
    try:
        column = whole(_converted(values))
    except CONVERSION_ERRORS as error:
        raise InputError(f"{what} must hold values of one type: {error}") from None
    return as_shown(column)


def _refuse_set(values: object, what: str) -> None:
    if isinstance(values, set | frozenset):
        raise InputError(f"{what} is a set, whose order changes from run to run; give sorted(…) of it")


def _named_columns(source: Any, keys: Sequence[str] | None, table: str) -> Iterable[tuple[Any, Any]]:
    if isinstance(source, Mapping):
        if keys and source and not any(map(is_collection, source.values())):
            return [*_label_columns(list(source), keys, table), ("value", list(source.values()))]
        if keys and len(keys) > 1 and source and all(isinstance(each, Mapping) for each in source.values()):
            return _named_columns(dict(_flattened(source, ())), keys, table)
        return source.items()
    if hasattr(source, "collect") and hasattr(source, "lazy"):  # a lazy Polars frame
        source = source.lazy().collect()
    if hasattr(source, "to_frame") and not hasattr(source, "columns"):  # a series
        source = source.to_frame(
            source.name or (keys[0] if keys and not hasattr(source, "iloc") else "value")
        )
    if hasattr(source, "__arrow_c_stream__") and not isinstance(source, pa.ChunkedArray):
        return _frame_columns(source, table)
    _refuse_set(source, table)
    if not is_collection(source):
        error = InputError(f"{table} must be {_FORMS}, not {quoted(source)}")
        if isinstance(source, str | os.PathLike):
            error.add_note("A file is read with Data(folder).table(name, keys, numbers).")
        raise error
    if not isinstance(source, range | np.ndarray | pa.Array | pa.ChunkedArray):
        source = list(source)
        if source and all(isinstance(record, Mapping) for record in source):
            names = dict.fromkeys(name for record in source for name in record)
            return [(name, [record.get(name) for record in source]) for name in names]
    if not keys:
        raise InputError(f"{table} has labels but no name for their dimension; write {{'name': labels}}")
    return _label_columns(source, keys, table)


def _flattened(nested: Any, labels: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Yield nested dicts as pairs: `{a: {b: 1}}` gives `((a, b), 1)`."""
    if not isinstance(nested, Mapping):
        yield labels, nested
    elif len(labels) >= DIMENSION_LIMIT:
        raise InputError(f"the dicts are nested more than {DIMENSION_LIMIT} deep")
    else:
        for label, inner in nested.items():
            yield from _flattened(inner, (*labels, label))


def _frame_columns(frame: Any, table: str) -> Iterable[tuple[str, Any]]:
    try:
        if hasattr(frame, "iloc"):
            # Asked for a stream, pandas leaves out an index that happens to be a range, even one with a name.
            arrow = pa.Table.from_pandas(frame, preserve_index=True)
        else:  # `pyarrow.table` would import pandas
            arrow = pa.RecordBatchReader.from_stream(frame).read_all()
    except CONVERSION_ERRORS as error:
        raise InputError(f"{table} cannot be read as an Arrow table: {error}") from None
    columns = zip(arrow.column_names, arrow.columns, strict=True)
    return [(name, column) for name, column in columns if not UNNAMED_INDEX.fullmatch(name)]


def _label_columns(rows: Any, keys: Sequence[str], table: str) -> Iterable[tuple[str, Any]]:
    if len(keys) == 1:
        return [(keys[0], rows)]
    for row in rows:
        if not isinstance(row, tuple | list) or len(row) != len(keys):
            raise InputError(f"{table} has the row {quoted(row)}; its keys need tuples of {len(keys)} labels")
    return [(key, [row[place] for row in rows]) for place, key in enumerate(keys)]


def _converted(values: Any) -> pa.Array | pa.ChunkedArray:
    """Convert to Arrow. Plain numbers and strings avoid `pyarrow.array`, which imports pandas."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if isinstance(values, range):
        return from_numpy(np.arange(values.start, values.stop, values.step, dtype=np.int64))
    if isinstance(values, np.ndarray):
        is_plain = type(values) is np.ndarray and values.ndim == 1 and values.dtype.isnative
        if is_plain and values.dtype.kind in "biuf":
            return from_numpy(values.copy())
        return _converted(values.tolist()) if is_plain and values.dtype.kind == "U" else pa.array(values)
    if hasattr(values, "__arrow_c_stream__"):
        return pa.chunked_array(values)
    values = list(values)
    kinds = set(map(type, values))
    if kinds == {str}:
        return _strings(values)
    if kinds == {int}:
        return from_numpy(np.array(values, np.int64))
    if kinds in ({float}, {int, float}):
        return from_numpy(np.array(values, np.float64))
    return pa.array(values)


def _strings(words: list[str]) -> pa.Array:
    encoded = list(map(str.encode, words))
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
    return pa.LargeStringArray.from_buffers(len(words), *buffers).cast(pa.string())
