"""What a user may choose about a run."""

import sys
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from mpdit.errors import InputError
from mpdit.labels import quoted
from mpdit.solver.methods import METHODS
from mpdit.verification.optimality import LOOSEST_TOLERANCE, is_tolerance


@dataclass(frozen=True)
class Options:
    """The arguments of `solve`, checked and made plain Python values, as a solution file stores them."""

    method: str
    tolerance: float
    time_limit: float | None
    iteration_limit: int | None
    threads: int | None
    relax: bool
    presolve: bool

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise self._refusal("method", f"one of: {', '.join(METHODS)}")
        if not is_tolerance(self.tolerance):
            raise self._refusal("tolerance", f"a number above 0 and at most {LOOSEST_TOLERANCE}")
        if self.time_limit is not None and not (_is_a(self.time_limit, Real) and self.time_limit >= 0):
            raise self._refusal("time_limit", "a number of seconds, 0 or more")
        for name in ("relax", "presolve"):
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise self._refusal(name, "True or False")
        vars(self).update(
            tolerance=float(self.tolerance),
            time_limit=None
            if self.time_limit is None or self.time_limit > sys.float_info.max
            else float(self.time_limit),
            iteration_limit=self._count("iteration_limit", least=0),
            threads=self._count("threads", least=1),
            relax=bool(self.relax),
            presolve=bool(self.presolve),
        )

    def _count(self, name: str, least: int) -> int | None:
        value = getattr(self, name)
        if value is None:
            return None
        if not (_is_a(value, Integral) and value >= least):
            raise self._refusal(name, f"a whole number, {least} or more")
        return int(value)

    def _refusal(self, name: str, wanted: str) -> InputError:
        return InputError(f"{name} is {quoted(getattr(self, name))}, but must be {wanted}")


def _is_a(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
