"""The options of a solve, declared once for Python, the command line and job files.

Each field of `Options` is one option. `--help` is built from them, so this module imports no NumPy.
"""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from mpdit.base.errors import InputError
from mpdit.base.wording import quoted, suggestion

if TYPE_CHECKING:
    from mpdit.model.solution import Solution

# The engine name of mpdit's own solver.
OWN_ENGINE = "mpdit"
# Options of mpdit's own solver that another engine accepts too, because it does that unasked.
_ALWAYS_MET = {"highs": ("ranging",)}
DEFAULT_TOLERANCE = 1e-8
LOOSEST_TOLERANCE = 1e-2
# The points of a parametric curve.
DEFAULT_POINTS, MIN_POINTS = 200, 2


def is_tolerance(value: object) -> bool:
    """Return whether a solve may aim at this tolerance."""
    return isinstance(value, Real) and not value <= 0 and value <= LOOSEST_TOLERANCE


class Kind:
    """The values that an option takes. `wanted` describes them in an error message."""

    wanted: str

    def accepts(self, value: Any) -> bool:
        raise NotImplementedError

    def plain(self, value: Any) -> Any:
        """Return an accepted value as a built-in type, which a solution file can store."""
        return value


class Choice(Kind):
    def __init__(self, *names: str) -> None:
        self.names, self.wanted = names, f"one of: {', '.join(names)}"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str) and value in self.names


class Flag(Kind):
    wanted = "True or False"

    def accepts(self, value: Any) -> bool:
        numpy = sys.modules.get("numpy")
        return isinstance(value, bool) or (numpy is not None and isinstance(value, numpy.bool_))

    def plain(self, value: Any) -> bool:
        return bool(value)


class Count(Kind):
    def __init__(self, minimum: int) -> None:
        self.minimum, self.wanted = minimum, f"a whole number, {minimum} or more"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= self.minimum

    def plain(self, value: Any) -> int:
        return int(value)


class Seconds(Kind):
    wanted = "a number of seconds, 0 or more"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool) and not value < 0 and value == value

    def plain(self, value: Any) -> float | None:
        return None if value > sys.float_info.max else float(value)


class Tolerance(Kind):
    wanted = f"a number above 0 and at most {LOOSEST_TOLERANCE}"

    def accepts(self, value: Any) -> bool:
        return is_tolerance(value)

    def plain(self, value: Any) -> float:
        return float(value)


class Weights(Kind):
    """Names with weights. The command line repeats the flag, as NAME or NAME=WEIGHT."""

    wanted = "a dict of names and their weights, each finite and above 0"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, Mapping) and all(
            isinstance(name, str) and Seconds().accepts(weight) and 0 < weight <= sys.float_info.max
            for name, weight in value.items()
        )

    def plain(self, value: Any) -> dict[str, float]:
        return {name: float(weight) for name, weight in value.items()}


class EarlierSolution(Kind):
    """A `Solution`. The command line takes its file; it is never stored, and job files cannot set it."""

    wanted = "a Solution, as mpdit.read_solution gives"

    def accepts(self, value: Any) -> bool:
        from mpdit.model.solution import Solution

        return isinstance(value, Solution)


class Option(NamedTuple):
    """An option whose default is None also takes None. One that `is_own` is not for every engine."""

    kind: Kind
    default: Any
    help: str
    is_own: bool


def _own(kind: Kind, default: Any, help: str) -> Any:
    return field(default=default, metadata={"option": Option(kind, default, help, is_own=True)})


