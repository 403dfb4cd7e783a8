"""All columns of a table, with the numbers of their rows, for a reader that gives them types itself."""

from collections.abc import Iterator
from contextlib import contextmanager

from mpdit.errors import InputError
from mpdit.files.paths import FilePath, shown_path
from mpdit.tables.columns import Sheet
from mpdit.tables.headers import Wanted
from mpdit.tables.reading import _read_sheet
from mpdit.text.notices import Notices


@contextmanager
def whole_sheet(path: FilePath) -> Iterator[Sheet]:
    """A refusal in the block gets the file's name, and the row and column if it knows them."""
    notices = Notices()
    try:
        yield _read_sheet(path, Wanted((), frozenset()), None, None, notices)
    except InputError as error:
        place = ", ".join(filter(None, [shown_path(path), getattr(error, "place", "")]))
        raise InputError(f"{place}: {error}") from None
    notices.warn(path)
