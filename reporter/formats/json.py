"""A report as one JSON object, with exact figures. JSON has no infinity and no NaN, so those become null."""

import json
from typing import Any, BinaryIO

from mpdit.base.strict_json import strict_json
from mpdit.reporter.formats.cells import row_batches
from mpdit.reporter.model.document import Document


def write(report: Document, file: BinaryIO) -> None:
    head = json.dumps(strict_json(outline(report)), allow_nan=False, default=str)
    if report.flat_key is None:
        file.write(f"{head}\n".encode())
        return
    # The records can be millions, so they are written as they are made.
    file.write(f'{head[:-1]}, "{report.flat_key}": ['.encode())
    for place, rows in enumerate(row_batches(report.flat())):
        file.write(f"{', ' if place else ''}{json.dumps(rows)[1:-1]}".encode())
    file.write(b"]}\n")


def outline(report: Document) -> dict[str, Any]:
    """Return the JSON form without its records."""
    notes = [*report.notes, *(note for section in report.sections for note in section.notes)]
    tables = {
        table.key: {"title": table.title, "total": table.total, "rows": table.rows(report.top)}
        for table in report.tables()
    }
    return report.summary | {"notes": [note.text for note in notes], "tables": tables}
