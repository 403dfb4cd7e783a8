"""Read and write gzip, bzip2, xz and Zstandard. Reading goes by the content, and writing by the name."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from mpdit.base.background import in_order
from mpdit.base.errors import InputError
from mpdit.base.paths import FilePath
from mpdit.base.progress import Tally
from mpdit.io.storage.atomic import atomic_output
from mpdit.io.storage.locations import Input, file_of, opened
from mpdit.io.text.limits import MAX_GZIP_RATIO, MAX_RATIO, MAX_UNPACKED_BYTES, UNCHECKED_BYTES

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK_SIZE = 1 << 20
_PACKED_BLOCK = 1 << 15
_SIGNATURE_BYTES = 8
_SAMPLE_BYTES = 4 << 20  # of content, from which the size of the rest is estimated
_LARGE_FILE = 1 << 24
_BLOCKS_SEARCHED_FOR_DAMAGE = 64
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError)


class _Codec(NamedTuple):
    name: str
    signature: bytes
    reader: Callable[[Any], Any]
    writer: Callable[[Any], Any]
    max_ratio: int = MAX_RATIO


_CODECS = {
    ".gz": _Codec(
        "gzip",
        rb"\x1f\x8b",
        lambda file: gzip.GzipFile(fileobj=file),
        # No name and no time in the header: the same problem gives the same bytes.
        lambda file: gzip.GzipFile("", "wb", 4, file, mtime=0),
        MAX_GZIP_RATIO,
    ),
    ".bz2": _Codec("bzip2", rb"BZh[1-9]", bz2.BZ2File, partial(bz2.BZ2File, mode="wb")),
    ".xz": _Codec("xz", rb"\xfd7zXZ\0", lzma.LZMAFile, partial(lzma.LZMAFile, mode="wb", preset=2)),
    ".zst": _Codec(
        "Zstandard",
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # a frame of data, or one to be skipped
        zstd.ZstdFile,
        # Alone of the four, this format has a checksum only on request.
        partial(zstd.ZstdFile, mode="wb", options={zstd.CompressionParameter.checksum_flag: 1}),
    ),
}


class UnreadableFile(InputError):
    """An error of the file as a whole, to which no line number applies."""


class TooLarge(UnreadableFile):
    """The content exceeds a limit of size."""


class IsFolder(UnreadableFile):
    """The path names a folder."""


@contextmanager
def plain_blocks(path: FilePath, max_bytes: int = MAX_UNPACKED_BYTES) -> Iterator[Iterator[bytes]]:
    """Yield the file's decompressed content in blocks. It is read in order, so it may be a pipe.

    Asking for a block after the first raises TooLarge as soon as the content is known to exceed `max_bytes`.
    """
    try:
        with opened(path) as source:
            head = source.file.read(_SIGNATURE_BYTES)
            if (codec := _codec_of(head)) is None:
                with _read_ahead(source, head) as blocks:
                    yield _limited(blocks, max_bytes, source.size)
                return
            blocks = _limited(_checked(path, source, head, codec, max_bytes), max_bytes, 0)
            try:
                yield blocks
            except InputError:
                # Damage shows as nonsense in the text before the archive's checksum gives it away.
                with suppress(TooLarge):
                    deque(islice(blocks, _BLOCKS_SEARCHED_FOR_DAMAGE), maxlen=0)
                raise
    except OSError as error:
        kind = IsFolder if isinstance(error, IsADirectoryError) else UnreadableFile
        raise kind(f"cannot read it: {error.strerror or error}") from None


def unpacked_head(head: bytes) -> bytes:
    """Decompress as much as these first bytes of a file allow."""
    if (codec := _codec_of(head)) is None:
        return head
    with suppress(*_DAMAGE), codec.reader(io.BytesIO(head)) as archive:
        return bytes(archive.read1(BLOCK_SIZE))
    return b""


@contextmanager
def packed_output(path: FilePath) -> Iterator[BinaryIO]:
    """Open an atomic output that compresses as its name says."""
    codec = _CODECS.get(Path(path).suffix.lower())
    with atomic_output(path) as file:
        if codec is None:
            yield file
        else:
            with codec.writer(file) as archive:
                yield archive


def _codec_of(head: bytes) -> _Codec | None:
    return next((codec for codec in _CODECS.values() if re.match(codec.signature, head)), None)


@contextmanager
def _read_ahead(source: Input, head: bytes) -> Iterator[Iterator[bytes]]:
    """Yield the blocks of a plain file. If it is large, a thread reads ahead of the parser."""
    if not source.is_on_disk or source.size < _LARGE_FILE:
        first = head + source.file.read(BLOCK_SIZE - len(head))
        yield _counted(chain([first], iter(partial(source.file.read, BLOCK_SIZE), b"")), source.size)
        return
    descriptor = source.file.fileno()

    def read(_: object = None) -> bytes:
        return os.read(descriptor, BLOCK_SIZE)  # one call to the system, and so one wait for Python's lock

    os.lseek(descriptor, 0, os.SEEK_SET)
    with in_order(read, range(source.size // BLOCK_SIZE), max_threads=1) as blocks:
        yield _counted(chain(blocks, iter(read, b"")), source.size)


def _counted(blocks: Iterator[bytes], size: int) -> Iterator[bytes]:
    tally = Tally(size)
    for block in filter(None, blocks):
        tally.add(len(block))
        yield block


def _limited(blocks: Iterator[bytes], max_bytes: int, known_size: int) -> Iterator[bytes]:
    size = 0
    for block in blocks:
        if size and max(size + len(block), known_size) > max_bytes:
            raise _too_large(max_bytes)
        size += len(block)
        yield block


def _checked(path: FilePath, source: Input, head: bytes, codec: _Codec, max_bytes: int) -> Iterator[bytes]:
    """Unpack an archive. One that is heading past a limit is measured first, so that none of it is kept."""
    size, is_measured = 0, not source.size  # a pipe cannot be read twice
    packed = _counted(chain([head], iter(partial(source.file.read, _PACKED_BLOCK), b"")), source.size)
    for block, packed_size in _unpacked(packed, codec):
        size += len(block)
        ratio = size / packed_size
        is_suspect = ratio > codec.max_ratio or 2 * ratio * source.size > max_bytes
        if is_suspect and not is_measured and size > _SAMPLE_BYTES:
            is_measured = True
            with opened(path) as again:
                blocks = _unpacked(iter(partial(again.file.read, _PACKED_BLOCK), b""), codec)
                if any(total > max_bytes for total in accumulate(len(each) for each, _ in blocks)):
                    raise _too_large(max_bytes)
        yield block


def _unpacked(packed: Iterator[bytes], codec: _Codec) -> Iterator[tuple[bytes, int]]:
    """Yield each block of the content, with the number of compressed bytes read so far."""
    size = packed_size = 0

    def taken() -> Iterator[bytes]:
        nonlocal packed_size
        for piece in packed:
            packed_size += len(piece)
            yield piece

    try:
        with codec.reader(file_of(taken())) as archive:
            while block := archive.read(BLOCK_SIZE):
                size += len(block)
                if size > max(UNCHECKED_BYTES, codec.max_ratio * packed_size):
                    raise TooLarge(
                        f"the {codec.name} archive unpacks to more than the limit of {codec.max_ratio:,} "
                        "times its size; if it is the right file, unpack it first"
                    )
                yield block, packed_size
    except _DAMAGE as error:
        if getattr(error, "errno", None) is not None:  # the disk or the network failed, not the archive
            raise
        raise UnreadableFile(
            f"the {codec.name} archive is damaged or cut short; copy or download it again"
        ) from None


def _too_large(max_bytes: int) -> TooLarge:
    return TooLarge(
        f"it holds more than the limit of {max_bytes / 2**30:.3g} GiB of text; save it as Parquet"
    )
