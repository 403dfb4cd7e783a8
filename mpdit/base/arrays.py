"""Names for the NumPy array types that the package passes around, and helpers for sparse matrices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Rows, columns and nonzeros are each counted in 32 bits.
INDEX_LIMIT = 2**31 - 1


class SparseColumns(NamedTuple):
    """A matrix under the names that it has in a `Problem`, which the products of the checks read."""

    shape: tuple[int, int]
    column_starts: Ints
    row_indices: Ints
    coefficients: Doubles


def entry_columns(column_starts: Ints) -> Ints:
    """Return the column of each entry of a matrix in compressed sparse columns."""
    return np.arange(len(column_starts) - 1, dtype=np.int32).repeat(column_starts[1:] - column_starts[:-1])


def joined_ranges(firsts: Ints | Longs, lengths: Ints | Longs) -> Longs:
    """The ranges with these first positions and lengths, one after the other."""
    before = np.cumsum(lengths, dtype=np.int64) - lengths
    positions: Longs = np.arange(lengths.sum(dtype=np.int64)) + np.repeat(firsts - before, lengths)
    return positions
