"""Where another optimum could have other values or other prices.

The matrix is not at hand, so this goes by counting. At a vertex that is not degenerate, exactly as many
records are between their bounds as there are constraints. With more, their columns are dependent, and the
plan can move at no cost. With fewer, they do not pin the prices down.
"""

import numpy as np

from mpdit.arrays import Flags
from mpdit.reporter.model.report import Note
from mpdit.reporter.model.tables import Column
from mpdit.reporter.model.wording import counted
from mpdit.reporter.records.listing import Field
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.states import AT_LOWER, AT_UPPER, BETWEEN
from mpdit.reporter.solution.answer import Answer


def uniqueness_notes(answer: Answer) -> list[Note]:
    """For the whole of a solution, not a selection."""
    if not _is_priced(answer):
        return []
    between = sum(np.count_nonzero(records["state"] == BETWEEN) for records in answer.kinds)
    ties = sum(int(np.count_nonzero(_is_tied(records))) for records in answer.kinds)
    excess = between - len(answer.constraints)
    notes = []
    if excess > 0:
        notes.append(
            f"The values may not be unique: the plan can move in about {counted(excess, 'direction')} "
            "at no cost. Those that are between their bounds could differ in another optimum."
        )
    elif ties:
        notes.append("The values may not be unique: another plan may be just as good.")
    if excess < 0:
        more = counted(-excess, "more bound binds", "more bounds bind")
        notes.append(
            f"The shadow prices may not be unique: {more} than the plan needs, so "
            "raising a bound can be worth less than lowering it costs."
        )
    if ties:
        notes.append(
            f"{counted(ties, 'record is', 'records are')} at a bound that has no price (a 'tie'), and might "
            "leave it at no cost."
        )
    return list(map(Note, notes))


def tie_column(answer: Answer) -> list[Field]:
    def column(records: Records) -> Column:
        return Column("note", "Note", np.where(_is_tied(records), "tie", "").tolist(), "text")

    return [column] if _is_priced(answer) else []


def _is_priced(answer: Answer) -> bool:
    return answer.is_optimal and all("dual" in records for records in answer.kinds)


def _is_tied(records: Records) -> Flags:
    state = records["state"]
    tied: Flags = ((state == AT_LOWER) | (state == AT_UPPER)) & (records["dual"] == 0)
    return tied
