"""What a comparison of data gives: a test of rows for `where`, which in arithmetic counts as 1 or 0."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from mpdit.base.arrays import Flags
from mpdit.base.errors import InputError
from mpdit.base.wording import quoted
from mpdit.generator.algebra.alignment import looked_up
from mpdit.generator.algebra.formula import Formula
from mpdit.generator.algebra.linear import Linear
from mpdit.generator.algebra.reshaping import common_rows
from mpdit.generator.constraint import Constraint
from mpdit.generator.labelled import LabelColumn, Labelled, as_labelled
from mpdit.generator.labels.axis import on_shared_labels
from mpdit.generator.labels.index import SCALAR, Index
from mpdit.generator.labels.order import ranks
from mpdit.generator.labels.selection import chosen, given_labels
from mpdit.generator.labels.sources import is_collection

if TYPE_CHECKING:
    from mpdit.generator.expression import Expression

# From the rows to test, and what a message calls their owner.
Test = Callable[[Index, str], Flags]

_TESTS: dict[str, Callable[[Any, Any], Flags]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


class Condition(Constraint):
    """Its sides are looked up for the rows that are tested, so they may come from different tables."""

    def __init__(self, text: str, sides: Iterable[tuple[Index, object]], test: Test) -> None:
        super().__init__(text, self._without_variables)
        self._sides, self._test = tuple(sides), test
        self._dimensions = tuple(dict.fromkeys(name for index, _ in self._sides for name in index.axes))

    def _without_variables(self) -> NoReturn:
        raise InputError(f"{self._text} has no variables")

    def _holds(self, index: Index, owner: str) -> Flags:
        if lacking := [name for name in self._dimensions if name not in index.axes]:
            raise InputError(f"{self._text} depends on {quoted(lacking[0])}, but {owner} is over {index}")
        return self._test(index, owner)

    def _as_numbers(self, other: Linear | None = None) -> Linear:
        """Return 1 where it holds and 0 elsewhere, on the other operand's rows if those can be tested."""
        if other is not None and other.index.axes.keys() >= set(self._dimensions):
            index, owner = other.index, str(other)
        else:
            index, owner = common_rows(self._sides), self._text
        text = f"({self._text})"
        return Linear(index, self._test(index, owner).astype(float), Formula(text, columns=(text,)))

    def __add__(self, other: Any) -> "Expression":
        return _calculated(self, "+", other)

    def __radd__(self, other: Any) -> "Expression":
        return _calculated(other, "+", self)

    def __sub__(self, other: Any) -> "Expression":
        return _calculated(self, "-", other)

    def __rsub__(self, other: Any) -> "Expression":
        return _calculated(other, "-", self)

    def __mul__(self, other: Any) -> "Expression":
        return _calculated(self, "*", other)

    def __rmul__(self, other: Any) -> "Expression":
        return _calculated(other, "*", self)

    def __truediv__(self, other: Any) -> "Expression":
        return _calculated(self, "/", other)

    def __and__(self, other: Constraint) -> "Condition":
        return self._joined("&", np.logical_and, other)

    def __or__(self, other: Constraint) -> "Condition":
        return self._joined("|", np.logical_or, other)

    def __invert__(self) -> "Condition":
        return Condition(f"~({self._text})", self._sides, lambda *rows: ~self._test(*rows))

    def _joined(self, symbol: str, join: Callable[[Flags, Flags], Flags], other: object) -> "Condition":
        if not isinstance(other, Condition):
            raise InputError(
                f"{symbol} joins two comparisons of data, each in brackets: (a > 0) {symbol} (b < 1)"
            )
        return Condition(
            f"({self._text}) {symbol} ({other._text})",
            self._sides + other._sides,
            lambda *rows: join(self._test(*rows), other._test(*rows)),
        )

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            from mpdit.generator.expression import Expression  # which imports this module

            message = f"a condition has no attribute {name!r}"
            if not name.startswith("_") and callable(getattr(Expression, name, None)):
                message += f"; to count it as 1 or 0, write (1 * ({self._text})).{name}(…)"
            raise AttributeError(message)

    def __bool__(self) -> bool:
        if self._dimensions:
            raise InputError(
                f"{self._text} is true or false row by row; give it to where, and write (a <= x) & (x <= b) "
                "for a range, & for `and`, | for `or` and ~ for `not`"
            )
        return bool(self._test(SCALAR, self._text)[0])

    def __repr__(self) -> str:
        return f"the condition {self._text}"


def _calculated(left: Any, symbol: str, right: Any) -> "Expression":
    from mpdit.generator.expression import calculated  # which imports this module

    return calculated(left, symbol, right)


def split_conditions(filters: Iterable[Any]) -> tuple[list[Condition], list[Labelled]]:
    """Split the arguments of `where` into conditions and tables."""
    conditions, tables = [], []
    for each in filters:
        if isinstance(each, Condition):
            conditions.append(each)
        elif isinstance(each, Constraint):
            raise InputError(f"{each._text} has variables, so it cannot select rows; only data can")
        elif (table := as_labelled(each))._is_flag:
            error = InputError(f"where({table._title}) would keep each row that it has, whatever its value")
            error.add_note("To select by its value, compare it, as in where(column == 1).")
            error.add_note("To keep all its rows, give its table instead.")
            raise error
        else:
            tables.append(table)
    return conditions, tables


def number_condition(left: Linear, symbol: str, right: Linear) -> Condition:
    def test(index: Index, owner: str) -> Flags:
        first, second = looked_up(left, index, owner), looked_up(right, index, owner)
        first.require_numbers()
        second.require_numbers()
        return _TESTS[symbol](first.constant, second.constant)

    return Condition(f"{left} {symbol} {right}", [(left.index, left), (right.index, right)], test)


def label_condition(column: LabelColumn, symbol: str, other: object) -> Condition:
    """Return the comparison of a column of labels with one label, or with a second such column."""
    name = column._name
    if not isinstance(other, LabelColumn) and is_collection(other):
        raise InputError(f"{column._title} is compared with one label; for several, write where({name}=[…])")
    title = other._title if isinstance(other, LabelColumn) else quoted(other)

    def test(index: Index, owner: str) -> Flags:
        first = column._axis_for(index, owner)
        if isinstance(other, LabelColumn):
            second = other._axis_for(index, owner)
        elif symbol in ("==", "!="):
            return _TESTS[symbol](chosen(name, first, other, column._title), True)
        else:
            second = replace(given_labels(name, other, first), codes=np.zeros(index.size, np.int32))
        first, second = on_shared_labels(name, first, second, (column._title, title))
        if symbol in ("==", "!="):
            return _TESTS[symbol](first.codes, second.codes)
        places = ranks(name, first)
        return _TESTS[symbol](places[first.codes], places[second.codes])

    sides = [(each._index, each._title) for each in (column, other) if isinstance(each, LabelColumn)]
    return Condition(f"{column._title} {symbol} {title}", sides, test)
