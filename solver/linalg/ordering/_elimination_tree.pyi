from mpdit.base.arrays import Flags, Ints
from mpdit.solver.linalg.ordering.graph import Graph

class EliminationTree:
    order: Ints
    position: Ints
    parents: Ints
    counts: Ints
    nonzeros: float
    flops: float
    def __init__(self, graph: Graph, given_order: Ints) -> None: ...
    def subtree_sizes(self) -> Ints: ...
    def in_small_subtree(self, longest: int) -> Flags: ...
