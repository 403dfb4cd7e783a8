"""Models as planners write them, in whole numbers whose sizes no change of units can bring together."""

import numpy as np
from numpy.random import Generator

from mpdit import Problem
from mpdit.base.arrays import Doubles

from .case import Case, solved
from .general import well_scaled

INF = np.inf


def _solved(
    cost: Doubles, matrix: Doubles, rows: tuple[Doubles, Doubles], lower: Doubles, upper: Doubles
) -> Case:
    return solved(
        Problem(
            cost,
            matrix,
            constraint_lower=rows[0],
            constraint_upper=rows[1],
            variable_lower=lower,
            variable_upper=upper,
        )
    )


def big_m(rng: Generator) -> Case:
    """A relaxed choice of sites, each of which ships at most a huge number times the share that is open."""
    sites, markets, big = int(rng.integers(2, 6)), int(rng.integers(2, 7)), 10.0 ** rng.integers(5, 13)
    demand, shipped = rng.integers(1, 1000, markets), np.kron(np.eye(sites), np.ones(markets))
    links = shipped if rng.random() < 0.5 else np.eye(sites * markets)
    opened = links @ shipped.T > 0
    matrix = np.block(
        [
            [np.tile(np.eye(markets), sites), np.zeros((markets, sites))],
            [shipped, np.zeros((sites, sites))],
            [links, -big * opened],
            [np.zeros((1, sites * markets)), np.ones((1, sites))],
        ]
    )
    capacity = rng.integers(1, 3 * demand.sum() // sites + 2, sites)
    lower = np.concatenate([demand, np.full(sites + len(links), -INF), [rng.choice([-INF, 1])]])
    upper = np.concatenate(
        [np.full(markets, INF), capacity, np.zeros(len(links)), [rng.choice([0, 1, 2, 9])]]
    )
    fixed = rng.integers(1, 100, sites) * 10.0 ** rng.integers(0, 10)
    cost = np.append(rng.integers(1, 50, sites * markets), fixed)
    lower[-1] = min(lower[-1], upper[-1])
    return _solved(
        cost, matrix, (lower, upper), 0 * cost, np.append(np.full(sites * markets, INF), np.ones(sites))
    )


def schedule(rng: Generator) -> Case:
    """Tasks start at raw Unix times, after their predecessors. Lateness has a price, or is forbidden."""
    count, now = int(rng.integers(3, 15)), rng.choice([45_000, 1_700_000_000, 1_700_000_000_000])
    unit, tasks = rng.choice([1, 1, 60, 3600]), np.eye(count)
    durations = unit * rng.integers(1, 20, count)
    first, second = np.nonzero(np.triu(rng.random((count, count)) < 0.3, 1))
    due = now + np.cumsum(durations) // rng.choice([1, 2, 4]) + rng.integers(0, 3, count)
    matrix = np.block([[tasks[second] - tasks[first], np.zeros((len(first), count))], [tasks, -tasks]])
    rows = (
        np.append(durations[first], np.full(count, -INF)),
        np.append(np.full(len(first), INF), due - durations),
    )
    cost = np.append(np.zeros(count), rng.integers(1, 9, count))
    if rng.random() < 0.5:  # waiting has a price too
        cost[:count] = rng.integers(0, 3, len(first)) @ matrix[: len(first), :count]
    lower = np.append(now + unit * rng.integers(0, 5, count), np.zeros(count))
    upper = np.append(np.full(count, INF), np.full(count, rng.choice([INF, INF, 20 * unit, 0])))
    return _solved(cost, matrix, rows, lower, upper)


def thin_margins(rng: Generator) -> Case:
    """Goods are bought, moved and sold at prices of up to 1e11, which differ by a few units."""
    count, price = int(rng.integers(2, 8)), 10.0 ** rng.integers(5, 12)
    places, (tails, heads) = np.eye(count), np.nonzero(rng.random((count, count)) < 0.5)
    matrix = np.hstack([places, -places, (places[heads] - places[tails]).T])
    asks = price + rng.integers(0, 6, count)
    cost = np.concatenate([asks, rng.integers(0, 3, count) - asks, rng.integers(0, 5, len(tails))])
    upper = np.where(rng.random(len(cost)) < rng.choice([0.3, 1]), rng.integers(1, 1000, len(cost)), INF)
    return _solved(cost, matrix, (np.zeros(count), np.zeros(count)), 0 * cost, upper)


def priorities(rng: Generator) -> Case:
    """Three goals in one objective, each with a weight far above the next."""
    while True:
        problem, weight = well_scaled(rng, 0).problem, 10.0 ** rng.integers(3, 7)
        ranks = rng.integers(0, 3, len(problem.cost))
        if (case := solved(problem.replace(cost=problem.cost * weight**ranks), ranks)).status == "optimal":
            return case


def nearly_parallel(rng: Generator) -> Case:
    """Some rows are a large multiple of another, but for a few units."""
    problem, factor = well_scaled(rng, 0).problem, 10.0 ** rng.integers(3, 8)
    matrix, lower, upper = problem.matrix.toarray(), problem.constraint_lower, problem.constraint_upper
    chosen = rng.integers(0, len(matrix), rng.integers(1, 4))
    copies = factor * matrix[chosen] + rng.integers(-1, 2, (len(chosen), matrix.shape[1]))
    ends = factor * np.where(np.isfinite(lower), lower, upper)[chosen] + rng.integers(-9, 10, len(chosen))
    is_upper = rng.random(len(chosen)) < 0.5
    rows = np.append(lower, np.where(is_upper, -INF, ends)), np.append(upper, np.where(is_upper, ends, INF))
    return _solved(
        problem.cost, np.vstack([matrix, copies]), rows, problem.variable_lower, problem.variable_upper
    )


def no_limit(rng: Generator) -> Case:
    """A huge number stands for most missing bounds. If the model is unbounded, some of them bind."""
    status = rng.choice(["optimal", "optimal", "infeasible", "unbounded"])
    problem = well_scaled(rng, 0, status).problem
    huge = rng.choice([1e6, 999_999_999, 1e10, 1e12] + [1e15, 1e19] * (status != "unbounded"))
    changes = {}
    for name in "constraint_lower", "constraint_upper", "variable_lower", "variable_upper":
        bounds = getattr(problem, name)
        changes[name] = np.where(
            rng.random(len(bounds)) < rng.choice([0, 0.8, 1]), bounds.clip(-huge, huge), bounds
        )
    return solved(problem.replace(**changes))


def growth(rng: Generator) -> Case:
    """A stock grows by some percent in each period, less what is taken out, and must end above a target."""
    count, percent = int(rng.integers(5, 50)), int(rng.choice([103, 110, 150, 200, 50]))
    periods = np.eye(count)
    matrix = np.hstack([100 * periods - percent * np.eye(count, k=-1), 100 * periods])
    start = 100.0 * rng.integers(1, 1000) * periods[0]
    worth = np.ceil(1e9 * rng.choice([1, 0.9, 0.6]) ** np.arange(count))
    lower = np.append(rng.choice([0, 1, 1000]) * periods[-1], np.full(count, rng.choice([0, 0, 1])))
    upper = np.append(np.full(count, INF), np.full(count, rng.choice([INF, 50, 1e6])))
    return _solved(np.append(np.zeros(count), -worth), matrix, (start, start), lower, upper)


def mixed_entries(rng: Generator) -> Case:
    """Each entry has a size of its own, as grams of one ingredient have beside tonnes of another."""
    problem, digits = well_scaled(rng, 0).problem, rng.integers(3, 8)
    matrix = problem.matrix.toarray() * 10.0 ** (
        rng.integers(0, digits, problem.shape) * (rng.random(problem.shape) < 0.5)
    )
    x = rng.integers(0, 10, problem.shape[1]).clip(problem.variable_lower, problem.variable_upper)
    below, above = rng.choice([0, 1, 100], (2, len(matrix)))
    rows = (
        np.where(np.isfinite(problem.constraint_lower), matrix @ x - below, -INF),
        np.where(np.isfinite(problem.constraint_upper), matrix @ x + above, INF),
    )
    return _solved(problem.cost, matrix, rows, problem.variable_lower, problem.variable_upper)


MODELS = big_m, schedule, thin_margins, priorities, nearly_parallel, no_limit, growth, mixed_entries
