"""A report through a user's own Jinja2 template."""

import codecs
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from mpdit.base.errors import InputError
from mpdit.base.paths import shown_path
from mpdit.base.wording import printable
from mpdit.io.storage.locations import Location, opened
from mpdit.reporter.formats import format_of
from mpdit.reporter.formats.cells import row_batches
from mpdit.reporter.formats.json import outline
from mpdit.reporter.formats.markdown import escaped
from mpdit.reporter.model.document import Document
from mpdit.reporter.model.wording import DIGITS, figure

_TEMPLATE_SUFFIXES = (".j2", ".jinja", ".jinja2")
_MAX_SIZE = 16 << 20


def write_through(report: Document, file: BinaryIO, path: Location, format: str | None) -> None:
    """Values are escaped for `format` or, if that is None, for the one that the template's name ends in."""
    name = Path(path.stem if path.suffix.lower() in _TEMPLATE_SUFFIXES else path.name)
    formats = {format, format_of(name)}
    is_markup = "html" in formats or name.suffix.lower() in (".xml", ".svg", ".xhtml")
    spell = escaped if "md" in formats and not is_markup else printable
    loader = _Loader(path.parent)
    environment = SandboxedEnvironment(
        loader=loader,
        autoescape=is_markup,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: (
            spell(value) if isinstance(value, str) and not hasattr(value, "__html__") else value
        ),
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = lambda number, digits=DIGITS: (
        "" if number is None else figure(number, digits)
    )
    try:
        text = environment.get_template(path.name).render(_context(report))
    except InputError:
        raise
    except jinja2.TemplateSyntaxError as error:
        raise InputError(
            f"{shown_path(error.filename or path)}, line {error.lineno}: {error.message}"
        ) from None
    except Exception as error:  # whatever the template's own expressions raise
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename in loader.files]
        place = f"{shown_path(frames[-1].filename)}, line {frames[-1].lineno}" if frames else shown_path(path)
        raise InputError(f"{place}: {error}") from None
    file.write(text.encode(errors="backslashreplace"))


class _Records:
    """Made only if the template loops over them."""

    def __init__(self, report: Document) -> None:
        self._report = report

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (row for rows in row_batches(self._report.flat()) for row in rows)


def _context(report: Document) -> dict[str, Any]:
    context: dict[str, Any] = outline(report) | {"title": report.title, "verdict": report.headline.text}
    for table in report.tables():
        columns = table.columns(report.top)
        rows = zip(*(column.texts() for column in columns), strict=True)
        context["tables"][table.key]["shown"] = [
            {column.key: text for column, text in zip(columns, row, strict=True)} for row in rows
        ]
    return context | ({} if report.flat_key is None else {report.flat_key: _Records(report)})


class _Loader(jinja2.BaseLoader):
    """Finds templates in one folder, as editors save them: UTF-8 with or without a mark, or UTF-16."""

    def __init__(self, folder: Location) -> None:
        self.folder = folder
        self.files: set[str] = set()

    def get_source(
        self, environment: jinja2.Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        path = self.folder.joinpath(*jinja2.loaders.split_template_path(template))
        try:
            with opened(path) as source:
                data = source.file.read(_MAX_SIZE + 1)
        except OSError as error:
            raise InputError(f"{shown_path(path)}: cannot read the template: {error.strerror}") from None
        if len(data) > _MAX_SIZE:
            raise InputError(f"{shown_path(path)}: a template may have at most {_MAX_SIZE >> 20} MiB")
        self.files.add(str(path))
        return _decoded(data, path), str(path), lambda: True


def _decoded(data: bytes, path: Location) -> str:
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        place = error.start
    else:
        if "\0" not in text:
            return text
        place = data.index(0)
    line = data.count(b"\n", 0, place) + 1
    raise InputError(f"{shown_path(path)}, line {line}: the template is not UTF-8 text; save it as UTF-8")
