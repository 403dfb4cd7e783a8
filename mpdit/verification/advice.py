"""The warning that goes with an answer that is not strict, and the likely cause of it or of a stall."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Ints, entry_columns
from mpdit.base.arrow_buffers import plain_strings
from mpdit.base.wording import quoted
from mpdit.model.problem import Problem
from mpdit.model.records.labels import Labels
from mpdit.verification._scales import size_range

NOT_STRICT = "the answer is not strict"
# A family is badly scaled if its typical number is further than this many powers of ten from 1.
COEFFICIENT_DIGITS, OTHER_DIGITS = 6, 8


class _Numbers(NamedTuple):
    """Numbers of one kind. `owners` has the record of each, and is None if each record has one."""

    noun: str
    labels: Labels
    owners: Ints | None
    values: Doubles
    digits: int


def strictness_warning(problem: Problem, fault: str) -> str:
    return with_scaling_advice(problem, f"{NOT_STRICT}: {fault}")


def with_scaling_advice(problem: Problem, message: str) -> str:
    """Add to the message the family whose numbers are most extreme, if any is badly scaled."""
    found = map(_most_extreme, _kinds_with_extremes(problem))
    excess, advice = max(found, key=lambda each: each[0], default=(0.0, ""))
    return f"{message}; {advice}" if excess > 0 else message


def _kinds_with_extremes(problem: Problem) -> Iterator[_Numbers]:
    rows, columns, entries = problem.constraints, problem.variables, problem.coefficients
    if _has_extremes(COEFFICIENT_DIGITS, entries):
        for labels, owners in (columns, entry_columns(problem.column_starts)), (rows, problem.row_indices):
            yield _Numbers("coefficients", labels, owners, entries, COEFFICIENT_DIGITS)
    if _has_extremes(OTHER_DIGITS, problem.cost):
        yield _Numbers("costs", columns, None, problem.cost, OTHER_DIGITS)
    # A large limit seldom binds, so a large bound counts only if it keeps its record away from zero.
    if _has_extremes(OTHER_DIGITS, lower := problem.constraint_lower, upper := problem.constraint_upper):
        smaller = np.minimum(np.abs(lower), np.abs(upper))
        telling = np.where(smaller < 1, smaller, np.clip(0, lower, upper))
        yield _Numbers("bounds", rows, None, telling, OTHER_DIGITS)
    if _has_extremes(OTHER_DIGITS, lower := problem.variable_lower, upper := problem.variable_upper):
        yield _Numbers("bounds", columns, None, np.clip(0, lower, upper), OTHER_DIGITS)


def _has_extremes(digits: int, *arrays: Doubles) -> bool:
    smallest, largest = size_range(*arrays)
    return smallest < 0.1**digits or largest > 10.0**digits


def _most_extreme(numbers: _Numbers) -> tuple[float, str]:
    """Return by how many digits the geometric mean of the worst family is out of range, and the advice."""
    sizes = np.abs(numbers.values)
    # Beyond these a number stands for zero or for no limit.
    counts: NDArray[Any] = 1.0 * ((sizes > 1e-15) & (sizes < 1e20) if numbers.noun == "bounds" else sizes > 0)
    logs: NDArray[Any] = np.log10(np.where(counts, sizes, 1.0))
    if numbers.owners is not None:
        logs, counts = (np.bincount(numbers.owners, each, len(numbers.labels)) for each in (logs, counts))
    if not (np.abs(logs) > numbers.digits * counts).any():  # a family is no more extreme than its records
        return 0.0, ""
    from mpdit.model.records.families import family_names  # a slow import, which most problems do not need

    names = plain_strings(numbers.labels.names).dictionary_encode(null_encoding="encode")
    families = family_names(names.dictionary).dictionary_encode(null_encoding="encode")
    codes = families.indices.to_numpy()[names.indices.to_numpy()]
    means = np.bincount(codes, logs) / np.bincount(codes, counts).clip(1)
    code = int(np.abs(means).argmax())
    family = f"{numbers.labels.kind} family {quoted(families.dictionary[code].as_py())}"
    return (
        abs(float(means[code])) - numbers.digits,
        f"the {family} is badly scaled, with {numbers.noun} near 1e{round(means[code])}, so try other units",
    )
