"""All columns of a table, with the numbers of their rows, for a reader that gives them types itself."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from mpdit.errors import InputError
from mpdit.files.paths import FilePath, shown_path
from mpdit.tables.columns import Sheet, TableFault
from mpdit.tables.headers import Wanted
from mpdit.tables.reading import _read_sheet
from mpdit.text.notices import Notices


@contextmanager
def whole_sheet(path: FilePath, headers: Collection[str]) -> Iterator[Sheet]:
    """A refusal in the block gets the file's name, and the row and column if it knows them.

    `headers` are names by which the header can be told from other rows.
    """
    notices = Notices()
    try:
        sheet = _read_sheet(path, Wanted((), frozenset()), None, None, notices)
        known = Wanted(tuple(headers), frozenset(headers))
        if not known.count_in(list(sheet.columns)):
            _refuse_wider_rows(path, known)
        yield sheet
    except InputError as error:
        place = ", ".join(filter(None, [shown_path(path), getattr(error, "place", "")]))
        raise InputError(f"{place}: {error}") from None
    notices.warn(path)


def _refuse_wider_rows(path: FilePath, known: Wanted) -> None:
    """A header with fewer cells than the rows below passes for a title, unless it is looked for by name."""
    try:
        _read_sheet(path, known, None, None, Notices())
    except TableFault as fault:
        if "beyond the header" in str(fault):
            raise
    else:
        raise InputError("a column has cells but no name in the header; name it, or remove it")