def _any_engine(kind: Kind, default: Any, help: str) -> Any:
    return field(default=default, metadata={"option": Option(kind, default, help, is_own=False)})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options, in the order in which `--help` lists them.

    The flag of `time_limit` is `--time-limit`, and that of a `Flag` which is on by default starts `--no-`.
    """

    method: str = _own(
        Choice("auto", "hopdm", "alpo", "quasicentral", "simplex"),
        "auto",
        "An interior-point method, or simplex. auto is hopdm, but simplex on large networks where that wins.",
    )
    crossover: str = _own(
        Choice("auto", "on", "off"),
        "auto",
        "Go on from the interior point to an optimal basis; auto does so within a budget of work.",
    )
    ranging: bool = _own(
        Flag(), False, "Find the sensitivity ranges of costs and bounds. Implies --crossover on."
    )
    warm_start: "Solution | None" = _own(  # noqa: RUF009 (it returns a field, which ruff cannot see)
        EarlierSolution(), None, "Start from this solution of a related problem, matched by names and labels."
    )
    explain: bool = _own(
        Flag(), False, "If it is infeasible, find an irreducible conflict and the least relaxation."
    )
    elastic: Mapping[str, float] | None = _own(
        Weights(),
        None,
        "Let the relaxation move only this family's bounds, at this cost a unit. May be repeated; implies "
        "--explain.",
    )
    tolerance: float = _any_engine(
        Tolerance(), DEFAULT_TOLERANCE, "The relative primal error, dual error and gap to aim at."
    )
    time_limit: float | None = _any_engine(Seconds(), None, "Stop after this much solving.")
    iteration_limit: int | None = _any_engine(Count(0), None, "Stop after this many iterations.")
    threads: int | None = _any_engine(Count(1), None, "Use at most this many threads. By default, all cores.")
    relax: bool = _any_engine(Flag(), False, "Take integer variables as continuous.")
    presolve: bool = _any_engine(Flag(), True, "Solve the problem as stated, without presolve.")
    # These steer only the interior-point methods, and few users need them.
    form: str = _own(
        Choice("auto", "primal", "dual"),
        "auto",
        "Iterate on the problem or on its dual. The answer is always the problem's.",
    )
    ordering: str = _own(
        Choice("auto", "minimum-degree", "nested-dissection", "minimum-fill"),
        "auto",
        "What keeps the factor sparse: auto, minimum-degree, nested-dissection or minimum-fill.",
    )
    start: str = _own(
        Choice("auto", "mehrotra", "land-use"), "auto", "The starting point; auto is the method's own."
    )
    drop_inactive: bool = _own(
        Flag(), False, "Drop constraints that look inactive while iterating; put back any that are violated."
    )

    def __post_init__(self) -> None:
        values = vars(self)
        for name, option in OPTIONS.items():
            if (value := values[name]) is not option.default:
                if not option.kind.accepts(value):
                    raise InputError(f"{name} is {quoted(value)}, but must be {option.kind.wanted}")
                values[name] = option.kind.plain(value)
        if self.ranging:
            vars(self)["crossover"] = "on"
        if self.elastic:
            vars(self)["explain"] = True

    @classmethod
    def checked(cls, given: Mapping[str, Any], engine: str = OWN_ENGINE) -> Self:
        """Return the options that a user gave for this engine, refusing any that it does not take."""
        for name in given:
            if name not in OPTIONS:
                known = list(options_of(engine))
                raise InputError(f"the solver has no option {quoted(name)}{suggestion(name, known)}")
            if engine != OWN_ENGINE and name not in options_of(engine):
                raise InputError(f"{name} applies only to {takers_of(name)}, not to {quoted(engine)}")
        return cls(**given)

    def stored(self, engine: str = OWN_ENGINE) -> dict[str, Any]:
        """Return what a solution of this engine records as its `options`."""
        return {name: getattr(self, name) for name in _stored_names(engine)}


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Options)}


def options_of(engine: str) -> dict[str, Option]:
    """Return the options that an engine takes."""
    return {
        name: option
        for name, option in OPTIONS.items()
        if engine == OWN_ENGINE or not option.is_own or name in _ALWAYS_MET.get(engine.lower(), ())
    }


@cache
def _stored_names(engine: str) -> tuple[str, ...]:
    return tuple(
        name
        for name, option in options_of(engine).items()
        if not isinstance(option.kind, EarlierSolution) and name not in _ALWAYS_MET.get(engine, ())
    )


def takers_of(name: str) -> str:
    """Return who takes an option that is not for every engine, for an error message."""
    others = [engine for engine, names in _ALWAYS_MET.items() if name in names]
    return " and ".join(["mpdit's own solver", *others])
