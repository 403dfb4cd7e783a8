"""The public problems and their reference answers, which are kept outside the repository."""

import csv
import os
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest

import mpdit

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
DATA = Path(os.environ.get("MPDIT_TEST_DATA", ROOT.parent / "shared" / "lp"))
ABSENT = pytest.mark.skip(reason=f"no public problems in {DATA}; set MPDIT_TEST_DATA")


class Reference(NamedTuple):
    set: str
    name: str
    status: str
    objective: float | None
    rows: int
    columns: int
    nonzeros: int

    @property
    def path(self):
        return DATA / self.set / f"{self.name}.mps.gz"

    def read(self):
        with warnings.catch_warnings(action="ignore", category=mpdit.InputWarning):
            return mpdit.read_problem(self.path)


def table(name):
    """The lines of a table of answers; none where the data is absent."""
    if not (DATA / name).exists():
        return []
    with (DATA / name).open(newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def references(*sets, slow=lambda reference: False):
    """Pytest parameters, one per problem of these sets (default: all), or a single skip."""
    found = [
        Reference(
            line["set"],
            line["name"],
            line["status"],
            float(line["objective"]) if line["objective"] else None,
            *(int(line[size]) for size in ("rows", "columns", "nonzeros")),
        )
        for line in table("reference.tsv")
        if not sets or line["set"] in sets
    ]
    return [
        pytest.param(each, id=f"{each.set}-{each.name}", marks=[pytest.mark.slow] if slow(each) else [])
        for each in found
    ] or [pytest.param(None, marks=ABSENT)]
