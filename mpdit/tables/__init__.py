"""Data tables as people save them: CSV, TSV, xlsx and Parquet."""

from mpdit.tables.finding import find_table
from mpdit.tables.reading import read_table

__all__ = ["find_table", "read_table"]
