from collections.abc import Sequence

from mpdit.base.arrays import Ints
from mpdit.solver.linalg._sparse import SparseMatrix

def renumbered(
    matrix: SparseMatrix, by_rows: SparseMatrix, rows: Ints, group_ends: Sequence[int]
) -> tuple[SparseMatrix, Ints]: ...
