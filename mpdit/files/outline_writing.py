"""The columns that problems and solutions share, with the records in the canonical order.

Equal outlines give equal buffers, also under nulls, so that they give equal files.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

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
            "id": from_numpy(np.concatenate([np.arange(count, dtype=np.int32) for count in counts])),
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
