"""The least relative change of a vector that makes chosen rows of a matrix sum to zero with it."""

import numpy as np
import scipy.sparse

from mpdit.arrays import Doubles, Flags
from mpdit.errors import InputError
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.newton.plan import choose_plan
from mpdit.solver.newton.system import NewtonSystem
from mpdit.solver.parallel._team import Team
from mpdit.solver.parallel.blas import serial_blas
from mpdit.solver.run import Run

# The rows are often dependent. Repeated solves take out what this puts in.
REGULARISATION = 1e-12
MOST_SOLVES = 12
# Each row's terms add up to a size of 1, so no smaller residual can be had.
EXACT = 4e-16


def null_shares(
    matrix: scipy.sparse.sparray, rows: Flags, vector: Doubles, sizes: Doubles, run: Run
) -> Doubles | None:
    """The factors nearest to 1 with `matrix[rows] @ (vector * factors) = 0`; None if memory is short.

    `sizes` has each row's sum of absolute terms.
    """
    support = np.flatnonzero(vector)
    terms = relative_terms(matrix, rows, vector, sizes)
    block = SparseMatrix(
        terms.shape[0], terms.indptr.astype(np.int32), terms.indices.astype(np.int32), terms.data
    )
    by_rows, team = block.transposed(), Team(1)
    try:
        system = NewtonSystem(block, by_rows, choose_plan(block, by_rows, poll=run.poll), team)
    except InputError:
        return None
    shares, step, no_costs = np.ones(len(support)), np.empty(len(support)), np.zeros(len(support))
    with serial_blas(), team:
        system.update(np.ones(len(support)), max(REGULARISATION, system.regularisation))
        for _ in range(MOST_SOLVES):
            residuals = -(terms @ shares)
            if not np.abs(residuals).max() > EXACT:
                break
            system.solve(no_costs, residuals, step, np.empty(len(residuals)))
            shares += step
    factors = np.zeros(len(vector))
    factors[support] = shares
    return factors


def relative_terms(
    matrix: scipy.sparse.sparray, rows: Flags, vector: Doubles, sizes: Doubles
) -> scipy.sparse.csc_array:
    """The terms of `matrix[rows] @ vector` over their rows' sizes, with a column per nonzero of the vector."""
    support = np.flatnonzero(vector)
    terms = matrix[:, support][np.flatnonzero(rows), :].tocsc()
    terms.data = terms.data * np.repeat(vector[support], np.diff(terms.indptr)) / sizes[rows][terms.indices]
    return terms
