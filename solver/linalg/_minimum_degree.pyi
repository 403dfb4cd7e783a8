from mpdit.arrays import Ints
from mpdit.solver.linalg.graph import Graph

def minimum_degree(graph: Graph) -> Ints: ...
