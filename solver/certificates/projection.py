"""Finds the least relative change of a vector that removes the sign violations from its image."""

import numpy as np
import scipy.sparse

from mpdit.base.arrays import Doubles, Flags
from mpdit.solver.kkt.analysis import analyse_kkt
from mpdit.solver.kkt.memory_check import TooLargeError
from mpdit.solver.kkt.system import NewtonSystem
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.runtime._team import Team
from mpdit.solver.runtime.blas import serial_blas
from mpdit.solver.runtime.run import Run

# The rows are often dependent. Iterative refinement removes the error that this regularisation causes.
REGULARISATION = 1e-12
MAX_SOLVES = 12
# The magnitudes of each row's terms add up to 1, so no smaller residual can be reached.
MIN_RESIDUAL = 4e-16


def projection_factors(
    matrix: scipy.sparse.sparray,
    rows: Flags,
    vector: Doubles,
    sizes: Doubles,
    violations: Doubles,
    weights: Doubles,
    run: Run,
) -> Doubles | None:
    """The factors nearest to 1, for the vector's entries, that remove the violations in these rows.

    A row with a positive weight may also change. With a weight of 1, that costs as much as the same change of
    a factor. Returns None if there is not enough memory.
    """
    terms = relative_terms(matrix, rows, vector, sizes)
    row_changes = scipy.sparse.diags_array(weights[rows], format="csc")[:, weights[rows] > 0]
    block = scipy.sparse.hstack([terms, row_changes], format="csc")
    wanted = -violations[rows] / sizes[rows]
    change = _least_norm(block, wanted, run)
    if change is None:
        return None
    factors = np.zeros(len(vector))
    factors[vector != 0] = 1 + change[: terms.shape[1]]
    return factors


def _least_norm(block: scipy.sparse.csc_array, wanted: Doubles, run: Run) -> Doubles | None:
    m, n = block.shape
    matrix = SparseMatrix(m, block.indptr.astype(np.int32), block.indices.astype(np.int32), block.data)
    by_rows, team = matrix.transposed(), Team(1)
    try:
        system = NewtonSystem(matrix, by_rows, analyse_kkt(matrix, by_rows, poll=run.poll), team)
    except TooLargeError:
        return None
    change, step = np.zeros(n), np.empty(n)
    with serial_blas(), team:
        system.update(np.ones(n), max(REGULARISATION, system.regularisation))
        for _ in range(MAX_SOLVES):
            residuals = wanted - block @ change
            if not np.abs(residuals).max() > MIN_RESIDUAL:
                break
            system.solve(np.zeros(n), residuals, step, np.empty(m))
            change += step
    return change


def relative_terms(
    matrix: scipy.sparse.sparray, rows: Flags, vector: Doubles, sizes: Doubles
) -> scipy.sparse.csc_array:
    """The terms of `matrix[rows] @ vector` over their rows' sizes, a column per nonzero of the vector."""
    support = np.flatnonzero(vector)
    terms = matrix[:, support][np.flatnonzero(rows), :].tocsc()
    terms.data = terms.data * np.repeat(vector[support], np.diff(terms.indptr)) / sizes[rows][terms.indices]
    return terms
