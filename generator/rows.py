"""What tables, their columns and expressions have in common: labelled rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.arrow_buffers import validity
from mpdit.errors import InputError
from mpdit.generator.labels.axis import Axis, encoded, label_column
from mpdit.generator.labels.index import Index, rows_where
from mpdit.generator.labels.matching import Match
from mpdit.generator.labels.mismatch import lacking_right
from mpdit.generator.labels.sources import columns_of
from mpdit.generator.wording import FEW, listed
from mpdit.labels import quoted

_NUMERIC = (
    pa.types.is_integer,
    pa.types.is_floating,
    pa.types.is_decimal,
    pa.types.is_boolean,
    pa.types.is_null,
)


class Labelled:
    @property
    def _index(self) -> Index:
        raise NotImplementedError

    @property
    def _title(self) -> str:
        """What a message calls it."""
        raise NotImplementedError

    @property
    def _is_flag(self) -> bool:
        """Whether its values look like a yes or no for each row, which `where` would pass over."""
        return False

    @property
    def dimensions(self) -> tuple[str, ...]:
        """The names under which each row has a label."""
        return self._index.dimensions

    def __len__(self) -> int:
        return self._index.size


class KeyedRows(Labelled):
    def __init__(self, index: Index, title: str) -> None:
        self._keyed = index, title

    @property
    def _index(self) -> Index:
        return self._keyed[0]

    @property
    def _title(self) -> str:
        return self._keyed[1]


class LabelColumn(KeyedRows):
    """A column that gives each key of its table a label in another dimension."""

    def __init__(self, index: Index, title: str, name: str, values: pa.Array, *, from_file: bool) -> None:
        super().__init__(index, title)
        self._name, self._values, self._from_file = name, values, from_file

    def _attached_to(self, index: Index, owner: object) -> Index:
        if self._name in index.axes:
            raise InputError(f"{owner} already has the dimension {quoted(self._name)}; use it by its name")
        return Index(index.axes | {self._name: self._axis_for(index, owner)}, index.size)

    def _axis_for(self, index: Index, owner: object) -> Axis:
        """Its label for each row of the index."""
        if not index.covers(self._index):
            raise InputError(f"{self._title} maps from {self._index}, but {owner} is over {index}")
        match = Match(index, self._index, (owner, self._title))
        if (lone := (rows := match.partners()) < 0).any():
            raise lacking_right(match, lone)
        if self._name in self._index.axes:
            return self._index.axes[self._name].take(rows)
        column = label_column(self._name, self._values)
        if (empty := ~validity(column)[rows]).any():
            raise InputError(f"{self._title} is empty for {index.only(match.shared).examples(empty)}")
        return spread_axis(column, from_file=self._from_file).take(rows)

    @property
    def _holds_labels(self) -> bool:
        """Whole numbers may be either, but other numbers are data unless they are a key."""
        return self._name in self._index.axes or not pa.types.is_floating(self._values.type)

    @property
    def _has_numbers(self) -> bool:
        kind = self._values.type
        return any(test(kind.value_type if pa.types.is_dictionary(kind) else kind) for test in _NUMERIC)


def as_labelled(source: Any) -> Labelled:
    """A table or an expression as it is. Every column of anything else but a pandas series is a key."""
    if isinstance(source, Labelled):
        return source
    if is_labelled_series(source):
        from mpdit.generator.table import Table

        keys = source.index.names
        name = "the series" if source.name is None or source.name in keys else str(source.name)
        return Table(source.rename(name), keys)[name]
    columns = columns_of(source, None, "the table")
    title = f"the table of {', '.join(columns)}"
    return KeyedRows(keyed_index(columns, all_keys(columns, title), title), title)


def is_labelled_series(value: Any) -> bool:
    """Whether it is a pandas series whose index names its dimensions."""
    return hasattr(value, "iloc") and value.ndim == 1 and all(isinstance(n, str) for n in value.index.names)


def all_keys(columns: Mapping[str, pa.Array], table: str) -> list[str]:
    for name, column in columns.items():
        if pa.types.is_floating(column.type):
            raise InputError(
                f"{table} does not say which columns are labels, and {quoted(name)} looks like data; "
                "write Table(source, keys=[…])"
            )
    return list(columns)


def keyed_index(
    columns: Mapping[str, pa.Array], keys: Sequence[str], table: str, *, from_file: bool = False
) -> Index:
    """Refuses an empty or a repeated key."""
    size = len(next(iter(columns.values()), ()))
    if not keys and size != 1:
        raise InputError(f"{table} has no keys, so it must have one row, not {size:,}")
    axes = {}
    for key in keys:
        column = label_column(key, columns[key])
        if column.null_count:
            raise InputError(f"{table} has no {quoted(key)} in {_records(~validity(column))}")
        axes[key] = encoded(column, from_file=from_file)
    index = Index(axes, size)
    if index.has_repeats():
        codes, space = index.keys()
        repeated = np.bincount(codes, minlength=space)[codes] > 1
        first = codes == codes[np.argmax(repeated)]
        error = InputError(f"{table} has more than one row for {index.examples(repeated)}")
        error.add_note(
            f"See its {_records(first)}. Keep one, add them up, or tell them apart by a further key."
        )
        raise error
    return index


def spread_axis(column: pa.Array, *, from_file: bool) -> Axis:
    """An axis for a label column with empty cells, whose codes mean nothing there."""
    axis = encoded(column.drop_null(), from_file=from_file)
    codes = np.zeros(len(column), np.int32)
    codes[validity(column)] = axis.codes
    return Axis(axis.labels, codes, from_file, axis.is_ordered)


def _records(flags: Any) -> str:
    rows = rows_where(flags)
    return f"data row{'s' * (len(rows) > 1)} {listed([str(row + 1) for row in rows[:FEW]], len(rows))}"
