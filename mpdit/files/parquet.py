"""The table in a Parquet file."""

import base64
from contextlib import suppress
from typing import Any, BinaryIO

import pyarrow as pa

from mpdit.arrow_buffers import whole
from mpdit.files.records import column_name
from mpdit.files.seal import SealingSink, check_file_seal

MAGIC = b"PAR1"
_GROUP_SIZE = 1 << 19
# Ids and rows rise, and neighbouring names share their beginnings. All else goes through dictionaries.
_DELTA_ENCODINGS = {
    "id": "DELTA_BINARY_PACKED",
    "name": "DELTA_BYTE_ARRAY",
    "rows.list.element": "DELTA_BINARY_PACKED",
}
# Much quicker to read as dictionaries.
_FEW_WORDS = ("kind", "sense", "status")
# Parquet has no such types and stores a finer or coarser unit.
_WIDENED = (pa.types.is_timestamp, pa.types.is_time32, pa.types.is_date64)


def write_parquet(table: pa.Table, file: BinaryIO) -> None:
    import pyarrow.parquet as pq

    leaves = [leaf for field in table.schema for leaf in _leaves(field)]
    sink = SealingSink(file)
    with pq.ParquetWriter(
        pa.PythonFile(sink, "w"),
        table.schema,
        compression="zstd",
        use_dictionary=[leaf for leaf in leaves if leaf not in _DELTA_ENCODINGS],
        column_encoding={leaf: _DELTA_ENCODINGS[leaf] for leaf in leaves if leaf in _DELTA_ENCODINGS},
        write_page_checksum=True,
    ) as writer:
        try:
            writer.write_table(table, row_group_size=_GROUP_SIZE)
        finally:
            sink.hold()
    sink.seal_file(MAGIC)


def read_parquet(data: pa.Buffer) -> pa.Table:
    """The columns that the format knows."""
    import pyarrow.parquet as pq

    check_file_seal(data, MAGIC)
    metadata = pq.read_metadata(pa.BufferReader(data))
    try:
        return _read(data, metadata, [name for name in _FEW_WORDS if name in metadata.schema.names])
    except (OSError, pa.ArrowException) as error:
        if not is_unsupported(error):
            raise
    return _read(data, metadata, [])  # not every encoding can be read into a dictionary


def is_unsupported(error: Exception) -> bool:
    """Whether Arrow lacks a feature that the file uses. Its Parquet reader says so only in words."""
    return isinstance(error, pa.ArrowNotImplementedError) or "not yet implemented" in str(error).lower()


def _read(data: pa.Buffer, metadata: Any, dictionaries: list[str]) -> pa.Table:
    import pyarrow.parquet as pq

    names = [name for name in metadata.schema.to_arrow_schema().names if column_name(name)]
    file = pq.ParquetFile(
        pa.BufferReader(data),
        metadata=metadata,
        read_dictionary=dictionaries,
        page_checksum_verification=True,
    )
    nested = [name for name in names if column_name(name) == "index"]
    table = file.read([name for name in dict.fromkeys(names) if name not in nested])
    # pyarrow cannot read a dictionary inside a struct from several row groups at once.
    groups = [file.read_row_group(k, nested) for k in range(file.num_row_groups) if nested]
    if groups:
        labels = pa.concat_tables(groups)
        for name, column in zip(labels.column_names, labels.columns, strict=True):
            table = table.append_column(name, _as_written(name, column, metadata.metadata or {}))
    return table.replace_schema_metadata(metadata.metadata)


def _leaves(field: pa.Field) -> list[str]:
    if pa.types.is_struct(field.type):
        return [f"{field.name}.{child.name}" for child in field.type]
    return [f"{field.name}.list.element" if pa.types.is_list(field.type) else field.name]


def _as_written(name: str, index: pa.ChunkedArray, metadata: dict[bytes, bytes]) -> pa.ChunkedArray:
    """The index with the units of time that the stored Arrow schema gives its dimensions."""
    with suppress(KeyError, pa.ArrowException):
        schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(metadata[b"ARROW:schema"])))
        written = schema.field(name).type
        if pa.types.is_struct(written) and pa.types.is_struct(index.type) and written != index.type:
            arrays = [
                array.cast(field.type) if any(test(field.type) for test in _WIDENED) else array
                for field, array in zip(written, whole(index).flatten(), strict=True)
            ]
            return pa.chunked_array([pa.StructArray.from_arrays(arrays, names=index.type.names)])
    return index
