"""A solution's values and prices, joined to its labelled records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Flags
from mpdit.base.errors import InputError
from mpdit.base.paths import FileOrPath
from mpdit.io.files import read_solution
from mpdit.io.storage.locations import is_file_or_path
from mpdit.model.options import DEFAULT_TOLERANCE
from mpdit.model.singleton_rows import singleton_rows
from mpdit.model.solution import Solution
from mpdit.reporter.records import states
from mpdit.reporter.records.records import Records, outline_records
from mpdit.reporter.records.selection import Selection
from mpdit.reporter.solution.row_bounds import with_row_bounds
from mpdit.reporter.solution.verdict import NO_OPTIMUM
from mpdit.verification.terms import sense_sign

_WORDS = {
    "state": states.WORDS,
    "basis": ("basic", "at lower", "at upper", "free"),
    "conflict": ("", "lower", "upper", "both"),
}
_WHOLE = 1e-6


@dataclass(frozen=True)
class Answer:
    solution: Solution
    constraints: Records
    variables: Records
    outputs: Records

    @classmethod
    def of(cls, solution: Solution) -> "Answer":
        rows, columns = outline_records(solution.problem)
        row_extras, column_extras = _extras(solution)
        rows = _with_point(solution, rows.adding(**row_extras), solution.activity, solution.y)
        columns = _with_point(solution, columns.adding(**column_extras), solution.x, solution.z)
        if solution.status == "optimal" and "dual" in rows and "dual" in columns:
            columns = with_row_bounds(columns, rows, singleton_rows(solution.problem))
        columns = _with_contributions(solution, columns) if "value" in columns else columns
        return cls(solution, *_with_outputs_apart(rows, columns))

    @property
    def kinds(self) -> tuple[Records, Records]:
        return self.variables, self.constraints

    @property
    def reported(self) -> tuple[Records, ...]:
        """The two kinds, after the named outputs if there are any."""
        return (self.outputs, *self.kinds) if len(self.outputs) else self.kinds

    @property
    def is_optimal(self) -> bool:
        return self.solution.status == "optimal"

    @property
    def has_plan(self) -> bool:
        """Whether there is a point that is offered as the answer, proved or not."""
        return "value" in self.variables and self.solution.status not in NO_OPTIMUM

    @property
    def has_prices(self) -> bool:
        """Those of a point that is not optimal say nothing of what a bound is worth."""
        return self.is_optimal and all("dual" in records for records in self.kinds)

    def is_held_back(self) -> Flags:
        """The variables at a bound of their own, other than those at zero that it would not pay to raise."""
        variables = self.variables
        is_held = variables["value"] != 0
        if self.has_prices:
            is_held |= sense_sign(self.solution.problem) * variables["dual"] < 0
        held: Flags = is_held & states.is_at_bound(variables["state"])
        return held

    def would_pay(self) -> Flags:
        """Mark the variables of which more would improve the objective, if no bound stood in the way."""
        if not self.has_prices:
            return np.zeros(len(self.variables), bool)
        pays: Flags = sense_sign(self.solution.problem) * self.variables["reduced_cost"] < 0
        return pays

    def selected(self, selection: Selection) -> "Answer":
        return Answer(
            self.solution, *map(selection.of_records, (self.constraints, self.variables, self.outputs))
        )


def loaded(source: Solution | FileOrPath) -> Solution:
    if isinstance(source, Solution):
        return source
    if not is_file_or_path(source):
        raise InputError(
            f"a report needs a Solution or the path of one, but was given a {type(source).__name__}"
        )
    return read_solution(source)


def _with_outputs_apart(rows: Records, columns: Records) -> tuple[Records, Records, Records]:
    """Return constraints, variables and outputs. An output that a patch has bounded is a constraint too."""
    is_output = rows.catalog.labels.is_output
    exact, clean = ({key: each[key] for key in each.keys() & {"value"}} for each in (rows.exact, rows.clean))
    outputs = replace(rows, exact=exact, clean=clean, are_outputs=True).where(is_output)
    if len(outputs):
        rows = rows.where(~is_output | np.isfinite(rows["lower"]) | np.isfinite(rows["upper"]))
    if (carriers := columns.catalog.labels.outputs) is not None:
        columns = columns.where(~carriers)
    return rows, columns, outputs


def _extras(solution: Solution) -> tuple[dict[str, NDArray[Any]], dict[str, NDArray[Any]]]:
    """Return the figures that only some solutions have, for the constraints and for the variables."""
    pairs: dict[str, tuple[NDArray[Any] | None, NDArray[Any] | None]] = {
        "ray": (solution.ray, None) if solution.status == "infeasible" else (None, solution.ray)
    }
    if (why := solution.explanation) is not None:
        pairs["conflict"] = why.constraint_conflict, why.variable_conflict
        pairs["relaxation"] = why.constraint_relaxation, why.variable_relaxation
    if solution.basis is not None:
        pairs["basis"] = solution.basis
    if (ranges := solution.ranging) is not None:
        pairs["cost_from"], pairs["cost_to"] = (None, ranges.cost_from), (None, ranges.cost_to)
        pairs["bound_from"] = ranges.constraint_bound_from, ranges.variable_bound_from
        pairs["bound_to"] = ranges.constraint_bound_to, ranges.variable_bound_to
    rows, columns = (
        {key: np.asarray(pair[side]) for key, pair in pairs.items() if pair[side] is not None}
        for side in (0, 1)
    )
    return rows, columns


def _with_point(solution: Solution, records: Records, value: Doubles | None, dual: Doubles | None) -> Records:
    records = replace(records, words=_WORDS)
    if value is None:
        return records
    value, sign = np.asarray(value, float), sense_sign(solution.problem)
    price = None if dual is None else sign * np.asarray(dual, float)
    lower, upper = records.exact["lower"], records.exact["upper"]
    if solution.status != "optimal":
        found = states.estimated(value, lower, upper, price, None)
    elif "basis" in records:
        largest_cost = float(np.abs(solution.problem.cost).max(initial=0.0))
        found = states.from_basis(value, lower, upper, price, records.exact["basis"], largest_cost)
    else:
        # A file may have lost its footer, and the errors with it.
        error = float(np.nan_to_num(solution.errors or DEFAULT_TOLERANCE).max())
        found = states.estimated(value, lower, upper, price, error)
    records, clean = records.adding(value=value, state=found.state), {"value": found.value}
    if price is not None and found.price is not None:
        records, clean["dual"] = records.adding(dual=sign * price), sign * found.price
    return replace(records, clean=clean)


def _with_contributions(solution: Solution, variables: Records) -> Records:
    value, cost = variables.clean["value"], variables.exact["cost"]
    if solution.bound is not None:
        whole = np.rint(value)
        value = np.where(solution.problem.integer & (np.abs(value - whole) <= _WHOLE), whole, value)
    variables = variables.adding(contribution=cost * variables.exact["value"])
    return replace(variables, clean={**variables.clean, "value": value, "contribution": cost * value})
