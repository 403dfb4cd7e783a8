"""Numbers and users' text, as people read them."""

import math
import re
from collections.abc import Sequence

DIGITS = 6
# About as many as the default tolerance backs.
OBJECTIVE_DIGITS = 9
# Control characters, line breaks, and the marks that turn the direction of the text around them.
UNPRINTABLE = "\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff"
_UNPRINTABLE = re.compile(f"[{UNPRINTABLE}\ud800-\udfff]")
_LONGEST_TEXT = 300


def figure(number: float, digits: int = DIGITS) -> str:
    """This many significant digits, with thousands separated. No digit before the point is rounded away."""
    size = abs(number)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e13:
        return f"{number:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(size))
    return f"{number:,.{decimals}f}".rstrip("0").rstrip(".") if decimals > 0 else f"{number:,.0f}"


def signed(number: float) -> str:
    return ("+" if number > 0 else "") + figure(number)


def percent(share: float) -> str:
    return f"{share:.1%}" if 1e-3 <= abs(share) < 10 else f"{figure(100 * share, 2)}%"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], total: int | None = None, most: int = 12) -> str:
    """`a, b and c`; of a long list the first few, and how many more there are."""
    shown = list(words[:most])
    if more := (len(words) if total is None else total) - len(shown):
        shown.append(f"{more:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def printable(text: str) -> str:
    """With the characters that would act, and not show, spelt out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(text: str, length: int = _LONGEST_TEXT) -> str:
    """Cut in the middle, since names tend to differ at their ends."""
    if len(text) <= length:
        return text
    tail = (length - 3) // 2
    return f"{text[: length - 3 - tail]}...{text[-tail:]}"
