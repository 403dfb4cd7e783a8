"""What 1% more of each limit is worth. Unlike shadow prices, these figures share the objective's unit."""

import numpy as np
import pyarrow as pa

from mpdit.arrays import Doubles
from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.states import is_at_bound
from mpdit.reporter.records.texts import joined, picked, strings
from mpdit.reporter.solution.answer import Answer

_STEP = 0.01


def worth_table(answer: Answer) -> Table:
    """By family: of constraints, then of the variables' own bounds. By duality it sums to 1% of cost·x."""
    kinds = [each for each in (answer.constraints, answer.variables) if "dual" in each and "state" in each]
    exact, clean = np.concatenate([np.zeros((2, 0)), *map(_by_family, kinds)], axis=1)
    priced = np.flatnonzero(clean)

    def first(count: int) -> list[Column]:
        shown = priced[largest(np.abs(clean[priced]), count)]
        names = pa.concat_arrays([strings([]), *map(_names, kinds)])
        return [
            Column("name", "Limit", picked(names, shown).to_pylist(), "text"),
            Column("change", "Objective", exact[shown].tolist(), "change", clean[shown].tolist(), bars=True),
        ]

    note = "The change of the objective if the bounds were 1% larger, and the shadow prices held that far."
    return Table("worth", "What 1% more is worth", len(priced), first, note)


def _names(records: Records) -> pa.Array:
    families = records.catalog.families
    return families if records.kind == "constraint" else joined("bounds of ", families)


def _by_family(records: Records) -> Doubles:
    bound = np.where(is_at_bound(records["state"]), _STEP * records["value"], 0.0)
    return np.array([records.by_family(bound * dual) for dual in (records.stated("dual"), records["dual"])])
