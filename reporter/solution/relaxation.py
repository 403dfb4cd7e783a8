"""How to make an infeasible problem feasible: the least relaxation, rounded to the feasible side."""

from functools import partial

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.base.wording import listed
from mpdit.model.relaxed_bounds import real_moves, rounded_outward
from mpdit.reporter.model.document import DEFAULT_TOP, Note, Section
from mpdit.reporter.model.tables import Column, Style, Table
from mpdit.reporter.model.wording import shortened
from mpdit.reporter.records.listing import Field, listing
from mpdit.reporter.records.records import Family, Records
from mpdit.reporter.solution.answer import Answer

SUBJECTS = {"constraint": "Constraints", "variable": "Bounds of variables"}
_ELASTIC = "If some of them cannot move in real life, name those that can with 'mpdit solve --elastic NAME'."
_TITLE = "How to make it feasible"


def relaxation_sections(answer: Answer, caution: list[Note]) -> list[Section]:
    """Show the least relaxation. It comes before the proof, since a planner can act on it."""
    kinds = [records for records in (answer.constraints, answer.variables) if "relaxation" in records]
    largest = max((np.abs(each.exact["relaxation"]).max(initial=0.0) for each in kinds), default=0.0)
    moved = [each.where(real_moves(_moved_bound(each), each["relaxation"], largest)) for each in kinds]
    elastic = answer.solution.options.get("elastic")
    names = listed([shortened(str(name), 60) for name in elastic]) if isinstance(elastic, dict) else ""
    if not any(map(len, moved)):
        if not names or kinds or answer.solution.explanation is None:
            return []
        return [
            Section(
                _TITLE, [Note(f"No way was found to make it feasible by moving only {names}.", "warning")]
            )
        ]
    notes = [
        "Moving all of these bounds, together, makes the problem feasible. The figures are rounded to the "
        "feasible side.",
        f"Only {names} could move." if names else _ELASTIC,
    ]
    tables = [*_relaxed_families(moved), *map(_relaxation, moved)]
    return [Section(_TITLE, [*caution, Note(notes[0]), Note(notes[1], "aside")], tables=tables)]


def family_title(family: Family) -> str:
    if family.is_mixed:
        return f"({family.name})"
    return family.name if family.records.kind == "constraint" else f"bounds of {family.name}"


def _moved_bound(records: Records) -> Doubles:
    return np.where(records["relaxation"] < 0, records["lower"], records["upper"])


def _relaxed_families(kinds: list[Records]) -> list[Table]:
    """Sum up the moves by family, if there are many."""
    rows = [
        (family_title(family), len(family.records), float(np.abs(family.records["relaxation"]).sum()))
        for records in kinds
        for family in records.families()
    ]
    if sum(map(len, kinds)) <= DEFAULT_TOP or len(rows) < 2:
        return []
    names, counts, sums = zip(*sorted(rows, key=lambda row: -row[2]), strict=True)
    columns = [
        Column("name", "Family", names, "text"),
        Column("records", "Bounds moved", counts, "count"),
        Column("relaxation", "In all", sums, bars=True),
    ]
    return [Table.of("relaxed_families", "The relaxation by family", columns)]


def _relaxation(moved: Records) -> Table:
    def side(shown: Records) -> Column:
        return Column("bound", "Bound", np.where(shown["relaxation"] < 0, "lower", "upper").tolist(), "text")

    def column(key: str, title: str, part: str, style: Style, shown: Records) -> Column:
        bounds, moves = _moved_bound(shown), shown["relaxation"]
        exact = {"old": bounds, "new": bounds + moves, "move": moves}[part]
        clean = [getattr(each, part) for each in map(rounded_outward, bounds.tolist(), moves.tolist())]
        return Column(key, title, exact.tolist(), style, clean, bars=part == "move")

    fields: list[Field] = [
        side,
        partial(column, "from", "From", "old", "exact"),
        partial(column, "to", "To", "new", "exact"),
        partial(column, "relaxation", "Move", "move", "move"),
    ]
    title = f"{SUBJECTS[moved.kind]} to relax"
    return listing(f"relaxed_{moved.kind}s", title, moved, np.abs(moved["relaxation"]), fields, main="to")
