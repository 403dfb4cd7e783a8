"""Every record with its exact figures, as Arrow tables."""

from collections.abc import Iterable, Iterator, Set

import numpy as np
import pyarrow as pa

from mpdit.base.arrow_buffers import decoded, from_numpy
from mpdit.reporter.model.document import Sheet
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.texts import picked, repeated, strings
from mpdit.reporter.solution.accuracy import is_not_strict
from mpdit.reporter.solution.answer import Answer

_FIGURES = (
    *("value", "dual", "lower", "upper", "cost", "state", "basis"),
    *("cost_from", "cost_to", "bound_from", "bound_to", "ray", "conflict", "relaxation"),
)
_TAKEN = frozenset(("kind", "id", "name", "status", "strict", *_FIGURES))


def free_name(dimension: str, taken: Set[str]) -> str:
    """Return the name of a dimension's column, with a prefix if it would clash with a built-in one."""
    while dimension in taken:
        dimension = f"index.{dimension}"
    return dimension


def family_sheets(answer: Answer) -> Iterator[Sheet]:
    for records in answer.reported:
        for family in records.families():
            table = _table(family.records)
            dropped = ["kind", "id"] if family.is_mixed or family.records.labels else ["kind"]
            if family.records.labels and not family.is_mixed:
                dropped.append("name")
            yield Sheet(family.name, table.drop_columns(dropped))


def flat_table(answer: Answer, with_objective: bool) -> pa.Table:
    solution = answer.solution
    parts = [
        _table(records) for records in (answer.constraints, answer.variables, answer.outputs) if len(records)
    ]
    if with_objective or not parts:
        objective = {
            "kind": strings(["objective"]),
            "id": from_numpy(np.array([solution.problem._objective_id], np.int64)),
            "name": strings([solution.problem.objective_name]),
            "value": from_numpy(
                np.array([solution.objective or 0.0], float), np.array([solution.objective is not None])
            ),
            "cost": from_numpy(np.array([solution.problem.constant], float)),
        }
        parts.insert(0, pa.table(objective))
    table = stacked(parts)
    index = solution.problem.variables.index or solution.problem.constraints.index
    order = {} if index is None else {field.name: place for place, field in enumerate(index.type)}
    labels = sorted(
        (name for name in table.column_names if name not in _TAKEN),
        key=lambda name: order.get(name, len(order)),
    )
    table = table.select(
        ["kind", "id", "name", *labels, *(key for key in _FIGURES if key in table.column_names)]
    )
    return with_status(table, answer)


def with_status(table: pa.Table, answer: Answer) -> pa.Table:
    """Add the verdict to each row, so that no excerpt can be mistaken for an optimum."""
    table = table.append_column("status", repeated(answer.solution.status, len(table)))
    if is_not_strict(answer.solution):
        return table.append_column("strict", from_numpy(np.zeros(len(table), bool)))
    return table


def stacked(tables: Iterable[pa.Table]) -> pa.Table:
    """Concatenate the tables, with nulls in the columns that one lacks."""
    return pa.concat_tables(tables, promote_options="permissive")


def _table(records: Records) -> pa.Table:
    catalog, positions = records.catalog, records.positions
    columns = {
        "kind": repeated(records.kind, len(records)),
        "id": from_numpy(catalog.ids(positions).astype(np.int64)),
        "name": picked(catalog.names, positions),
    }
    for name, labels in records.groupings.items():
        columns[free_name(name, _TAKEN | set(columns))] = decoded(labels)
    for key in _FIGURES:
        if key in records.words and key in records:
            columns[key] = picked(
                strings([word or None for word in records.words[key]]), records[key].astype(np.int64)
            )
        elif key in records:
            columns[key] = from_numpy(records.stated(key).astype(float))
    return pa.table(columns)
