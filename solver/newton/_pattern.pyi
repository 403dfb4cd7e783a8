from mpdit.arrays import Ints
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.graph import Graph

def reduced_graph(matrix: SparseMatrix, by_rows: SparseMatrix, kept: Ints) -> Graph | None: ...
