"""The public problems and their reference answers, which are kept outside the repository."""

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

DATA = Path(os.environ.get("MPDIT_TEST_DATA", Path(__file__).resolve().parents[3] / "shared" / "lp"))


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


def known_problems() -> list[Reference]:
    table = DATA / "reference.tsv"
    if not table.exists():
        raise LookupError(f"no public problems in {DATA}; set MPDIT_TEST_DATA to their folder")
    with table.open(newline="") as lines:
        return [
            Reference(
                row["set"], row["name"], row["status"], float(row["objective"]) if row["objective"] else None
            )
            for row in csv.DictReader(lines, delimiter="\t")
        ]


def select(choices: Sequence[str], skipped: Sequence[str] = ()) -> list[Reference]:
    """The problems named by `SET`, `NAME` or `SET/NAME`, with * for any letters. Raises LookupError."""
    known = known_problems()
    for pattern in (*choices, *skipped):
        if not any(each.is_named_by(pattern) for each in known):
            sets = ", ".join(sorted({each.set for each in known}))
            raise LookupError(f"{pattern!r} names neither a set ({sets}) nor a problem")
    chosen = dict.fromkeys(each for pattern in choices for each in known if each.is_named_by(pattern))
    return [each for each in chosen if not any(map(each.is_named_by, skipped))]
