"""The public problems and their reference answers, which are kept outside the repository."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

DATA = Path(os.environ.get("MPDIT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "lp"))


@dataclass(frozen=True)
class Reference:
    set: str
    name: str
    status: str
    objective: float | None

    @property
    def path(self) -> Path:
        return DATA / self.set / f"{self.name}.mps.gz"

    def error_of(self, objective: float) -> float:
        assert self.objective is not None
        return abs(objective - self.objective) / max(1.0, abs(self.objective))

    def accepts(self, status: str, objective: float | None) -> bool:
        if self.objective is None or objective is None:
            return status == self.status and self.objective is None
        return status == self.status and self.error_of(objective) <= (1e-7 if self.set == "netlib" else 1e-6)


def select(choices: tuple[str, ...]) -> list[Reference]:
    """The problems named by `SET` or `SET/NAME`. Raises LookupError for a choice that names none."""
    table = DATA / "reference.tsv"
    if not table.exists():
        raise LookupError(f"no public problems in {DATA}; set MPDIT_TEST_DATA to their folder")
    with table.open(newline="") as lines:
        known = [
            Reference(
                row["set"], row["name"], row["status"], float(row["objective"]) if row["objective"] else None
            )
            for row in csv.DictReader(lines, delimiter="\t")
        ]
    chosen: list[Reference] = []
    for choice in choices:
        if not (found := [each for each in known if choice in (each.set, f"{each.set}/{each.name}")]):
            sets = ", ".join(sorted({each.set for each in known}))
            raise LookupError(f"{choice!r} is neither a set ({sets}) nor SET/NAME of a problem")
        chosen += [each for each in found if each not in chosen]
    return chosen
