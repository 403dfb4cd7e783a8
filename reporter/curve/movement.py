"""What moves along a curve's line, in the user's own terms."""

from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Flags
from mpdit.base.wording import counted, listed
from mpdit.model.curve import Curve
from mpdit.model.records.labels import Labels
from mpdit.reporter.model.wording import figure, shortened


class Parameter(NamedTuple):
    """One figure that tells the place on the line. If it `is_assumed`, it was only the generator's input."""

    name: str
    first: float
    last: float
    is_assumed: bool = False

    def at(self, t: Doubles) -> Doubles:
        """Where it passes through zero, what rounding leaves is dropped."""
        a, b = (1 - t) * self.first, t * self.last
        return np.where(np.abs(a + b) <= 1e-12 * np.abs(a), 0.0, a + b)


class _Field(NamedTuple):
    name: str
    labels: Labels
    first: Doubles
    last: Doubles
    differs: Flags


def movement(curve: Curve) -> tuple[str, Parameter | None]:
    """Say what varies, and give the one cost or bound that does, or else the one parameter of the model."""
    fields = [each for each in _fields(curve) if each.differs.any()]
    if not fields:
        return "no cost and no bound", None
    if len(fields) == 1 and np.count_nonzero(fields[0].differs) == 1:
        name, labels, first, last, differs = fields[0]
        at = int(differs.argmax())
        name = f"{name} of {shortened(labels.spelling(at), 60)}"
        return f"the {name}, from {figure(first[at])} to {figure(last[at])}", Parameter(
            name, first[at], last[at]
        )
    counts = [(each, int(np.count_nonzero(each.differs))) for each in fields]
    text = listed(
        [
            f"the {each.name}{'s' * (count > 1)} of {counted(count, each.labels.kind)}"
            for each, count in counts
        ]
    )
    if (parameter := _model_parameter(curve)) is not None:
        text += f", as {parameter.name} goes from {figure(parameter.first)} to {figure(parameter.last)}"
    return text, parameter


def _fields(curve: Curve) -> list[_Field]:
    """Two bounds that are equal all along the line count as one."""
    p, q = curve.p, curve.q
    fields = [_Field("cost", p.variables, p.cost, q.cost, p.cost != q.cost)]
    for labels in p.constraints, p.variables:
        lower, upper = (
            [getattr(each, f"{labels.kind}_{side}") for each in (p, q)] for side in ("lower", "upper")
        )
        is_fixed = (lower[0] == upper[0]) & (lower[1] == upper[1])
        for name, (first, last), applies in (
            ("fixed value", lower, is_fixed),
            ("lower bound", lower, ~is_fixed),
            ("upper bound", upper, ~is_fixed),
        ):
            fields.append(_Field(name, labels, first, last, applies & (first != last)))
    return fields


def _model_parameter(curve: Curve) -> Parameter | None:
    """The only difference between the records of how P and Q were made, if that is one number."""
    first, last = (dict(each.provenance) for each in (curve.p, curve.q))
    before, after = first.pop("parameters", None), last.pop("parameters", None)
    if (
        first != last
        or not isinstance(before, dict)
        or not isinstance(after, dict)
        or before.keys() != after.keys()
    ):
        return None
    match [(name, before[name], after[name]) for name in before if before[name] != after[name]]:
        case [(name, int(old) | float(old), int(new) | float(new))] if bool not in (type(old), type(new)):
            return Parameter(shortened(name, 60), old, new, is_assumed=True)
    return None
