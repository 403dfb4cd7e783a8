"""Checks that a stored basis is valid, and that the solution is its vertex."""

from collections.abc import Callable

import numpy as np

from mpdit.base.arrays import Doubles, Flags, entry_columns
from mpdit.base.wording import counted
from mpdit.model.problem import Problem
from mpdit.model.ranges import BASIC, FREE, LOWER, UPPER
from mpdit.model.solution import BASIS_WORDS, Basis, Codes
from mpdit.verification.cleaning import Columns, Rows
from mpdit.verification.scales import (
    RESIDUE,
    Sizes,
    bound_magnitudes,
    price_sizes,
    value_sizes,
)
from mpdit.verification.singularity import is_singular

# A record may be free despite a bound of the first size, or of the second times the smallest other bound.
HUGE_BOUND, HUGE_FACTOR = 1e6, 1e3


@np.errstate(all="ignore")
def basis_fault(
    problem: Problem, basis: Basis, x: Doubles, y: Doubles, z: Doubles, limit: float
) -> str | None:
    """Say what is wrong with the basis of an optimum; None if nothing is."""
    m, n = problem.shape
    if [np.shape(each) for each in basis] != [(m,), (n,)]:
        return "the basis does not have one status for each constraint and variable"
    # From here on, the constraints and then the variables form one vector.
    codes = np.concatenate(basis)
    if (unknown := ~np.isin(codes, range(len(BASIS_WORDS)))).any():
        return f"{_record(problem, int(unknown.argmax()))} has no valid status in the basis"
    is_basic = codes == BASIC
    if (count := int(is_basic.sum())) != m:
        return f"the basis has {counted(count, 'basic record')}, but needs {m:,}: one for each constraint"
    return (
        _misplaced(problem, codes, x, limit)
        or _priced(problem, codes, y, z, limit)
        or ("the basis is singular" if _has_singular_matrix(problem, is_basic) else None)
    )


def _record(problem: Problem, position: int) -> str:
    m = problem.shape[0]
    return (
        problem.constraints.describe(position) if position < m else problem.variables.describe(position - m)
    )


def _misplaced(problem: Problem, codes: Codes, x: Doubles, limit: float) -> str | None:
    lower = np.append(problem.constraint_lower, problem.variable_lower)
    upper = np.append(problem.constraint_upper, problem.variable_upper)
    places = np.select([codes == LOWER, codes == UPPER], [lower, upper], 0.0)
    if (missing := np.isinf(places)).any():
        at = int(missing.argmax())
        return f"the basis puts {_record(problem, at)} at its {BASIS_WORDS[codes[at]]} bound, but it has none"
    if (bounded := _has_near_bound(problem, codes == FREE, np.minimum(-lower, upper))).any():
        return f"the basis calls {_record(problem, int(bounded.argmax()))} free, but it has a bound"
    rows = Rows.of(problem, x)
    values, terms = np.append(rows.activity, x), np.append(rows.sizes, np.abs(x))
    errors = np.where(codes == BASIC, 0.0, np.abs(values - places))
    if (off := _too_large(errors - RESIDUE, terms, lambda: value_sizes(problem), limit)).any():
        at = int(np.where(off, errors, 0.0).argmax())
        place = "0" if codes[at] == FREE else f"its {BASIS_WORDS[codes[at]]} bound {places[at]:.12g}"
        return f"the basis puts {_record(problem, at)} at {place}, but its value is {values[at]:.12g}"
    return None


def _has_near_bound(problem: Problem, is_free: Flags, distances: Doubles) -> Flags:
    """A simplex method may leave out bounds that are huge beside the others, and hold their record at 0."""
    if not (near := is_free & (distances < HUGE_BOUND)).any():
        return near
    bounds = [each.min(0, initial=np.inf, where=each > 0) for each in bound_magnitudes(problem)]
    sources = Sizes(*(np.where(each < np.inf, each, 0.0) for each in bounds))
    smallest = np.fmin(
        np.concatenate(value_sizes(problem, sources, takes_largest=False)), np.concatenate(bounds).min()
    )
    flags: Flags = near & (distances < HUGE_FACTOR * smallest)
    return flags


def _priced(problem: Problem, codes: Codes, y: Doubles, z: Doubles, limit: float) -> str | None:
    duals = np.append(y, z)
    errors = np.where((codes == BASIC) | (codes == FREE), np.abs(duals), 0.0)
    if not errors.any():
        return None
    terms = np.append(np.zeros(len(y)), Columns.of(problem, problem.cost, y).sizes)
    if not (priced := _too_large(errors, terms, lambda: price_sizes(problem), limit)).any():
        return None
    at = int(np.where(priced, errors, 0.0).argmax())
    dual = "shadow price" if at < len(y) else "reduced cost"
    return (
        f"the basis calls {_record(problem, at)} {BASIS_WORDS[codes[at]]}, but its {dual} is {duals[at]:.6g}"
    )


def _too_large(errors: Doubles, terms: Doubles, natural_sizes: Callable[[], Sizes], limit: float) -> Flags:
    """Errors are relative to their terms plus 1, or plus their record's natural size where that is less."""
    flags: Flags = ~((errors <= limit * terms) & (terms < np.inf))
    if flags.any():
        allowed = limit * (terms + np.fmin(1.0, np.concatenate(natural_sizes())))
        flags = ~((errors <= allowed) & (allowed < np.inf))
    return flags


def _has_singular_matrix(problem: Problem, is_basic: Flags) -> bool:
    """A basic constraint adds only a unit column, so the basic variables in the other rows decide."""
    m, rows, columns = problem.shape[0], problem.row_indices, entry_columns(problem.column_starts)
    has_row, has_column = ~is_basic[:m], is_basic[m:]
    kept = has_row[rows] & has_column[columns]
    row_numbers, column_numbers = (np.cumsum(each, dtype=np.int32) - 1 for each in (has_row, has_column))
    return is_singular(
        row_numbers[rows[kept]], column_numbers[columns[kept]], problem.coefficients[kept], int(has_row.sum())
    )
