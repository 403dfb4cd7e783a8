"""A report's records as one table of comma-separated values, with exact figures."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from mpdit.base.wording import FORMULA_START
from mpdit.reporter.formats.cells import plain_columns, printable_texts, slices
from mpdit.reporter.model.document import Document
from mpdit.reporter.records.texts import joined, strings

# This begins like a formula, but is harmless.
_NUMBER = r"^[+-]?\d+(\.\d+)?$"


def write(report: Document, file: BinaryIO) -> None:
    table = report.flat()
    names = _inert(strings(table.column_names)).to_pylist()
    for place, part in enumerate(slices(table, len(table)) if len(table) else [table]):
        columns = [_inert(each) if each.type == pa.string() else each for each in plain_columns(part)]
        options = pyarrow.csv.WriteOptions(include_header=place == 0)
        pyarrow.csv.write_csv(pa.table(columns, names=names), file, options)


def _inert(texts: pa.Array) -> pa.Array:
    texts = printable_texts(texts)
    is_formula = pc.and_not(
        pc.match_substring_regex(texts, FORMULA_START), pc.match_substring_regex(texts, _NUMBER)
    )
    return pc.if_else(is_formula, joined("'", texts), texts)
