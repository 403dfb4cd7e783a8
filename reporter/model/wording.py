"""Numbers and users' text, as people read them."""

import math

DIGITS = 6
# About as many as the default tolerance backs.
OBJECTIVE_DIGITS = 9
_MAX_TEXT = 300


def figure(number: float, digits: int = DIGITS) -> str:
    """Format a number to so many significant digits. No digit before the point is rounded away."""
    size = abs(number)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e13:
        return f"{number:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(size))
    return f"{number:,.{decimals}f}".rstrip("0").rstrip(".") if decimals > 0 else f"{number:,.0f}"


def in_full(number: float) -> str:
    """Format a number with the fewest digits that give it exactly, so that it is not rounded again."""
    return f"{number:,}".removesuffix(".0")


def signed(number: float) -> str:
    return ("+" if number > 0 else "") + figure(number)


def percent(share: float) -> str:
    return f"{share:.1%}" if 1e-3 <= abs(share) < 10 else f"{figure(100 * share, 2)}%"


def shortened(text: str, length: int = _MAX_TEXT) -> str:
    """Cut a text in the middle, since names tend to differ at their ends."""
    if len(text) <= length:
        return text
    tail = (length - 3) // 2
    return f"{text[: length - 3 - tail]}...{text[-tail:]}"
