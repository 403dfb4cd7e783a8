"""Keeps the scaled matrix and the tableau of the latest solve, for the next problem with the same matrix.

There is one entry, and it lives only as long as the problem that it was made for. A solve takes it out while
it runs, so concurrent solves share nothing. `Tableau.start` forgets the past, so no result depends on the
cache.
"""

import weakref
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Ints
from mpdit.model.problem import Problem
from mpdit.solver.presolve.program import Program
from mpdit.solver.simplex._tableau import Tableau
from mpdit.solver.transform.scaled import ScaledMatrix


class _Entry(NamedTuple):
    problem: "weakref.ref[Problem]"
    scaled: ScaledMatrix
    tableau: Tableau


_entries: dict[None, _Entry] = {}


def take(program: Program) -> tuple[ScaledMatrix, Tableau]:
    """Return the kept ones if they are of this program's matrix, and otherwise new ones."""
    entry = _entries.pop(None, None)
    if entry is not None and (problem := entry.problem()) is not None and problem.shape == program.shape:
        kept: tuple[Ints | Doubles, ...] = problem.column_starts, problem.row_indices, problem.coefficients
        given: tuple[Ints | Doubles, ...] = program[:3]
        if all(a is b or np.array_equal(a, b) for a, b in zip(given, kept, strict=True)):
            return entry.scaled, entry.tableau
    del entry
    scaled = ScaledMatrix(program)
    return scaled, Tableau(scaled.matrix)


def keep(problem: Problem, scaled: ScaledMatrix, tableau: Tableau) -> None:
    tableau.poll = tableau.review = None  # they refer to the solve, and so to the problem
    _entries[None] = _Entry(weakref.ref(problem, _forget), scaled, tableau)


def _forget(reference: "weakref.ref[Problem]") -> None:
    with suppress(KeyError):
        if _entries[None].problem is reference:
            del _entries[None]
