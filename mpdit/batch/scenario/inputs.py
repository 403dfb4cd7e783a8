"""The files that went into a result, each with a digest of its content."""

import hashlib
import os
import re
import site
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from xxhash import xxh3_128

from mpdit.batch.outputs.folder import is_output

Digests = dict[str, str]

_MISSING = "missing"
_UNSETTLED = "changed while it was read"
_DATA_NAME = re.compile(
    r".*\.(csv|tsv|txt|dat|parquet|pq|arrow|feather|ipc|orc|avro|xls[xmb]?|ods|(nd|geo)?json|jsonl|xml|ya?ml"
    r"|db|ddb|duckdb|sqlite3?|h5|hdf5?|nc4?|np[yz]|mat|pkl|pickle|tiff?|gpkg|shp|dbf|gdx|mps|lp|zip)"
    r"(\.(gz|bz2|xz|zst))?",
    re.IGNORECASE,
)
_listeners: list[dict[str, bool]] = []


def is_data(name: str) -> bool:
    """By its suffix. Hidden files and a spreadsheet program's lock files are not."""
    return bool(_DATA_NAME.fullmatch(name)) and not os.path.basename(name).startswith((".", "~$"))  # noqa: PTH119


def file_digest(path: Path) -> str:
    """That of a folder covers the names and contents of the data files below it."""
    try:
        status = path.stat()
        if path.is_dir():
            parts = [(str(each.relative_to(path)), file_digest(each)) for each in _data_files(path)]
            return str(xxh3_128(ascii(parts).encode()).hexdigest())
        if not path.is_file():
            return _MISSING
        return _digest(path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return _MISSING


def digests(paths: Iterable[Path | str], since: int) -> Digests:
    """By paths relative to the working folder, for files whose reading began at `since` nanoseconds.

    A file that has changed since then gets a digest that no content has, and so the result is not kept.
    """
    found = {}
    for path in map(Path, paths):
        digest = file_digest(path)
        files = _data_files(path) if path.is_dir() else [path]
        is_settled = all(each.stat().st_ctime_ns <= since for each in files if each.exists())
        found[os.path.relpath(path)] = digest if is_settled else _UNSETTLED
    return found


@contextmanager
def files_read(folders: list[Path]) -> Iterator[list[Path]]:
    """Once the block has ended, the list has the user's files that Python only read, or imported.

    Those are all files in these folders or in one that the block adds to `sys.path`, and data files anywhere.
    The modules are then forgotten, so that the next block imports them, and lists them, again.
    """
    libraries = map(Path, (sys.prefix, sys.base_prefix, site.getusersitepackages()))
    foreign = [each for each in libraries if not folders[0].is_relative_to(each)]
    homes = list(folders)

    def is_own(path: Path) -> bool:
        is_near = any(map(path.is_relative_to, homes))
        is_cached = any(part.startswith(".") for part in path.parts)
        return (is_near or (is_data(path.name) and not is_cached)) and not any(
            map(path.is_relative_to, foreign)
        )

    _listen()
    opened: dict[str, bool] = {}
    read: list[Path] = []
    before, search_path = set(sys.modules), list(sys.path)
    _listeners.append(opened)
    try:
        yield read
    finally:
        _listeners.pop()
        homes += [Path(each).resolve() for each in sys.path if each not in search_path]
        read += _forgotten(sys.modules.keys() - before, is_own)
    for path in (Path(name) for name, is_written in opened.items() if not is_written):
        is_code = path.suffix in (".py", ".pyc") or "__pycache__" in path.parts
        if is_own(path) and not (is_code or path.is_dir()):
            read.append(path)


def _data_files(folder: Path) -> list[Path]:
    found = []
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not (name.startswith(".") or is_output(Path(place, name)))]
        found += [Path(place, name) for name in names if is_data(name)]
    return sorted(found)


def _forgotten(names: set[str], is_own: Callable[[Path], bool]) -> list[Path]:
    """The files of the user's own among these modules. Compiled ones cannot be loaded twice, and so stay."""
    files = {name: getattr(sys.modules[name], "__dict__", {}).get("__file__") for name in sorted(names)}
    paths = {
        name: Path(file).resolve() for name, file in files.items() if file and name.split(".")[0] != "mpdit"
    }
    own = {name: path for name, path in paths.items() if is_own(path)}
    if all(path.suffix == ".py" for path in own.values()):
        for name in own:
            del sys.modules[name]
    return list(own.values())


@lru_cache(maxsize=4096)
def _digest(path: Path, *_identity: int) -> str:
    with path.open("rb") as file:
        return str(hashlib.file_digest(file, xxh3_128).hexdigest())


@cache
def _listen() -> None:
    """A hook cannot be removed, so there is one for the life of the worker."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and _listeners and isinstance(arguments[0], str | bytes | os.PathLike):
            name = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
            is_written = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            _listeners[-1][name] = _listeners[-1].get(name, False) or is_written

    sys.addaudithook(hook)
