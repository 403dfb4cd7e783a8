"""What an expression is called in a message: how it was written, or what it is made of if that is long."""

from dataclasses import dataclass

from mpdit.generator.wording import FEW, listed

_LONGEST = 70
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3}
_TIGHTEST = 4


@dataclass(frozen=True)
class Formula:
    text: str | None
    families: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    binding: int = _TIGHTEST

    def combined(self, symbol: str, other: "Formula") -> "Formula":
        binding = _BINDING[symbol]
        left = self._operand(binding + (symbol == "**"))
        right = other._operand(binding + (symbol not in ("+", "*")))
        return Formula(
            _fitting(f"{left} {symbol} {right}") if left and right else None,
            tuple(dict.fromkeys(self.families + other.families)),
            tuple(dict.fromkeys(self.columns + other.columns)),
            binding,
        )

    def called(self, method: str, arguments: str) -> "Formula":
        operand = self._operand(_TIGHTEST)
        return Formula(operand and _fitting(f"{operand}.{method}({arguments})"), self.families, self.columns)

    def negated(self) -> "Formula":
        operand = self._operand(_BINDING["*"])
        return Formula(operand and _fitting(f"-{operand}"), self.families, self.columns, _BINDING["*"])

    def _operand(self, binding: int) -> str | None:
        return self.text and (self.text if self.binding >= binding else f"({self.text})")

    def __str__(self) -> str:
        parts = self.families or self.columns
        return self.text or f"the expression in {listed(parts[: 2 * FEW], len(parts))}"


def _fitting(text: str) -> str | None:
    return text if len(text) <= _LONGEST else None
