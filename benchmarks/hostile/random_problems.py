"""Small synthetic problems of mixed shapes and all three verdicts, and what HiGHS says of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import mpdit
from mpdit import Problem, Solution
from mpdit.bridges import to_highs

Doubles = NDArray[np.float64]

# How far the bounds lie from a planted point, in several styles.
DISTANCES = (
    (0, 0, 1, np.inf, np.inf),
    (0, 1, 3, np.inf),
    (0, np.inf),
    (0, 0, 0, 2, np.inf),
    (0, 1, 1e6, np.inf, np.inf),
)
_PEER_VERDICTS = {"Optimal": "optimal", "Infeasible": "infeasible", "Unbounded": "unbounded"}


def random_problem(seed: int) -> Problem:
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, rng.choice([4, 9, 16, 40]), 2, endpoint=True)
    is_whole = rng.random() < 0.6

    def numbers(*shape: int) -> Doubles:
        return 1.0 * rng.integers(-3, 4, shape) if is_whole else rng.normal(0, 2, shape).round(3)

    matrix = numbers(m, n) * (rng.random((m, n)) < rng.uniform(0.1, 1))
    if m > 2 and rng.random() < 0.3:
        matrix[0] = matrix[1] * rng.integers(-2, 3) + matrix[2] * rng.integers(0, 2)
    if n > 1 and rng.random() < 0.2:
        matrix[:, 0] = matrix[:, 1] * rng.choice([-1, 1, 2])
    x = numbers(n) * (rng.random(n) < 0.6)
    activity = matrix @ x
    if rng.random() < 0.45:  # the planted point no longer fits
        activity += numbers(m) * (rng.random(m) < rng.uniform(0.1, 1))
    row_lower, row_upper = _bounds_around(activity, rng)
    lower, upper = _bounds_around(x, rng) if rng.random() < 0.7 else (np.minimum(x, 0), np.full(n, np.inf))
    cost = numbers(n) * (rng.random(n) < rng.choice([0, 0.5, 1, 1, 1]))
    widest = rng.choice([0, 0, 0, 2])
    rows, columns = (10.0 ** rng.integers(-widest, widest + 1, size) for size in (m, n))
    return Problem(
        cost * columns,
        matrix * np.outer(rows, columns),
        constraint_lower=row_lower * rows,
        constraint_upper=row_upper * rows,
        variable_lower=lower / columns,
        variable_upper=upper / columns,
        sense=rng.choice(["minimize", "maximize"]).item(),
    )


def _bounds_around(values: Doubles, rng: np.random.Generator) -> tuple[Doubles, Doubles]:
    below, above = rng.choice(DISTANCES[rng.integers(len(DISTANCES))], (2, len(values)))
    return values - below, values + above


class PeerAnswer(NamedTuple):
    status: str
    objective: float


def peer_answer(problem: Problem) -> PeerAnswer:
    """From the simplex method without presolve, which tells infeasible from unbounded."""
    highs = to_highs(problem, names=False)
    highs.setOptionValue("presolve", "off")
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    return PeerAnswer(_PEER_VERDICTS.get(status, status), highs.getObjectiveValue())


def comparison(problem: Problem, solution: Solution, peer: PeerAnswer) -> str:
    """`agrees`; `proved`, where HiGHS says otherwise but `verify` accepts ours; or `fails`."""
    if not mpdit.verify(problem, solution):
        return "fails"
    if solution.status != peer.status:
        return "proved"
    is_same = peer.status != "optimal" or abs(solution.objective - peer.objective) <= 1e-6 * (
        1 + abs(peer.objective)
    )
    return "agrees" if is_same else "proved"
