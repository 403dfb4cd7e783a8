"""The dual of a program, as a program to minimise, and the way back from it.

    minimise  −Σ bound · multiplier   subject to   Aᵀy + z = cost

Each finite bound of a row or a variable has one multiplier: positive for a lower bound, negative for an
upper one, and free for an equation. So a range has two, which add up to the row's `y`. Nothing is shifted to
a bound, and `x` is just the negated duals of these equations. A fixed variable moves into the rows' bounds,
and its equation is left without any.
"""

import numpy as np

from mpdit.base.arrays import Doubles, joined_ranges
from mpdit.base.errors import InputError
from mpdit.solver.linalg._sparse import SparseMatrix
from mpdit.solver.presolve.program import Program

# With fewer inequalities than this for each variable, the dual is slower as often as it is faster.
ROWS_PER_COLUMN = 1.2
# With fewer rows than this, forming the dual takes as long as it can save.
MIN_ROWS = 150
# With a denser matrix, the primal's KKT system keeps every column, and is then much the same as the dual's.
MAX_DENSITY = 0.2
MAX_ENTRIES = np.iinfo(np.int32).max - 1


class Dualisation:
    """`program` is the dual of `primal`. Its optimal value is the negative of the primal's."""

    def __init__(self, primal: Program) -> None:
        self._primal, (m, n) = primal, primal.shape
        self._fixed = fixed = primal.lower == primal.upper
        fixed_values = np.where(fixed, primal.lower, 0.0)
        moved = primal.row_sums(fixed_values)
        # The rows and then the variables, as the rows of [A; I].
        lower = np.append(primal.row_lower, np.where(fixed, -np.inf, primal.lower))
        upper = np.append(primal.row_upper, np.where(fixed, np.inf, primal.upper))
        lowers, uppers = np.flatnonzero(lower > -np.inf), np.flatnonzero((upper < np.inf) & (upper != lower))
        self._owners = owners = np.append(lowers, uppers)
        is_lower = np.arange(len(owners)) < len(lowers)

        by_rows = SparseMatrix(m, primal.starts, primal.indices, primal.values).transposed()
        firsts = np.append(by_rows.starts, by_rows.starts[m] + np.arange(1, n + 1))
        lengths = np.diff(firsts)[owners]
        starts = np.append(0, np.cumsum(lengths))
        if starts[-1] + n > MAX_ENTRIES:
            raise InputError(
                "the dual has more nonzeros than 32-bit indices can count; solve the primal form"
            )
        entries = joined_ranges(firsts[owners], lengths)
        costs = -np.append(lower[lowers], upper[uppers])
        costs += np.append(moved, np.zeros(n))[owners]
        self.program = Program(
            starts=starts.astype(np.int32),
            indices=np.append(by_rows.indices, np.arange(n, dtype=np.int32))[entries],
            values=np.append(by_rows.values, np.ones(n))[entries],
            cost=costs,
            constant=-(primal.constant + float(primal.cost @ fixed_values)),
            row_lower=np.where(fixed, -np.inf, primal.cost),
            row_upper=np.where(fixed, np.inf, primal.cost),
            lower=np.where(is_lower & (lower != upper)[owners], 0.0, -np.inf),
            upper=np.where(is_lower, np.inf, 0.0),
        )

    def forward(self, x: Doubles, y: Doubles, z: Doubles) -> tuple[Doubles, Doubles, Doubles]:
        """The dual's `x`, `y` and `z`, from those of the primal."""
        dual = self.program
        multipliers = np.append(y, z)[self._owners].clip(dual.lower, dual.upper)
        duals = np.where(self._fixed, 0.0, -x)
        return multipliers, duals, dual.cost - dual.column_sums(duals)

    def undo(self, x: Doubles, y: Doubles, z: Doubles) -> tuple[Doubles, Doubles, Doubles]:
        """The primal's `x`, `y` and `z`, from those of the dual, whose `z` says nothing new."""
        primal = self._primal
        row_duals, reduced_costs = self._multipliers(x)
        if self._fixed.any():
            reduced_costs = np.where(self._fixed, primal.cost - primal.column_sums(row_duals), reduced_costs)
        return np.clip(-y, primal.lower, primal.upper), row_duals, reduced_costs

    def farkas_ray(self, improving_ray: Doubles) -> Doubles:
        """The primal's Farkas ray, from an improving ray of the dual."""
        return self._multipliers(improving_ray)[0]

    def improving_ray(self, farkas_ray: Doubles) -> Doubles:
        """The primal's improving ray, from a Farkas ray of the dual."""
        return np.where(self._fixed, 0.0, -farkas_ray)

    def _multipliers(self, values: Doubles) -> tuple[Doubles, Doubles]:
        m, n = self._primal.shape
        sums = np.bincount(self._owners, values, m + n).astype(np.float64, copy=False)
        return sums[:m], sums[m:]


def dual_is_cheaper(program: Program) -> bool:
    """Whether the dual's Newton system is likely to take less work.

    Dense rows and columns matter little, since either form's system can keep them apart. Its size matters:
    each inequality is a row of the primal's system, but a column that the dual's system eliminates.
    """
    rows, columns = program.shape
    entries = len(program.values)
    if (
        rows < MIN_ROWS
        or entries > MAX_DENSITY * rows * columns
        or 2 * (entries + rows + columns) > MAX_ENTRIES
    ):
        return False
    equations = int(np.count_nonzero(program.row_lower == program.row_upper))
    return rows - equations > ROWS_PER_COLUMN * columns + equations
