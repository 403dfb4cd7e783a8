"""Replaces free columns that are nearly dependent, as the powers of raw dates are, by independent ones.

A basis with such columns is singular to the precision of doubles, so the simplex method stops short of it,
with reduced costs too small to tell from rounding. But a multiple of a free column can be taken from another
column without changing the problem. With compensated sums, what is left of that column has all its digits.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from mpdit.base.arrays import Doubles, Flags, Longs, SparseColumns
from mpdit.model.problem import Problem
from mpdit.verification._products import column_sums, exact_row_sums

# Shorter columns are left alone, and so are larger groups of columns that share rows.
MIN_LENGTH, MAX_COLUMNS, MAX_ENTRIES = 4, 200, 2e7
# A column is replaced if less than the first share of it is independent, and some column has the second.
DEPENDENT, COLLINEAR = 1e-3, 1e-7
# Unless the entries are whole, an independent part below this share is only their rounding.
ROUNDING = 1e-14
PASSES = 3
# A new column's reduced cost may be the first share of its terms, plus the second of what the largest price
# would make of them.
MAX_ERROR, PRICE_ROUNDING = 1e-6, 1e-12


class Group(NamedTuple):
    """The old variables are `change @ new`. `entries` are the new columns on `rows`, and their costs."""

    columns: Longs
    rows: Longs
    change: Doubles
    entries: Doubles


class Separation(NamedTuple):
    """`opposites` has, for a free variable that is stated as a difference, the one that is subtracted."""

    stated: Problem
    groups: list[Group]
    opposites: Longs

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, problem: Problem, is_free: Flags) -> Self | None:
        """Return None if no free columns are collinear."""
        is_long, opposites = np.diff(problem.column_starts) >= MIN_LENGTH, _opposites(problem)
        candidates = np.flatnonzero(is_long & (is_free | (opposites >= 0)))
        groups = [_separated(problem, *each) for each in _overlapping(problem, candidates)]
        return cls(problem, found, opposites) if (found := [each for each in groups if each]) else None

    def problem(self) -> Problem:
        stated = self.stated
        cost, lower, upper = stated.cost.copy(), stated.variable_lower.copy(), stated.variable_upper.copy()
        is_kept, parts = np.ones(len(cost)), []
        for columns, rows, _, entries in self.groups:
            unused = self.opposites[columns][self.opposites[columns] >= 0]
            cost[columns], lower[columns], upper[columns] = entries[-1], -np.inf, np.inf
            is_kept[columns] = is_kept[unused] = cost[unused] = upper[unused] = 0
            parts.append((entries[:-1].ravel(), rows.repeat(len(columns)), np.tile(columns, len(rows))))
        values, *places = map(np.concatenate, zip(*parts, strict=True))
        matrix = stated.matrix * is_kept + scipy.sparse.csc_array((values, places), stated.shape)
        return stated.replace(matrix=matrix, cost=cost, variable_lower=lower, variable_upper=upper)

    def undo(self, x: Doubles) -> Doubles:
        """Return the stated problem's values. The prices are the same in both."""
        stated = x.copy()
        for columns, _, change, _ in self.groups:
            stated[columns] = _product(change, x[columns])
            split = columns[self.opposites[columns] >= 0]
            stated[split], stated[self.opposites[split]] = stated[split].clip(0), (-stated[split]).clip(0)
        return stated

    def undo_reduced_costs(self, z: Doubles) -> Doubles:
        """A free variable has none."""
        stated = z.copy()
        stated[np.concatenate([group.columns for group in self.groups])] = 0
        return stated

    def fault(self, x: Doubles, y: Doubles) -> str | None:
        """Say which new column has a reduced cost, unless a variable of its group stands on a bound."""
        problem = self.stated
        is_held = ((x <= problem.variable_lower) | (x >= problem.variable_upper)) & (self.opposites < 0)
        for columns, rows, _, entries in self.groups:
            weights = np.append(y[rows], -1.0)
            errors, terms = np.abs(weights @ entries), np.abs(weights) @ np.abs(entries)
            allowed = MAX_ERROR * terms + PRICE_ROUNDING * np.abs(y).max() * np.abs(entries[:-1]).sum(axis=0)
            if len(wrong := np.flatnonzero(errors > allowed)) and not is_held[columns].any():
                name, error = problem.variables.describe(columns[wrong[0]]), errors[wrong[0]]
                return f"{name} nearly depends on others, and its own part has a reduced cost of {error:.3g}"
        return None


