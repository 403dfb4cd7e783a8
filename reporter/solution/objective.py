"""Where the objective comes from."""

import numpy as np

from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.model.wording import counted
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.records import Records


def objective_table(variables: Records, constant: float) -> Table:
    """However it is cut, the parts add up: a last row gathers those that are left out."""
    catalog = variables.catalog
    clean = variables.by_family(variables["contribution"])
    families = np.flatnonzero(variables.by_family(variables["cost"] != 0))
    exact, clean = variables.by_family(variables.stated("contribution"))[families], clean[families]
    noun, plural = ("variable", "") if catalog.is_single.all() else ("family", "families")

    def first(count: int) -> list[Column]:
        shown = largest(np.abs(clean), count)
        names = catalog.family_names(families[shown])
        parts = [exact[shown].tolist(), clean[shown].tolist()]
        if rest := len(families) - len(shown):
            names.append(f"({counted(rest, f'other {noun}', plural and f'other {plural}')})")
            for cells, sums in zip(parts, (exact, clean), strict=True):
                cells.append(float(np.delete(sums, shown).sum()))
        if constant:
            names.append("(constant)")
            parts = [[*cells, constant] for cells in parts]
        whole = np.abs(clean).sum() + abs(constant)
        shares = [abs(part) / whole if 0 < whole < np.inf else None for part in parts[1]]
        columns = [
            Column("name", noun.title(), names, "text"),
            Column("contribution", "In objective", parts[0], clean=parts[1], bars=True),
        ]
        # Shares of a sum in which gains and costs cancel would mean nothing.
        is_one_sided = (
            not (np.append(clean, constant) < 0).any() or not (np.append(clean, constant) > 0).any()
        )
        return [*columns, Column("share", "Share", shares, "share", minor=True)] if is_one_sided else columns

    return Table("objective", f"Objective by {noun}", len(families), first, gathers_rest=True)
