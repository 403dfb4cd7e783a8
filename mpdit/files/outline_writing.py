"""The columns that problems and solutions share.

Records keep the ids and the order of the table that they were read from, so that this table, a copy of the
problem and a solution all line up. The same outline gives the same buffers, also under nulls, and so the same
file.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

from mpdit.arrays import Ints, Longs
from mpdit.arrow_buffers import from_numpy, from_word, validity
from mpdit.errors import InputError
from mpdit.files.records import KINDS
from mpdit.outline import Outline

Part = NDArray[Any] | float | None


def outline_columns(outline: Outline) -> dict[str, pa.Array]:
    counts = (1, *outline.shape)
    constraints, variables = outline.constraints, outline.variables
    try:
        kinds = [pa.repeat(from_word(kind)[0], count) for kind, count in zip(KINDS, counts, strict=True)]
        columns = {
            "kind": pa.concat_arrays(kinds),
            "id": from_numpy(_ids(outline)),
            "name": pa.concat_arrays([from_word(outline.objective_name), constraints.names, variables.names]),
        }
        if constraints.index is not None or variables.index is not None:
            columns["index"] = _index(outline)
    except pa.ArrowInvalid:
        raise InputError("the table would have more than 2 GiB of text in one column, the limit") from None
    return columns | {
        "sense": objective_text(outline, outline.sense),
        "lower": stacked(outline, None, outline.constraint_lower, outline.variable_lower),
        "upper": stacked(outline, None, outline.constraint_upper, outline.variable_upper),
        "cost": stacked(outline, outline.constant, None, outline.cost),
        "integer": stacked(outline, None, None, outline.integer, np.bool_),
    }


def outline_table(outline: Outline, columns: dict[str, pa.Array], metadata: dict[bytes, bytes]) -> pa.Table:
    """From columns that hold the objective, then the constraints, then the variables."""
    table = pa.Table.from_arrays(list(columns.values()), list(columns), metadata=metadata)
    if outline.constraints.places is None or outline.variables.places is None:
        return table
    order = np.zeros(table.num_rows, np.int64)  # the place that is left over is the objective's
    order[np.concatenate([outline.constraints.places, outline.variables.places])] = np.arange(1, len(order))
    return table.take(from_numpy(order))


def narrowed(ids: Longs) -> Ints | Longs:
    """In 32 bits if they all fit."""
    narrow = ids.astype(np.int32)
    return narrow if np.array_equal(narrow, ids) else ids


def stacked(
    outline: Outline, objective: Part, constraints: Part, variables: Part, dtype: DTypeLike = np.float64
) -> pa.Array:
    """One column from what each kind has in it; None is null."""
    m, n = outline.shape
    values, valid = np.zeros(1 + m + n, dtype), np.zeros(1 + m + n, bool)
    for where, part in (
        (slice(1), objective),
        (slice(1, 1 + m), constraints),
        (slice(1 + m, None), variables),
    ):
        if part is not None:
            values[where], valid[where] = part, True
    return from_numpy(values, valid)


def objective_text(outline: Outline, text: str) -> pa.Array:
    """A column that only the objective record fills."""
    return pa.concat_arrays([from_word(text), pa.nulls(sum(outline.shape), pa.string())])


def _ids(outline: Outline) -> NDArray[Any]:
    parts = [
        np.arange(len(labels), dtype=np.int32) if labels.ids is None else narrowed(labels.ids)
        for labels in (outline.constraints, outline.variables)
    ]
    return np.concatenate([narrowed(np.array([outline._objective_id], np.int64)), *parts])


def _index(outline: Outline) -> pa.StructArray:
    both = outline.constraints, outline.variables
    given = [labels.index for labels in both if labels.index is not None]
    has_index = np.repeat([False, *(labels.index is not None for labels in both)], (1, *outline.shape))
    sources = np.cumsum(has_index) - 1
    arrays, labelled = [], np.zeros(len(has_index), bool)
    for parts in zip(*(index.flatten() for index in given), strict=True):
        joined = pa.concat_arrays(parts)
        valid = has_index & validity(joined)[sources]
        arrays.append(joined.take(from_numpy(sources, valid)))  # which leaves zeros under the nulls
        labelled |= valid
    return pa.StructArray.from_arrays(arrays, names=given[0].type.names, mask=from_numpy(~labelled))
