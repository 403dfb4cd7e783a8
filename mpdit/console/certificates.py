"""What `mpdit solve` prints of a problem without an optimum: the records that a modeller should look at."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from mpdit.base.arrays import Doubles, Longs
from mpdit.base.arrow_buffers import from_numpy, to_numpy
from mpdit.base.wording import counted, quoted, quoted_list
from mpdit.model.records.families import family_names
from mpdit.model.records.outline import Outline
from mpdit.model.relaxed_bounds import rounded_outward
from mpdit.model.solution import Explanation, Solution

# Of each list; `mpdit report` shows the rest.
MAX_SHOWN = 10
_LOWER, _UPPER = 1, 2

# Describes the record at a place that counts the constraints and then the variables.
Line = Callable[[int], str]


def certificate_lines(solution: Solution) -> Iterator[str]:
    problem, ray, explanation = solution.problem, solution.ray, solution.explanation
    if explanation is not None:
        yield from _conflict(problem, explanation, ray)
        yield from _relaxation(problem, explanation, list(solution.options.get("elastic") or ()))
    elif ray is not None and solution.status == "infeasible":
        yield f"the proof combines {counted(_count(ray), 'constraint')}:"
        scores = ray if _count(ray) <= MAX_SHOWN else _proof_scores(problem, ray) * (ray != 0)
        sides = np.where(ray > 0, _LOWER, _UPPER)
        yield from _by_family(problem, scores, lambda at: _demand(problem, at, sides[at]))
        if not solution.engine:
            yield "--explain finds an irreducible conflict, and the least relaxation"
    elif ray is not None:
        yield f"the ray moves {counted(_count(ray), 'variable')}, in these proportions:"
        yield from _listed(ray, lambda at: f"{problem.variables.describe(at)} by {ray[at]:+.6g}")


def _conflict(problem: Outline, explanation: Explanation, ray: Doubles | None) -> Iterator[str]:
    # The variable that carries the constants of named outputs is not the user's.
    of_variables = np.where(problem.variables.is_output, 0, explanation.variable_conflict)
    sides = np.concatenate([explanation.constraint_conflict, of_variables])
    rows, variables = _count(explanation.constraint_conflict), _count(of_variables)
    kind = "an irreducible conflict" if explanation.irreducible else "a conflict, not proved irreducible,"
    parts = [counted(rows, "constraint")] if rows else []
    parts += [f"the bounds of {counted(variables, 'variable')}"] if variables else []
    yield f"{kind} of {' and '.join(parts)}:"
    scores = 1.0 * (sides != 0)
    if ray is not None and rows + variables > MAX_SHOWN:
        scores[: len(ray)] *= _proof_scores(problem, ray)
    yield from _by_family(problem, scores, lambda at: _demand(problem, at, sides[at]))


def _proof_scores(problem: Outline, ray: Doubles) -> Doubles:
    """Score each constraint by 1 + its weight times its bound, which no choice of its units changes."""
    bounds = np.where(ray > 0, problem.constraint_lower, problem.constraint_upper)
    scores: Doubles = 1 + np.abs(ray * np.where(np.isfinite(bounds), bounds, 0.0))
    return scores


def _relaxation(problem: Outline, explanation: Explanation, elastic: list[str]) -> Iterator[str]:
    within = f" of {quoted_list(elastic)}" if elastic else ""
    if explanation.constraint_relaxation is None or explanation.variable_relaxation is None:
        advice = "; add a family from the conflict to --elastic" if explanation.irreducible else ""
        yield f"no relaxation{within} was found{advice}" if elastic else "the least relaxation was not found"
        return
    moves = np.concatenate([explanation.constraint_relaxation, explanation.variable_relaxation])

    def change(at: int) -> str:
        name, lower, upper = _record(problem, at)
        side, bound = ("lower", lower) if moves[at] < 0 else ("upper", upper)
        old, new, _ = (
            repr(each).removesuffix(".0") for each in rounded_outward(float(bound), float(moves[at]))
        )
        return f"{name}: {side} bound from {old} to {new}"

    bounds = counted(_count(moves), "bound")
    yield f"the least relaxation{within} moves {bounds} by {np.abs(moves).sum():.6g} in all:"
    yield from _by_family(problem, moves, change)


def _listed(scores: Doubles, line: Line) -> Iterator[str]:
    """The records with a score, the largest first."""
    places = _ranked(scores)
    yield from (f"  {line(at)}" for at in places[:MAX_SHOWN].tolist())
    yield from _rest(len(places) - MAX_SHOWN)


def _by_family(problem: Outline, scores: Doubles, line: Line) -> Iterator[str]:
    """Like `_listed`, but a long list has one line for each family, which would else crowd out the others."""
    places = _ranked(scores)
    if len(places) <= MAX_SHOWN:
        yield from _listed(scores, line)
        return
    is_variable, names = places >= problem.shape[0], _family_names(problem, places)
    codes = 2 * to_numpy(names.dictionary_encode().indices, np.int32).astype(np.int64) + is_variable
    _, leaders, sizes = np.unique(codes, return_index=True, return_counts=True)
    shown = np.argsort(leaders)[:MAX_SHOWN]
    for leader, size in zip(leaders[shown].tolist(), sizes[shown].tolist(), strict=True):
        members = counted(size, "variable" if is_variable[leader] else "constraint")
        family = f"{members} of {quoted(names[leader].as_py())}, such as " if size > 1 else ""
        yield f"  {family}{line(int(places[leader]))}"
    yield from _rest(len(places) - int(sizes[shown].sum()))


def _family_names(problem: Outline, places: Longs) -> pa.Array:
    rows = problem.shape[0]
    is_row = places < rows
    names = pa.concat_arrays(
        [
            family_names(problem.constraints.names.take(from_numpy(places[is_row]))),
            family_names(problem.variables.names.take(from_numpy(places[~is_row] - rows))),
        ]
    )
    return names.take(from_numpy(np.argsort(np.argsort(~is_row, kind="stable"))))


def _ranked(scores: Doubles) -> Longs:
    places = np.flatnonzero(scores)
    # In single precision, scores that differ by the solver's rounding keep their order.
    return places[np.argsort(-np.abs(scores[places]).astype(np.float32), kind="stable")]


def _rest(count: int) -> list[str]:
    return [f"  and {count:,} more, which 'mpdit report' lists"] if count > 0 else []


def _demand(problem: Outline, at: int, side: int) -> str:
    name, lower, upper = _record(problem, at)
    demands = [
        f"{sign} {bound:.8g}"
        for bit, sign, bound in ((_LOWER, ">=", lower), (_UPPER, "<=", upper))
        if side & bit
    ]
    return f"{name} {' and '.join(demands)}"


def _record(problem: Outline, at: int) -> tuple[str, float, float]:
    """Counting the constraints and then the variables."""
    if (column := at - problem.shape[0]) < 0:
        return problem.constraints.describe(at), problem.constraint_lower[at], problem.constraint_upper[at]
    return problem.variables.describe(column), problem.variable_lower[column], problem.variable_upper[column]


def _count(figures: NDArray[Any]) -> int:
    return int(np.count_nonzero(figures))
