"""A row for each scenario: its parameters, verdict and objective."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrow_buffers import from_numpy
from mpdit.base.wording import listed
from mpdit.reporter.comparison.scenarios import NO_SOLUTION, Scenario
from mpdit.reporter.comparison.sweep import level_table, objective_charts
from mpdit.reporter.model.document import Note, Section
from mpdit.reporter.model.pairs import MIN_BASE
from mpdit.reporter.model.tables import Column, Style, Table
from mpdit.reporter.model.wording import shortened
from mpdit.reporter.records.texts import strings
from mpdit.reporter.solution.verdict import (
    NOT_STRICT_OPTIMUM,
    verdict_words,
)

_MAX_UNCUT = 20
_MAX_OUTPUTS = 6


def scenario_section(scenarios: Sequence[Scenario], is_few: bool) -> Section:
    columns = _columns(scenarios)
    first = next((each for each in scenarios if each.optimum is not None), None)
    note = "" if first is None else f"Changes are from {shortened(first.name)}."
    unsolved = [shortened(each.name) for each in scenarios if each.status != "optimal"]
    notes = [Note(f"Not optimal: {listed(unsolved)}.", "warning")] if unsolved and not is_few else []
    table = Table.of(
        "scenarios", "Verdicts and objectives", columns, note, whole=len(scenarios) <= _MAX_UNCUT
    )
    optima = np.array([each.optimum for each in scenarios], float)
    parameters = columns[1 : [column.key for column in columns].index("status")]
    charts = objective_charts([each.name for each in scenarios], optima, parameters)
    return Section("Scenarios", notes, charts, [table, *([] if is_few else level_table(optima, parameters))])


def scenario_table(scenarios: Sequence[Scenario]) -> pa.Table:
    """Return a row for each scenario, with every parameter, including those that do not vary."""
    columns = _columns(scenarios, with_constants=True)
    return pa.table({column.key: _array(column) for column in columns})


def _columns(scenarios: Sequence[Scenario], with_constants: bool = False) -> list[Column]:
    optima = [each.optimum for each in scenarios]
    base, floor = next(
        ((each.optimum, each.floor) for each in scenarios if each.optimum is not None), (0.0, 0.0)
    )
    changes = [None if each is None else each - base for each in optima]
    # A difference within the solver's tolerance is none.
    clean = [each if each is None or abs(each) > 1e-8 * abs(base) else 0.0 for each in changes]
    statuses = [each.status for each in scenarios]
    verdicts = [each.verdict for each in scenarios]
    shown = [each if each in (NO_SOLUTION, NOT_STRICT_OPTIMUM) else verdict_words(each) for each in verdicts]
    own = [
        Column("status", "Verdict", statuses, "text", shown),
        Column(
            "objective",
            "Objective",
            [each.objective for each in scenarios],
            "objective",
            [each.clean_objective for each in scenarios],
            main=True,
        ),
        Column("change", "Change", changes, "change", clean, bars=True),
        Column(
            "relative_change",
            "%",
            _shares(changes, base, floor),
            "growth",
            _shares(clean, base, floor),
            minor=True,
        ),
        *(
            Column(f"output.{name}", name, [each.outputs.get(name) for each in scenarios])
            for name in list(dict.fromkeys(name for each in scenarios for name in each.outputs))[
                :_MAX_OUTPUTS
            ]
        ),
        Column("iterations", "Iterations", [each.iterations for each in scenarios], "count", minor=True),
    ]
    pivots = Column("pivots", "Pivots", [each.pivots for each in scenarios], "count", minor=True)
    seconds = Column(
        "solve_seconds", "Seconds", [each.solve_seconds for each in scenarios], "rough", minor=True
    )
    if with_constants:  # for programs, which may rely on the order of the columns
        own += [
            seconds,
            pivots,
            Column("max_violation", "Violation", [each.max_violation for each in scenarios]),
            Column("violated_record", "At", [each.violated_record for each in scenarios], "text"),
            Column("warning", "Warning", [each.warning for each in scenarios], "text"),
        ]
    else:
        own += [pivots, seconds]
    taken = {"scenario", *(column.key for column in own)}
    parameters = [
        replace(each, key=f"parameter.{each.key}") if each.key in taken else each
        for each in varying_parameters(scenarios, with_constants)
    ]
    return [Column("scenario", "Scenario", [each.name for each in scenarios], "text"), *parameters, *own]


def varying_parameters(scenarios: Sequence[Scenario], with_constants: bool = False) -> list[Column]:
    columns = []
    for name in dict.fromkeys(name for each in scenarios for name in each.parameters):
        cells = [each.parameters.get(name) for each in scenarios]
        if with_constants or len(set(map(repr, cells))) > 1:
            columns.append(_parameter(str(name), str(name), cells))
    return columns


def _shares(changes: list[float | None], base: float, floor: float) -> list[float | None]:
    """Return the relative changes, with None where a base near zero would make one meaningless."""
    return [
        None if each is None or abs(base) <= max(floor, MIN_BASE * abs(each)) else each / abs(base)
        for each in changes
    ]


def _parameter(key: str, title: str, cells: list[Any]) -> Column:
    given = [cell for cell in cells if cell is not None]
    if all(
        isinstance(cell, Real) and not isinstance(cell, bool) and -(2**53) < float(cell) < 2**53
        for cell in given
    ):
        is_whole = all(hasattr(cell, "__index__") for cell in given)
        style: Style = "whole" if is_whole else "objective"
        return Column(
            key,
            title,
            [None if cell is None else (int if is_whole else float)(cell) for cell in cells],
            style,
        )
    return Column(key, title, [None if cell is None else str(cell) for cell in cells], "text")


def _array(column: Column) -> pa.Array:
    if not column.is_numeric:
        return strings(column.cells)
    kind = np.int64 if column.style in ("count", "whole") else np.float64
    is_there = np.array([cell is not None for cell in column.cells])
    return from_numpy(np.array([cell or 0 for cell in column.cells], kind), is_there)
