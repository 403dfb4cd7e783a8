"""Where another optimum could have other values or other prices.

The matrix is not at hand, so this goes by counting. At a vertex that is not degenerate, exactly as many
records are between their bounds as there are constraints. With more, their columns are dependent, and the
plan can move at no cost. With fewer, they do not pin the prices down.
"""

import numpy as np

from mpdit.arrays import Flags
from mpdit.reporter.model.report import Note
from mpdit.reporter.model.tables import Column
from mpdit.reporter.model.wording import counted, listed, shortened
from mpdit.reporter.records.listing import Field
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.states import AT_LOWER, AT_UPPER, BETWEEN
from mpdit.reporter.solution.answer import Answer

_NAMED = 3


def uniqueness_notes(answer: Answer) -> list[Note]:
    """For the whole of a solution, not a selection."""
    if not _is_priced(answer):
        return []
    between = sum(int(np.count_nonzero(records["state"] == BETWEEN)) for records in answer.kinds)
    tied = [records.where(_is_tied(records)) for records in answer.kinds]
    excess = between - len(answer.constraints)
    notes, causes = [], []
    if excess > 0:
        causes.append(f"those between their bounds can shift in about {counted(excess, 'way')}")
    if ties := sum(map(len, tied)):
        names = [
            shortened(name, 60)
            for each in tied
            for name in each.where(np.arange(min(len(each), _NAMED))).titles()
        ]
        causes.append(f"{listed(names, ties, _NAMED)} (marked 'tie') might leave a bound")
    if causes:
        notes.append(f"The values may not be unique: at no cost, {', and '.join(causes)}.")
    if excess < 0:
        more = counted(-excess, "more bound binds", "more bounds bind")
        notes.append(
            f"The shadow prices may not be unique: {more} than the plan needs, so loosening one can gain "
            "less than its price says."
        )
    return [Note(text, "aside") for text in notes]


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
