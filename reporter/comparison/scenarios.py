"""A row for each scenario: its parameters, verdict and objective."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrow_buffers import from_numpy
from mpdit.base.wording import listed
from mpdit.model.outputs import output_values
from mpdit.model.solution import Solution
from mpdit.reporter.comparison.sweep import level_table, objective_charts
from mpdit.reporter.model.document import Fact, Note, Section
from mpdit.reporter.model.pairs import MIN_BASE
from mpdit.reporter.model.tables import Column, Style, Table
from mpdit.reporter.model.wording import OBJECTIVE_DIGITS, figure, shortened
from mpdit.reporter.records.texts import strings
from mpdit.reporter.solution.accuracy import Violation, largest_violation, strictness_warning
from mpdit.reporter.solution.verdict import (
    LOOSE_OPTIMUM,
    clean_objective,
    is_relaxed,
    stated_objective,
    verdict_words,
)

_MAX_UNCUT = 20
_MAX_OUTPUTS = 6
_NOISE, _GAP_MARGIN = 1e-8, 100
NO_SOLUTION = "no solution"


@dataclass
class Scenario:
    name: str = ""
    status: str = NO_SOLUTION
    objective: float | None = None
    sense: str = ""
    iterations: int | None = None
    solve_seconds: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    relaxed: bool = False
    pivots: int | None = None
    strict: bool | None = None
    max_violation: float | None = None
    violated_record: str | None = None
    warning: str | None = None
    clean_objective: float | None = None
    # The size below which the objective cannot be told from zero.
    floor: float = 0.0
    # The outputs that are single figures.
    outputs: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, solution: Solution) -> "Scenario":
        parameters, violation = solution.problem.provenance.get("parameters"), largest_violation(solution)
        return cls(
            status=solution.status,
            objective=stated_objective(solution),
            sense=solution.problem.sense,
            iterations=solution.iterations,
            solve_seconds=solution.solve_seconds,
            parameters=parameters if isinstance(parameters, dict) else {},
            relaxed=is_relaxed(solution),
            pivots=solution.pivots,
            strict=solution.strict,
            max_violation=None if violation is None else violation.size,
            violated_record=None if violation is None else violation.record,
            warning=strictness_warning(solution),
            clean_objective=clean_objective(solution),
            floor=_floor(solution),
            outputs=output_values(solution, most=1),
        )

    def summary(self) -> dict[str, Any]:
        hidden = ("clean_objective", "floor", *([] if self.outputs else ["outputs"]))
        return {key: each for key, each in vars(self).items() if key not in hidden}

    @property
    def optimum(self) -> float | None:
        return self.objective if self.status == "optimal" else None

    @property
    def verdict(self) -> str:
        return LOOSE_OPTIMUM if self.status == "optimal" and self.strict is False else self.status

    @property
    def title(self) -> str:
        """Over a column of its figures."""
        return self.name if self.status == "optimal" else f"{self.name} (not optimal)"


def _floor(solution: Solution) -> float:
    """Return the noise in the objective: the rounding of terms that cancel, and an interior point's gap."""
    if solution.x is None or solution.objective is None:
        return 0.0
    terms = float(np.abs(solution.problem.cost) @ np.abs(solution.x)) + abs(solution.problem.constant)
    gap = solution.errors.gap if solution.errors and solution.status == "optimal" else 0.0
    return float(np.nan_to_num(_NOISE * terms + _GAP_MARGIN * gap * (1 + abs(solution.objective))))


class Ends:
    """Follows the best and the worst of the optimal scenarios. Where senses differ, any two will do."""

    def __init__(self) -> None:
        self._best: tuple[float, int] | None = None
        self._worst: tuple[float, int] | None = None
        self._sense, self._is_mixed = "", False

    def meet(self, at: int, scenario: Scenario) -> None:
        if scenario.optimum is None:
            return
        rank = scenario.optimum * (-1 if scenario.sense == "maximize" else 1), at
        if self._best is None or self._worst is None:
            self._best, self._worst, self._sense = rank, rank, scenario.sense
        self._is_mixed |= scenario.sense != self._sense
        if self._is_mixed:
            self._worst = rank
        else:
            self._best, self._worst = min(self._best, rank), max(self._worst, rank)

    @property
    def places(self) -> tuple[int, ...]:
        """Empty before the first optimum, and the same place twice before the second."""
        return () if self._best is None or self._worst is None else (self._best[1], self._worst[1])


def headline(scenarios: Sequence[Scenario]) -> Note:
    counts = Counter(each.verdict for each in scenarios)
    text = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    return Note(text, "good" if set(counts) == {"optimal"} else "warning")


def cautions(scenarios: Sequence[Scenario]) -> list[Note]:
    notes = []
    if relaxed := [shortened(each.name) for each in scenarios if each.relaxed]:
        notes.append(f"Integer variables were taken as continuous in {listed(relaxed)}.")
    if doubted := [each for each in scenarios if each.warning]:
        worst = max(doubted, key=lambda each: each.max_violation or 0.0)
        notes.append(f"In {shortened(worst.name)}: {worst.warning}")
        if others := [shortened(each.name) for each in doubted if each is not worst]:
            notes[-1] += f" There is a similar warning for {listed(others)}."
    return [Note(text, "warning") for text in notes]


def facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    return [*_objective_facts(scenarios), *_violation_facts(scenarios)]


def _violation_facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    """Give the largest violation of any optimum."""
    sizes = [
        (each.max_violation, each)
        for each in scenarios
        if each.max_violation is not None and each.status == "optimal"
    ]
    if not sizes:
        return []
    size, worst = max(sizes, key=lambda pair: pair[0])
    text = f"the largest is {Violation(size, worst.violated_record)} in {shortened(worst.name)}"
    return [Fact("Violation", text if size else "none")]


def _objective_facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    solved = [(each.optimum, each) for each in scenarios if each.optimum is not None]
    senses = {each.sense for _, each in solved}
    if len(senses) > 1:
        return [Fact("Sense", "some scenarios minimize and others maximize")]
    solved.sort(key=lambda pair: pair[0], reverse=senses == {"maximize"})

    def fact(label: str, optimum: float, place: str, clean: float | None = None) -> Fact:
        text = figure(clean or optimum, OBJECTIVE_DIGITS)
        return Fact(label, f"{text} {place}", optimum, (text, place))

    ends = zip(("Best", "Worst"), solved[:1] + solved[1:][-1:], strict=False)
    found = [
        fact(label, optimum, f"in {shortened(each.name)}", each.clean_objective)
        for label, (optimum, each) in ends
    ]
    if len(solved) > 4:
        median = float(np.median([optimum for optimum, _ in solved]))
        found.insert(1, fact("Median", median, f"of {len(solved):,} optima"))
    return found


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
    shown = [each if each in (NO_SOLUTION, LOOSE_OPTIMUM) else verdict_words(each) for each in verdicts]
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
