"""The arguments of `Problem` and of `Problem.replace`, copied into an outline."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Doubles, Flags
from mpdit.base.arrow_buffers import from_word, is_text, plain_strings, validity, whole
from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.model.records.labels import Labels, by_family, numbered
from mpdit.model.records.orders import Orders
from mpdit.model.records.outline import Outline
from mpdit.model.validation.matrices import Shape
from mpdit.model.validation.reals import real_array
from mpdit.model.validation.records import check_length

# For each vector: the kind of record that it follows, and what None stands for.
_VECTORS = {
    "cost": ("variable", np.nan),
    "constraint_lower": ("constraint", -np.inf),
    "constraint_upper": ("constraint", np.inf),
    "variable_lower": ("variable", -np.inf),
    "variable_upper": ("variable", np.inf),
}
# What Arrow calls the row labels of a pandas frame that have no name, as a filter or a sort leaves them.
UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
CONVERSION_ERRORS = (pa.ArrowException, TypeError, ValueError, OverflowError)


def blank_outline() -> Outline:
    none, names = np.empty(0), pa.nulls(0, pa.string())
    labels = Labels("constraint", names), Labels("variable", names)
    return Outline("", "", "minimize", 0.0, none, none, none, none, none, np.empty(0, bool), *labels, {})


def changed_outline(outline: Outline, shape: Shape, arguments: Mapping[str, Any]) -> Outline:
    """Return the outline with these arguments in it. Types and shapes are checked here, values later."""
    counts = dict(zip(("constraint", "variable"), shape, strict=True))
    changes: dict[str, Any] = {}
    for key, value in arguments.items():
        if key in _VECTORS:
            kind, missing = _VECTORS[key]
            changes[key] = _vector(value, counts[kind], kind, key, missing)
        elif key == "integer":
            changes[key] = _flags(value, counts["variable"])
        elif key in _SINGLE_VALUES:
            changes[key] = _SINGLE_VALUES[key](value, key)
        elif key not in ("constraint_names", "variable_names", "constraint_index", "variable_index"):
            raise TypeError(f"Problem has no argument {key!r}")
    constraints = _labels(outline.constraints, shape[0], "c", arguments)
    variables = _labels(outline.variables, shape[1], "x", arguments)
    if shape != outline.shape:  # the places in a source file no longer add up
        constraints, variables = replace(constraints, places=None), replace(variables, places=None)
    return replace(outline, constraints=constraints, variables=variables, **changes)


def _vector(value: Any, count: int, kind: str, what: str, missing: float) -> Doubles:
    vector = real_array(value, what, missing)
    if vector.ndim == 0:
        return np.full(count, vector)
    check_length(vector, count, kind, what)
    return vector


def _flags(value: Any, count: int) -> Flags:
    numbers = _vector(value, count, "variable", "integer", 0.0)
    if not np.all((numbers == 0) | (numbers == 1)):
        raise InputError("integer must hold True or False for each variable")
    return numbers.astype(bool)


def _number(value: Any, what: str) -> float:
    number = real_array(value, what)
    if number.ndim:
        raise InputError(f"{what} must be one number, not {quoted(value)}")
    return float(number)


def _text(value: Any, what: str) -> str:
    try:
        return str.encode(value).decode()
    except (TypeError, UnicodeError):
        raise InputError(f"{what} must be a string of Unicode text, not {quoted(value)}") from None


def _mapping(value: Any, what: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(f"{what} must be a dict, not {quoted(value)}")
    return value or {}


_SINGLE_VALUES = {
    "constant": _number,
    "name": _text,
    "objective_name": _text,
    "provenance": _mapping,
    "sense": _text,
}


def _labels(labels: Labels, count: int, prefix: str, arguments: Mapping[str, Any]) -> Labels:
    old, what = labels, f"{labels.kind}_names"
    if count != len(labels):
        labels = replace(labels, ids=None)
    if what in arguments:
        given = arguments[what]
        labels = replace(
            labels, names=numbered(prefix, count) if given is None else _names(given, count, what)
        )
    elif count != len(labels) and labels.names.equals(numbered(prefix, len(labels))):
        labels = replace(labels, names=numbered(prefix, count))
    if len(labels) != count:
        raise InputError(f"{what} has {len(labels)} names for {count} {labels.kind}s")
    what = f"{labels.kind}_index"
    if what in arguments:
        labels = replace(labels, index=_index(arguments[what], what))
    is_same = len(old) == count and (old.index is labels.index or old.index == labels.index)
    return labels if is_same else _for_other_records(labels, old)


def _for_other_records(labels: Labels, old: Labels) -> Labels:
    """Orders and outputs go with a family's name. Groups went with the old labels, and are dropped."""
    if len(labels) == len(old) and (old.orders is None or labels.names.equals(old.names)):
        return replace(labels, groups=None)
    orders = old.orders and Orders(old.orders.declared, by_family(old.orders.codes, old.names, labels.names))
    outputs = old.outputs
    if outputs is not None:
        outputs = by_family(outputs.astype(np.int32) - 1, old.names, labels.names) >= 0
    return replace(labels, orders=orders, groups=None, outputs=outputs)


def _names(value: Any, count: int, what: str) -> pa.Array:
    if isinstance(value, str):
        return pa.repeat(from_word(_text(value, what))[0], count)
    try:
        names = _column(value)
        if len(names) == 0:
            return pa.nulls(0, pa.string())
        if not is_text(names.type):
            raise TypeError(f"they are {names.type}")
        names = plain_strings(names)
    except CONVERSION_ERRORS as error:
        raise InputError(f"{what} must be a list of strings: {quoted(str(error))}") from None
    if names.null_count:
        raise InputError(f"{what} has no name at position {np.argmin(validity(names))}")
    return names


def _index(value: Any, what: str) -> pa.StructArray | None:
    if value is None:
        return None
    try:
        if isinstance(value, Mapping):
            names, columns = list(value), list(value.values())
        elif hasattr(value, "columns") and not isinstance(value, pa.Array | pa.ChunkedArray):
            table = pa.table(value)
            table = table.select(
                [k for k, name in enumerate(table.column_names) if not UNNAMED_INDEX.fullmatch(name)]
            )
            names, columns = table.column_names, table.columns
        elif pa.types.is_struct((struct := _column(value)).type):
            names, columns = struct.type.names, struct.flatten()
        else:
            raise TypeError(f"it is a column of {struct.type}")
        if not all(isinstance(name, str) for name in names):
            raise TypeError("a dimension's name is not a string")
        return pa.StructArray.from_arrays(list(map(_column, columns)), names=names) if names else None
    except CONVERSION_ERRORS as error:
        raise InputError(
            f"{what} must be a table, a struct array or a dict of equally long columns: {quoted(str(error))}"
        ) from None


def _column(value: Any) -> pa.Array:
    """Return a checked copy: Arrow shares memory with the NumPy arrays that it is given."""
    if isinstance(value, str | bytes | set | frozenset):
        raise TypeError(f"a {type(value).__name__} is not a column")
    if not isinstance(value, pa.Array | pa.ChunkedArray):
        is_frame_column = hasattr(value, "__arrow_c_stream__") and not hasattr(value, "iloc")
        value = pa.chunked_array(value) if is_frame_column else pa.array(value)
    value.validate(full=True)
    return pa.concat_arrays([whole(value)])
