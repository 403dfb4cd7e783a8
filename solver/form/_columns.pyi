from mpdit.arrays import Doubles, Ints
from mpdit.solver.linalg._sparse import SparseMatrix

def select_columns(
    matrix: SparseMatrix, columns: Ints, signs: Doubles, row_numbers: Ints, rows: int
) -> SparseMatrix: ...
