"""What a file's name says about it."""

import os
import re
from pathlib import Path
from typing import IO, Any, Literal, get_args

from mpdit.base.errors import InputError
from mpdit.base.wording import quoted

FilePath = str | os.PathLike[str]
# What the public functions take: a path, a URL or a file object.
FileOrPath = FilePath | IO[Any]
PathKind = Literal["text", "parquet", "arrow", "stream", "unknown"]
Content = Literal["problem", "solution"]
MpsFormat = Literal["fixed", "free"]

_TEXT_SUFFIX = re.compile(r"\.(mps|lp)(\.(gz|bz2|xz|zst))?\Z", re.IGNORECASE)
_TABLE_SUFFIX = re.compile(r"(\.lp)?\.(parquet|arrow)\Z", re.IGNORECASE)
_MAX_SHOWN = 300
_URL = re.compile(r"([a-z][a-z0-9+.-]+)://|(s3|gs|gcs):/(?!/)", re.IGNORECASE)
# A key and its secret before the bucket, which may hold slashes, and a query such as that of a signed URL.
_PASSWORD = re.compile(r"(?<=://)[^/:]*:(?!\d+/).*@", re.DOTALL)
_QUERY = re.compile(r"\?[\w-]+=.*", re.DOTALL)


def as_url(path: FilePath) -> str | None:
    """None for a path on disk. `s3:/bucket`, which is what pathlib makes of `s3://bucket`, is a URL too."""
    name = os.fspath(path)
    match = _URL.match(name)
    return match and f"{(match[1] or match[2]).lower()}://{name[match.end() :]}"


def without_credentials(url: str) -> str:
    return _QUERY.sub("?***", _PASSWORD.sub("***@", url))


def refuse_credentials(path: FilePath) -> None:
    """A URL is printed, logged and stored, so it may not carry a secret."""
    if (url := as_url(path)) and without_credentials(url) != url:
        raise InputError(
            f"{shown_path(path)}: a URL cannot hold credentials or options; set them in the environment, as "
            "AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION and AWS_ENDPOINT_URL"
        )


def path_kind(path: FilePath) -> PathKind:
    """By the name alone. `text` is MPS or CPLEX LP, plain or compressed; `stream` is `-`."""
    name = os.fspath(path)
    if name == "-":
        return "stream"
    if _TEXT_SUFFIX.search(name):
        return "text"
    if match := _TABLE_SUFFIX.search(name):
        return "parquet" if match[2].lower() == "parquet" else "arrow"
    return "unknown"


def check_mps_format(mps_format: object) -> None:
    if mps_format not in (None, *get_args(MpsFormat)):
        raise InputError(f"mps_format must be 'fixed', 'free' or None, not {quoted(mps_format)}")


def is_read_as_text(path: FilePath, mps_format: MpsFormat | None) -> bool:
    """A stated layout makes MPS of a file whose name says nothing."""
    kind = path_kind(path)
    return kind == "text" or (kind == "unknown" and mps_format is not None)


def is_cplex_lp(path: FilePath) -> bool:
    match = _TEXT_SUFFIX.search(os.fspath(path))
    return match is not None and match[1].lower() == "lp"


def default_solution_path(problem_path: FilePath) -> FilePath:
    """`x.sol.parquet` beside `x.lp.parquet` or `x.lp.arrow`; `-` for `-`."""
    if path_kind(problem_path) == "stream":
        return Path("-")
    name = _TABLE_SUFFIX.sub("", os.fspath(problem_path).rstrip("/")) + ".sol.parquet"
    return as_url(name) or Path(name)


def output_kind(path: FilePath, content: Content) -> PathKind:
    """The form in which this content is written under this name. Refuses a name that gives none."""
    kind = path_kind(path)
    own, other = ("lp", "sol") if content == "problem" else ("sol", "lp")
    suffixes = f".{own}.parquet or .{own}.arrow" + (
        ", or in .mps or .lp for text" if content == "problem" else ""
    )
    if os.fspath(path) == os.devnull:
        return "arrow"
    misleads = os.fspath(path).lower().endswith((f".{other}.parquet", f".{other}.arrow"))
    if kind == "unknown" or misleads or (kind == "text" and content == "solution"):
        raise InputError(f"cannot write a {content} as {shown_path(path)}: the name must end in {suffixes}")
    return kind


def shown_path(path: FilePath) -> str:
    """A path for a message: as typed, unless it has to be escaped or cut, or holds credentials."""
    url = as_url(path)
    name = without_credentials(url) if url else os.fspath(path)
    if len(name) > _MAX_SHOWN:
        name = "…" + name[-_MAX_SHOWN:]
    return name if name.isprintable() and name else repr(name)
