"""The files that went into a result, each with a digest of its content."""

import hashlib
import os
import site
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from xxhash import xxh3_128

Digests = dict[str, str]

_MISSING = "missing"
_UNSETTLED = "changed while it was read"
_listeners: list[dict[str, bool]] = []


def file_digest(path: Path) -> str:
    try:
        status = path.stat()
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
        is_settled = digest == _MISSING or path.stat().st_ctime_ns <= since
        found[os.path.relpath(path)] = digest if is_settled else _UNSETTLED
    return found


@contextmanager
def files_read(folders: list[Path], output: Path) -> Iterator[list[Path]]:
    """Once the block has ended, the list has the files in these folders that Python only read, or imported.

    The modules are then forgotten, so that the next block imports them, and lists them, again.
    """
    libraries = map(Path, (sys.prefix, sys.base_prefix, site.getusersitepackages()))
    foreign = [each for each in (*libraries, output) if not folders[0].is_relative_to(each)]

    def is_own(path: Path) -> bool:
        return any(map(path.is_relative_to, folders)) and not any(map(path.is_relative_to, foreign))

    _listen()
    opened: dict[str, bool] = {}
    read: list[Path] = []
    before = set(sys.modules)
    _listeners.append(opened)
    try:
        yield read
    finally:
        _listeners.pop()
        read += _forgotten(sys.modules.keys() - before, is_own)
    for path in (Path(name) for name, is_written in opened.items() if not is_written):
        is_code = path.suffix in (".py", ".pyc") or "__pycache__" in path.parts
        if is_own(path) and not (is_code or path.is_dir()):
            read.append(path)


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
