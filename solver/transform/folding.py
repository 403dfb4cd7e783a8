"""A program with symmetries, folded into a smaller one (Grohe, Kersting, Mladenov and Selman, 2014).

Variables, or rows, are in one class if they have the same data, and the same entries in each other class.
Averaging over the classes keeps a solution feasible and optimal, so one variable and one row can stand for
each class. The optimum that results is not a vertex.
"""

from typing import NamedTuple, Self

import numpy as np

from mpdit.base.arrays import Doubles, Ints, Longs
from mpdit.solver.presolve.program import Claim, Point, Program
from mpdit.solver.transform._colours import stable_classes

# Folding pays only for a program with so many nonzeros, and if it leaves at most this share of its records.
MIN_NONZEROS, MAX_SHARE = 5000, 0.55
# Along a chain each round splits off only the next link. Such a program is given up.
MAX_ROUNDS = 16
# Entries whose sum is below this share of their sizes have cancelled.
CANCELLED = 1e-15


class Folding(NamedTuple):
    """`rows` and `columns` are the class of each row and of each variable."""

    program: Program
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, program: Program) -> Self | None:
        """Return None if the program has too little symmetry."""
        if len(program.values) < MIN_NONZEROS:
            return None
        if (classes := stable_classes(program, int(MAX_SHARE * sum(program.shape)), MAX_ROUNDS)) is None:
            return None
        rows, columns = classes
        first_rows, first_columns = _first_members(rows), _first_members(columns)
        folded = Program(
            *_folded_matrix(program, first_rows, columns),
            program.cost[first_columns] * np.bincount(columns),
            program.constant,
            program.row_lower[first_rows],
            program.row_upper[first_rows],
            program.lower[first_columns],
            program.upper[first_columns],
        )
        return cls(folded, rows, columns)

    @property
    def ratio(self) -> float:
        """How many times as many rows and variables there were."""
        return (len(self.rows) + len(self.columns)) / sum(self.program.shape)

    def forward(self, point: Point) -> Point:
        x, y, z = (
            np.bincount(classes, values).astype(np.float64)
            for classes, values in zip((self.columns, self.rows, self.columns), point, strict=True)
        )
        return Point(x / np.bincount(self.columns), y, z)

    def undo(self, point: Point) -> Point:
        """The members of a class have its value, and share its price."""
        return Point(point.x[self.columns], _shared(point.y, self.rows), _shared(point.z, self.columns))

    def undo_ray(self, claim: Claim, ray: Doubles) -> Doubles:
        return _shared(ray, self.rows) if claim == "infeasible" else ray[self.columns]


def _shared(prices: Doubles, classes: Ints) -> Doubles:
    shares: Doubles = prices / np.bincount(classes)
    return shares[classes]


def _first_members(classes: Ints) -> Longs:
    return np.flatnonzero(np.diff(np.maximum.accumulate(classes), prepend=-1))


def _folded_matrix(program: Program, first_rows: Longs, columns: Ints) -> tuple[Ints, Ints, Doubles]:
    """Keep the first row of each class, and add up its entries in each class of variables."""
    m, row_class = len(first_rows), np.full(program.shape[0], -1)
    row_class[first_rows] = np.arange(m)
    rows = row_class[program.indices]
    is_kept = rows >= 0
    places = np.repeat(columns, np.diff(program.starts))[is_kept].astype(np.int64) * m + rows[is_kept]
    places, groups = np.unique(places, return_inverse=True)
    values = program.values[is_kept]
    sums = np.bincount(groups, values).astype(np.float64)
    is_left = np.abs(sums) > CANCELLED * np.bincount(groups, np.abs(values))
    starts = np.searchsorted(places[is_left], m * np.arange(int(columns.max()) + 2))
    return starts.astype(np.int32), (places[is_left] % m).astype(np.int32), sums[is_left]
