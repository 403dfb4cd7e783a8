"""Data tables as people save them: CSV, TSV, xlsx and Parquet."""

from mpdit.tables.reading import read_table

__all__ = ["read_table"]
