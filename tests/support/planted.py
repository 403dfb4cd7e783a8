"""Synthetic problems built around a known optimum."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

import mpdit


class Planted(NamedTuple):
    problem: mpdit.Problem
    objective: float
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray


def bounds_around(rng, values, binds):
    """Bounds of every kind that hold `values`, and a minimisation's multipliers, zero unless `binds`."""
    count = len(values)
    lower, upper = (
        values + side * np.where(rng.random(count) < 0.5, rng.uniform(0.5, 5, count), np.inf)
        for side in (-1, 1)
    )
    multipliers = binds * rng.choice([-1, 1], count) * rng.uniform(0.5, 5, count)
    fixed = binds & (rng.random(count) < 0.3)
    lower = np.where(fixed | (multipliers > 0), values, lower)
    upper = np.where(fixed | (multipliers < 0), values, upper)
    return lower, upper, multipliers


def plant(rng, matrix, sense, binding_rows, binding_variables):
    x = rng.uniform(-5, 5, matrix.shape[1])
    constraint_lower, constraint_upper, y = bounds_around(rng, matrix @ x, binding_rows)
    variable_lower, variable_upper, z = bounds_around(rng, x, binding_variables)
    if sense == "maximize":
        y, z = -y, -z
    cost, constant = matrix.T @ y + z, rng.uniform(-10, 10)
    problem = mpdit.Problem(
        cost,
        matrix,
        constraint_lower=constraint_lower,
        constraint_upper=constraint_upper,
        variable_lower=variable_lower,
        variable_upper=variable_upper,
        sense=sense,
        constant=constant,
    )
    return Planted(problem, cost @ x + constant, x, y, z)


def sparse_matrix(rng, m, n, per_column):
    return scipy.sparse.csc_array(rng.normal(size=(m, n)) * (rng.random((m, n)) * m < per_column))


def degenerate(seed, sense="minimize", largest=40):
    """Any number of bounds may bind, so only the optimal objective is unique."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, largest, 2)
    matrix = sparse_matrix(rng, m, n, rng.uniform(1, 6))
    return plant(rng, matrix, sense, rng.random(m) < rng.random(), rng.random(n) < rng.random())


def nondegenerate(seed, sense="minimize"):
    """A vertex with a well-conditioned basis, so `x`, `y` and `z` are unique."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 30, 2)
    basis = rng.integers(1, min(m, n) + 1)
    matrix = sparse_matrix(rng, m, n, 4).toarray()
    rows, columns = rng.permutation(m)[:basis], rng.permutation(n)[:basis]
    matrix[rows, columns] = 1 + np.abs(matrix[rows]).sum(axis=1)
    return plant(rng, matrix, sense, np.isin(np.arange(m), rows), ~np.isin(np.arange(n), columns))
