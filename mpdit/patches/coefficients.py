"""Finds the coefficients that a patch sets or scales, and makes room for those that it adds."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Doubles, Flags, Ints, Longs
from mpdit.base.wording import quoted
from mpdit.model.problem import Problem
from mpdit.model.validation.columns import check_size
from mpdit.patches.lines import Patch
from mpdit.patches.matching import Matcher, Pairs, entry_pairs
from mpdit.patches.mismatch import why_unmatched

Wanted = Mapping[str, pa.Array]


class Matrix(NamedTuple):
    starts: Ints
    rows: Ints
    values: Doubles


def matched_entries(
    problem: Problem, patch: Patch, wanted: Wanted, row_wanted: Wanted
) -> tuple[Matrix, Pairs]:
    """Return the matrix, with a zero for each entry that the patch adds, and the entries of each line.

    Only a `set` for one variable in one constraint adds an entry. Any other line changes those that exist:
    `area` in `land` does not mean each parcel's area in every other parcel's row.
    """
    chosen = patch.fields == "coefficient"
    variables = Matcher(problem.variables, patch.names_in(chosen), wanted, problem.variables.outputs)
    constraints = Matcher(problem.constraints, patch.constraints, row_wanted)
    (column_counts, columns), (row_counts, rows) = variables.counts(chosen), constraints.counts(chosen)
    sides = problem.variables, problem.constraints
    patch.refuse(
        chosen & (column_counts == 0),
        lambda line: why_unmatched(patch.names, line, wanted, sides, "variable", "coefficient"),
    )
    patch.refuse(
        chosen & (row_counts == 0),
        lambda line: (
            f"{quoted(problem.objective_name)} is the objective; for its coefficients, use the field 'cost'"
            if patch.constraints[line].as_py() == problem.objective_name
            else why_unmatched(patch.constraints, line, row_wanted, sides, "constraint", "coefficient")
        ),
    )
    adds: Flags = (column_counts == 1) & (row_counts == 1) & ~patch.scales
    matrix = _with_entries(problem, columns[adds], rows[adds])
    pairs = entry_pairs(variables, constraints, chosen, matrix.starts, matrix.rows)
    patch.refuse(
        chosen & (np.bincount(pairs.lines, minlength=len(patch)) == 0),
        lambda line: (
            f"it matches no coefficient of {quoted(patch.names[line].as_py())} in "
            f"{quoted(patch.constraints[line].as_py())}; to add one, set it for one variable and one row"
        ),
    )
    return matrix, pairs


def _with_entries(problem: Problem, columns: Longs, rows: Longs) -> Matrix:
    matrix = Matrix(problem.column_starts, problem.row_indices, problem.coefficients)
    height, width = problem.shape
    if len(columns) == 0:
        return matrix
    cells = np.repeat(np.arange(width) * height, np.diff(matrix.starts)) + matrix.rows
    wanted = np.unique(columns * height + rows)
    places = np.searchsorted(cells, wanted)
    if not (is_new := np.append(cells, -1)[places] != wanted).any():
        return matrix
    places, (columns, rows) = places[is_new], np.divmod(wanted[is_new], height)
    check_size(len(cells) + len(places), "nonzeros")
    starts = matrix.starts + np.searchsorted(columns, np.arange(width + 1)).astype(np.int32)
    return Matrix(starts, np.insert(matrix.rows, places, rows), np.insert(matrix.values, places, 0.0))