def _opposites(problem: Problem) -> Longs:
    """Pair variables from 0 upwards whose columns and costs are opposite. The others get −1."""
    weights = np.random.default_rng(0).uniform(1, 2, problem.shape[0])
    keys = column_sums(problem, weights)[0] + problem.cost
    usable = np.flatnonzero((problem.variable_lower == 0) & (problem.variable_upper == np.inf))
    up, down = usable[keys[usable] > 0], usable[keys[usable] < 0]
    _, firsts, seconds = np.intersect1d(keys[up], -keys[down], return_indices=True)
    up, down, opposites = up[firsts], down[seconds], np.full(len(keys), -1)
    differences = abs(problem.matrix[:, up] + problem.matrix[:, down]).sum(axis=0)
    is_opposite = (differences == 0) & (problem.cost[up] == -problem.cost[down])
    opposites[up[is_opposite]] = down[is_opposite]
    return opposites


def _overlapping(problem: Problem, columns: Longs) -> Iterator[tuple[Longs, Longs]]:
    """Yield the columns and the rows of each group of these columns that shared rows connect."""
    count, block = len(columns), problem.matrix[:, columns].tocoo()
    order = count + problem.shape[0]
    graph = scipy.sparse.coo_array((block.data, (block.col, count + block.row)), (order, order))
    labels = connected_components(graph, directed=False)[1]
    sizes = np.bincount(labels[:count])
    for label in np.flatnonzero((sizes > 1) & (sizes <= MAX_COLUMNS)):
        rows = np.flatnonzero(labels[count:] == label)
        if len(rows) * sizes[label] <= MAX_ENTRIES:
            yield columns[labels[:count] == label], rows


def _separated(problem: Problem, columns: Longs, rows: Longs) -> Group | None:
    """Orthogonalise as Gram and Schmidt do, from the shortest column, and only where it is needed."""
    block = problem.matrix[:, columns][rows].toarray()
    order = np.lexsort((np.abs(block).max(axis=0), np.count_nonzero(block, axis=0)))
    columns, block = columns[order], block[:, order]
    least = 0.0 if (block == block.round()).all() else ROUNDING
    change, entries, is_collinear = np.eye(len(columns)), block.copy(), False
    # An orthonormal basis of the columns so far, and the stated columns' weights in each of its vectors.
    basis, weights = np.empty((len(rows), 0)), np.empty((len(columns), 0))
    for k, stated in enumerate(block.T):
        mix, column = change[:, k], stated
        for _ in range(PASSES):
            rest = column - basis @ (parts := column @ basis)
            if (size := np.linalg.norm(rest)) > DEPENDENT * np.linalg.norm(column):
                break
            column = _product(block, mix := mix - weights @ parts)
        else:
            continue
        if (share := size / np.linalg.norm(stated)) > least:
            change[:, k], entries[:, k], is_collinear = mix, column, is_collinear or bool(share < COLLINEAR)
            basis = np.column_stack([basis, rest / size])
            weights = np.column_stack([weights, (mix - weights @ parts) / size])
    if not (is_collinear and np.isfinite(entries).all()):
        return None
    return Group(columns, rows, change, np.vstack([entries, _product(change.T, problem.cost[columns])]))


def _product(dense: Doubles, vector: Doubles) -> Doubles:
    """Multiply by compensated sums."""
    m, n = dense.shape
    starts, rows = np.arange(n + 1, dtype=np.int32) * m, np.tile(np.arange(m, dtype=np.int32), n)
    return exact_row_sums(SparseColumns((m, n), starts, rows, dense.T.ravel()), vector.copy())[0]
