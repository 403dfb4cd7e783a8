from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Ints
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.linalg.lu._factors import BasisFactors

class Tableau:
    """`ray` is a slot, or a nonbasic variable, and the way in which it would have to move."""

    m: int
    n: int
    count: int
    matrix: SparseMatrix
    factors: BasisFactors
    costs: Doubles
    lowers: Doubles
    uppers: Doubles
    values: Doubles
    reduced_costs: Doubles
    statuses: NDArray[np.uint8]
    basics: Ints
    ray: tuple[int, float]
    primal_tolerance: float
    dual_tolerance: float
    pivots: int
    repairs: int
    work: float
    work_limit: float
    pivot_limit: float
    smallest_pivot: float
    poll: Callable[[], None] | None
    review: Callable[[], float] | None
    def __init__(self, matrix: SparseMatrix) -> None: ...
    def start(self, statuses: NDArray[np.integer]) -> None: ...
    def start_among(
        self, candidates: NDArray[np.integer], statuses: NDArray[np.integer], smallest_pivot: float
    ) -> None: ...
    def reset(self) -> None: ...
    def infeasibilities(self) -> tuple[int, int, int]: ...
    def sift(self, kept: int) -> bool: ...
    def point(self) -> Doubles: ...
