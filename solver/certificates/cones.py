"""Both kinds of ray as cones: signs are prescribed for a vector and for its image under a matrix.

| Ray | Vector | Image | Margin |
|---|---|---|---|
| Farkas | a multiplier per constraint | `−Aᵀy` | least `y·(Ax)` by the rows, less the most by the variables |
| improving | a move per variable | `A d` | the objective's gain |

Each wrong sign in the image must be within the rounding error of its own sum, whatever the scaling.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification._products import column_sums, exact_reduced_costs, exact_row_sums, row_sums
from mpdit.verification._signs import farkas_margin, largest_relative_miss, multiplier_signs
from mpdit.verification.certificates import farkas_fault, improving_ray_fault, move_signs
from mpdit.verification.limits import ABSOLUTE_LIMIT
from mpdit.verification.terms import sense_sign

if TYPE_CHECKING:
    import scipy.sparse

# This fraction of the terms of a sum counts as rounding error.
NOISE = 1e-12
# No sum may violate its sign by a larger fraction, and the margin must be this many times the worst
# violation.
MAX_VIOLATION, SAFETY_FACTOR = 1e-10, 100
# A margin of this share of its terms is beyond what the strict check lets a row miss by.
WIDE = 2e-9
# A violation of this share is the rounding of the ray's own entries.
EXACT = 2e-15

Bounds = tuple[Doubles, Doubles]  # lower, upper


class Image(NamedTuple):
    """The sums, and the sums of their terms' sizes."""

    sums: Doubles
    sizes: Doubles

    def relative(self, values: Doubles) -> Doubles:
        """Each value as a fraction of the magnitude of its sum's terms."""
        return values / np.where(self.sizes > 0, self.sizes, 1.0)


class Trial(NamedTuple):
    """A vector with its worst relative sign violation, its margin, and the terms that could round to that."""

    vector: Doubles
    violation: float
    margin: float = 0.0
    terms: float = 0.0

    @property
    def proves(self) -> bool:
        is_signed = self.violation <= MAX_VIOLATION
        return is_signed and self.margin > max(NOISE, SAFETY_FACTOR * self.violation) * self.terms

    @property
    def relative_margin(self) -> float:
        return self.margin / self.terms if self.terms else 1.0

    @property
    def is_wide(self) -> bool:
        """Whether the ray is exact, and its margin too large to come from data with few digits."""
        least = max(WIDE * self.terms, ABSOLUTE_LIMIT * float(np.abs(self.vector).sum()))
        return self.violation <= EXACT and self.margin > least


class Cone(ABC):
    """`signs` and `image_signs` are bounds of 0 or ±inf."""

    def __init__(self, problem: Problem, signs: Bounds, image_signs: Bounds) -> None:
        self.problem, self.signs, self.image_signs = problem, signs, image_signs

    def violations(self, image: Image) -> Doubles:
        """Return the part of each sum that has a forbidden sign."""
        parts: Doubles = image.sums - image.sums.clip(*self.image_signs)
        return parts

    def trial(self, ray: Doubles) -> Trial:
        image = self.image(ray)
        violation = largest_relative_miss(image.sums, *self.image_signs, image.sizes)
        return Trial(ray, violation, *(self.margin(ray, image) if violation <= MAX_VIOLATION else ()))

    @cached_property
    def weights(self) -> Doubles:
        """The largest term that a 1 in each entry of a ray adds to its image."""
        largest = self._largest_entries()
        return np.where(largest > 0, largest, 1.0)

    @property
    @abstractmethod
    def matrix(self) -> "scipy.sparse.sparray": ...

    @abstractmethod
    def image(self, ray: Doubles) -> Image: ...

    @abstractmethod
    def margin(self, ray: Doubles, image: Image) -> tuple[float, float]:
        """Return the margin, and the sum of the sizes of the terms whose rounding could have made it."""

    @abstractmethod
    def fault(self, ray: Doubles, *, strict: bool = False) -> str | None:
        """What `verify` would say against the ray."""

    @abstractmethod
    def _largest_entries(self) -> Doubles: ...


class FarkasCone(Cone):
    """It may have other bounds than the problem's."""

    def __init__(self, problem: Problem, rows: Bounds | None = None, variables: Bounds | None = None) -> None:
        self.rows = rows or (problem.constraint_lower, problem.constraint_upper)
        self.variables = variables or (problem.variable_lower, problem.variable_upper)
        super().__init__(problem, multiplier_signs(*self.rows), multiplier_signs(*self.variables))
        self._no_cost = np.zeros(len(problem.cost))

    @cached_property
    def matrix(self) -> "scipy.sparse.sparray":
        return -self.problem.matrix.T

    def image(self, ray: Doubles) -> Image:
        return Image(*exact_reduced_costs(self.problem, self._no_cost, ray))

    def margin(self, ray: Doubles, image: Image) -> tuple[float, float]:
        # A sum that has cancelled is only as exact as its terms, which matters where it adds to the margin.
        margin, terms, _, cancelled = farkas_margin((ray, *image), self.rows, self.variables, 0.0)
        return margin, terms + cancelled

    def fault(self, ray: Doubles, *, strict: bool = False) -> str | None:
        return farkas_fault(self.problem, ray, strict=strict)

    def _largest_entries(self) -> Doubles:
        return row_sums(self.problem, np.ones(len(self._no_cost)))[1]


class RecessionCone(Cone):
    def __init__(self, problem: Problem) -> None:
        super().__init__(
            problem,
            move_signs(problem.variable_lower, problem.variable_upper),
            move_signs(problem.constraint_lower, problem.constraint_upper),
        )
        self._gains = -sense_sign(problem) * problem.cost

    @cached_property
    def matrix(self) -> "scipy.sparse.sparray":
        return self.problem.matrix

    def image(self, ray: Doubles) -> Image:
        return Image(*exact_row_sums(self.problem, ray))

    def margin(self, ray: Doubles, image: Image) -> tuple[float, float]:
        return float(self._gains @ ray), float(np.abs(self._gains) @ np.abs(ray))

    def fault(self, ray: Doubles, *, strict: bool = False) -> str | None:
        return improving_ray_fault(self.problem, ray, strict=strict)

    def _largest_entries(self) -> Doubles:
        return column_sums(self.problem, np.ones(self.problem.shape[0]))[1]
