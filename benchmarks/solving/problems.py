"""The public problems, which `make problems` downloads, and their committed reference answers."""

import csv
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_TABLES = _ROOT / "benchmarks" / "problems"
DATA = Path(os.environ.get("MPDIT_TEST_DATA") or _ROOT / "problems")


@dataclass(frozen=True)
class Reference:
    set: str
    name: str
    status: str
    objective: float | None

    @property
    def path(self) -> Path:
        return DATA / self.set / f"{self.name}.mps.gz"

    @property
    def title(self) -> str:
        return f"{self.set}/{self.name}"

    @property
    def tolerance(self) -> float:
        return 1e-7 if self.set == "netlib" else 1e-6

    def is_named_by(self, pattern: str) -> bool:
        return any(fnmatchcase(name, pattern) for name in (self.set, self.name, self.title))

    def error_of(self, objective: float) -> float:
        assert self.objective is not None
        return abs(objective - self.objective) / max(1.0, abs(self.objective))

    def accepts(self, status: str, objective: float | None) -> bool:
        if self.objective is None or objective is None:
            return status == self.status and self.objective is None
        return status == self.status and self.error_of(objective) <= self.tolerance


def _rows(table: Path) -> list[dict[str, str]]:
    with table.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def known_problems() -> list[Reference]:
    """A folder that holds a reference.tsv of its own replaces the public problems."""
    own = DATA / "reference.tsv"
    return [
        Reference(
            row["set"], row["name"], row["status"], float(row["objective"]) if row["objective"] else None
        )
        for row in _rows(own if own.exists() else _TABLES / "reference.tsv")
    ]


@cache
def held_out() -> frozenset[Reference]:
    """The fifth of each set on which no constant is to be tuned: the 4th, 9th, 14th and so on, by name."""
    known = sorted(known_problems(), key=lambda each: each.name)
    sets = [[each for each in known if each.set == name] for name in {each.set for each in known}]
    return frozenset(each for members in sets for each in members[3::5])


def _available(references: list[Reference]) -> list[Reference]:
    """Leave out the absent problems that cannot be downloaded. Any other absence is an error."""
    present = [each for each in references if each.path.exists()]
    downloadable = {DATA / row["file"] for row in _rows(_TABLES / "sources.tsv")}
    absent = [each for each in references if each not in present]
    for each in absent:
        if each.path in downloadable:
            raise LookupError(f"{each.title} is not in {DATA}; run `make problems`, or set MPDIT_TEST_DATA")
    for each in absent:
        print(f"{each.title} is left out: it is not in {DATA}, and has no public source", file=sys.stderr)
    return present


def select(choices: Sequence[str], skipped: Sequence[str] = ()) -> list[Reference]:
    """The problems named by `SET`, `NAME` or `SET/NAME`, with * for any letters. Raises LookupError."""
    known = known_problems()
    for pattern in (*choices, *skipped):
        if not any(each.is_named_by(pattern) for each in known):
            sets = ", ".join(sorted({each.set for each in known}))
            raise LookupError(f"{pattern!r} names neither a set ({sets}) nor a problem")
    chosen = dict.fromkeys(each for pattern in choices for each in known if each.is_named_by(pattern))
    return _available([each for each in chosen if not any(map(each.is_named_by, skipped))])
