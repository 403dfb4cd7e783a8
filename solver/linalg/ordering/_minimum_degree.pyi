from typing import overload

from mpdit.base.arrays import Ints
from mpdit.solver.linalg.ordering.graph import Graph, Poll

@overload
def minimum_degree(graph: Graph, poll: Poll = ..., *, stages: Ints | None = None) -> Ints: ...
@overload
def minimum_degree(graph: Graph, poll: Poll, max_flops: float) -> Ints | None: ...
