"""Phrases for messages: counts, lists, users' text, and suggestions for a misspelt name."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from mpdit.base.errors import InputError

# The inside of a character class: control characters, line breaks, and marks that reverse the text.
UNPRINTABLE = "\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff"
_UNPRINTABLE = re.compile(f"[{UNPRINTABLE}\ud800-\udfff]")
# A spreadsheet would run a CSV cell that begins like this as a formula.
FORMULA_START = r"^\s*[=+\-@]"
_MAX_LISTED = 12
_MAX_QUOTED = 80
# Comparing two words takes time that is quadratic in their length.
_MAX_COMPARED = 100


def quoted(value: object) -> str:
    """Return a user's value for a message: escaped, and cut to a readable length."""
    text = repr(value[: _MAX_QUOTED + 1] if isinstance(value, str) else value)
    return text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…"


def printable(text: str) -> str:
    """Escape the characters that would act on a terminal or a page instead of being shown."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def counted(number: int, noun: str, plural: str = "") -> str:
    """Return "1 row" or "2,000 rows"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], total: int | None = None, most: int = _MAX_LISTED) -> str:
    """Return "a, b and c", or "a, b and 7 more". Give `total` if `words` are only the first of them."""
    shown = list(words[:most])
    if more := (len(words) if total is None else total) - len(shown):
        shown.append(f"{more:,} more")
    return " and ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)


def quoted_list(values: Sequence[object], total: int | None = None, most: int = _MAX_LISTED) -> str:
    """Like `listed`, with each value quoted."""
    return listed([quoted(value) for value in values[:most]], len(values) if total is None else total, most)


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word that `word` most likely misspells, ignoring case, or None."""
    folded = {each.casefold()[:_MAX_COMPARED]: each for each in known}
    matches = difflib.get_close_matches(word.casefold()[:_MAX_COMPARED], folded, 1, cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Sequence[str], total: int | None = None) -> str:
    """Return the end of a message about an unknown word: "; did you mean …?" or "; choose from …"."""
    if (match := closest(word, known)) is not None:
        return f"; did you mean {quoted(match)}?"
    return f"; choose from {quoted_list(known, total)}" if known else ""


@contextmanager
def about(place: str) -> Iterator[None]:
    """Put the place before the message of any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise
