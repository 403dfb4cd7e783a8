"""The checks of `infeasible` and `unbounded`, on rays worked out by hand and on planted ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mpdit

INF = np.inf
SEEDS = st.integers(0, 2**32 - 1)


def shortage(**changes):
    """Two plants that can make 3 and 4 cannot meet a demand of 10."""
    return mpdit.Problem(
        [1, 1],
        [[1, 1], [0, 1]],
        constraint_lower=[10, -INF],
        constraint_upper=[INF, 4],
        variable_upper=[3, INF],
        constraint_names=["demand", "permit"],
        variable_names=["north", "south"],
    ).replace(**changes)


def arbitrage(**changes):
    """Buy at 2 and sell at 3, with no limit but that at most 1 more is sold than bought."""
    return mpdit.Problem(
        [-2, 3],
        [[-1, 1]],
        constraint_upper=1,
        sense="maximize",
        constraint_names=["stock"],
        variable_names=["buy", "sell"],
    ).replace(**changes)


def faults(problem, status, **vectors):
    arrays = {name: np.array(vector, float) for name, vector in vectors.items()}
    return "\n".join(mpdit.verify(problem, mpdit.Solution(problem=problem, status=status, **arrays)).faults)


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_farkas_ray_holds_at_any_length_and_in_either_sense(sense, scale):
    assert faults(shortage(sense=sense), "infeasible", ray=[scale, -scale]) == ""


@pytest.mark.parametrize(
    ("ray", "fault"),
    [
        ([0, 0], "the ray proves nothing: its margin is 0"),
        ([1, -2], "the ray proves nothing: its margin is -1"),
        ([1, 0], "the ray relies on a missing bound of variable 1 'south' by 1, where 1e-06 is allowed"),
        ([1, -1 + 2e-6], "the ray relies on a missing bound of variable 1 'south' by 2e-06"),
        ([-1, 1], "the ray proves nothing"),
        ([np.nan, -1], "the ray proves nothing"),
        ([INF, -INF], "the ray proves nothing"),
        ([1], "no ray on the constraints"),
    ],
)
def test_false_farkas_rays(ray, fault):
    assert fault in faults(shortage(), "infeasible", ray=ray)


def test_a_ray_may_violate_a_sign_by_a_millionth_of_its_size_or_of_a_smaller_margin():
    ray = [1, -1 + 5e-7]
    assert faults(shortage(), "infeasible", ray=ray) == ""
    assert "relies on" in faults(shortage(constraint_lower=[7.1, -INF]), "infeasible", ray=ray)


def test_a_problem_that_is_just_feasible_is_not_infeasible():
    assert "its margin is 0" in faults(shortage(constraint_lower=[7, -INF]), "infeasible", ray=[1, -1])


def test_a_margin_of_rounding_alone_proves_nothing():
    problem = mpdit.Problem([0, 0], [[1, 1]], constraint_upper=0.3, variable_lower=[0.1, 0.2])
    assert "proves nothing" in faults(problem, "infeasible", ray=[-1])


def test_only_crossed_bounds_need_no_ray():
    assert faults(shortage(variable_lower=[4, 0]), "infeasible") == ""
    assert faults(shortage(constraint_lower=[0, 5]), "infeasible") == ""
    assert "no bounds are crossed" in faults(shortage(), "infeasible")


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_an_improving_ray_holds_at_any_length_and_in_the_sense_of_the_problem(scale):
    vectors = {"x": [0, 1], "ray": [scale, scale]}
    assert faults(arbitrage(), "unbounded", **vectors) == ""
    assert faults(arbitrage(sense="minimize", cost=[2, -3]), "unbounded", **vectors) == ""
    assert "proves nothing" in faults(arbitrage(sense="minimize"), "unbounded", **vectors)


@pytest.mark.parametrize(
    ("vectors", "fault"),
    [
        ({"x": [0, 0], "ray": [0, 1]}, "the ray runs into a bound of constraint 0 'stock' by 1"),
        ({"x": [0, 0], "ray": [1, 1 + 3e-6]}, "the ray runs into a bound of constraint 0 'stock' by 3e-06"),
        ({"x": [0, 0], "ray": [-1, -0.5]}, "the ray runs into a bound of variable 0 'buy' by 1"),
        ({"x": [0, 0], "ray": [3, 2]}, "the ray proves nothing: its margin is 0"),
        ({"x": [0, 0], "ray": [np.nan, 1]}, "the ray proves nothing"),
        ({"x": [0, 0], "ray": [1, INF]}, "the ray proves nothing"),
        ({"x": [0, 3], "ray": [1, 1]}, "the primal error is 0.5, at constraint 0 'stock'"),
        ({"x": [np.nan, 0], "ray": [1, 1]}, "the primal error is inf"),
        ({"ray": [1, 1]}, "lacks a feasible point or a ray"),
        ({"x": [0, 0]}, "lacks a feasible point or a ray"),
    ],
)
def test_false_claims_of_unboundedness(vectors, fault):
    assert fault in faults(arbitrage(), "unbounded", **vectors)


def random_matrix(random):
    return random.integers(-3, 4, random.integers(1, 7, 2)).astype(float)


@given(SEEDS, st.sampled_from([-1.0, 0.0, 1.0]))
def test_a_planted_farkas_ray_holds_only_if_the_bounds_leave_a_shortfall(seed, shortfall):
    random = np.random.default_rng(seed)
    matrix = random_matrix(random)
    ray = random.choice([-2.0, -1.0, 1.0, 2.0], len(matrix))
    lower = random.integers(-3, 1, matrix.shape[1])
    upper = lower + random.integers(0, 4, matrix.shape[1])
    # This corner does the most for ray·(Ax); the rows ask for that much, and for the shortfall on top.
    asked = matrix @ np.where(ray @ matrix > 0, upper, lower) + shortfall * np.sign(ray)
    problem = mpdit.Problem(
        random.normal(size=len(lower)),
        matrix,
        constraint_lower=np.where(ray > 0, asked, -INF),
        constraint_upper=np.where(ray < 0, asked, INF),
        variable_lower=lower,
        variable_upper=upper,
    )
    assert (faults(problem, "infeasible", ray=ray) == "") == (shortfall > 0)


@given(SEEDS, st.sampled_from([("minimize", -1), ("maximize", 1)]))
def test_a_planted_improving_ray_holds_until_any_bound_is_put_in_its_way(seed, sense_and_sign):
    random = np.random.default_rng(seed)
    matrix, (sense, sign) = random_matrix(random), sense_and_sign
    x, ray = random.normal(size=matrix.shape[1]), random.choice([-2.0, -1.0, 1.0, 2.0], matrix.shape[1])
    closed, opened = {}, {}
    for kind, values, change in ("constraint", matrix @ x, matrix @ ray), ("variable", x, ray):
        for side, outward in ("lower", -1), ("upper", 1):
            closed[f"{kind}_{side}"] = values + outward * 1e6
            opened[f"{kind}_{side}"] = np.where(outward * change > 0, outward * INF, values)
    problem = mpdit.Problem(sign * ray, matrix, sense=sense, **opened)
    assert faults(problem, "unbounded", x=x, ray=ray) == ""
    for name, bounds in opened.items():
        for position in np.flatnonzero(np.isinf(bounds)):
            blocked = np.where(np.arange(len(bounds)) == position, closed[name], bounds)
            assert "runs into a bound" in faults(
                problem.replace(**{name: blocked}), "unbounded", x=x, ray=ray
            )
