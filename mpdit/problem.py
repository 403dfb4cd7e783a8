"""The linear program in memory."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mpdit.arrays import Doubles, Ints
from mpdit.labels import Labels, numbered
from mpdit.outline import Outline, Sense

if TYPE_CHECKING:
    import scipy.sparse


class Problem(Outline):
    """Minimise or maximise `cost·x + constant` subject to bounds on `matrix @ x` and on `x`."""

    column_starts: Ints
    row_indices: Ints
    coefficients: Doubles

    def __init__(self, cost: ArrayLike, matrix: Any = None, *, constraint_lower: ArrayLike = -np.inf,
                 constraint_upper: ArrayLike = np.inf, variable_lower: ArrayLike = 0.0,
                 variable_upper: ArrayLike = np.inf, sense: Sense = "minimize", constant: float = 0.0,
                 integer: ArrayLike = False, name: str = "") -> None:
        import scipy.sparse
        cost = np.array(cost, float)
        a = scipy.sparse.csc_array(matrix if matrix is not None else (0, len(cost)), dtype=float, copy=True)
        a.sum_duplicates()
        a.eliminate_zeros()
        m, n = a.shape
        super().__init__(name, "objective", sense, constant, cost, np.full(m, constraint_lower, float),
                         np.full(m, constraint_upper, float), np.full(n, variable_lower, float),
                         np.full(n, variable_upper, float), np.full(n, integer, bool),
                         Labels("constraint", numbered("c", m)), Labels("variable", numbered("x", n)), {})
        vars(self).update(column_starts=a.indptr.astype(np.int32), row_indices=a.indices.astype(np.int32),
                          coefficients=a.data)

    @classmethod
    def _from_columns(cls, outline: Outline, column_starts: Ints, row_indices: Ints,
                      coefficients: Doubles) -> "Problem":
        """For readers: takes over the arrays without a copy, validates them, sorts rows, drops zeros."""
        problem = object.__new__(cls)
        vars(problem).update(vars(outline), column_starts=column_starts, row_indices=row_indices,
                             coefficients=coefficients)
        return problem

    @property
    def matrix(self) -> "scipy.sparse.csc_array":
        import scipy.sparse
        return scipy.sparse.csc_array((self.coefficients, self.row_indices, self.column_starts), self.shape)
