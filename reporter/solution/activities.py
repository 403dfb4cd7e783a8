"""What to do: where the objective comes from, the variables in use, and those that are left out."""

from dataclasses import replace
from functools import partial

import numpy as np

from mpdit.base.arrays import Flags, Longs
from mpdit.base.wording import counted
from mpdit.reporter.model.document import Section
from mpdit.reporter.model.tables import Column, Table, cells_of
from mpdit.reporter.records.listing import COST_RANGE, VALUE_FIELDS, Field, family_listing, listing
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.states import BETWEEN, FIXED
from mpdit.reporter.solution.answer import Answer
from mpdit.reporter.solution.row_bounds import reduced_cost_fields
from mpdit.reporter.solution.uniqueness import tie_column

_RANGE_NOTE = "The plan stays optimal while one cost moves between 'Cost from' and 'Cost to'."


def activities(answer: Answer, objective: Table) -> Section:
    variables = answer.variables
    is_used, is_held = variables["value"] != 0, answer.is_held_back()
    used, idle = variables.where(is_used), variables.where(~is_used & ~answer.would_pay())
    fields: list[Field] = [*VALUE_FIELDS, *COST_RANGE, *tie_column(answer)]
    note = _RANGE_NOTE if "cost_from" in used else ""
    tables = [
        objective,
        _family_table(variables, is_held),
        listing(
            "activities", "Largest activities", used, np.abs(used["value"]), fields, bars="value", note=note
        ),
        _left_out(answer, idle),
    ]
    return Section("What to do" if answer.is_optimal else "The best point met (not optimal)", tables=tables)


def _family_table(variables: Records, is_held: Flags) -> Table:
    """List the families. One that runs over time may be a stock, so it shows a mean and not a sum."""
    periods = variables.periods()
    table = family_listing(variables, partial(_family_figures, variables, is_held, periods))
    note = "A family that runs over time shows its total at one point in time, as a mean over those points."
    return replace(table, note=note) if (periods > 1).any() else table


def _family_figures(variables: Records, is_held: Flags, periods: Longs, shown: Longs) -> list[Column]:
    def counts(key: str, title: str, chosen: Flags, main: bool = False) -> Column:
        return Column(key, title, variables.by_family(chosen)[shown].astype(int).tolist(), "count", main=main)

    value = variables["value"]
    exact, clean = (variables.by_family(each)[shown] for each in (variables.stated("value"), value))
    is_timed = periods[shown] > 1
    exact_mean, clean_mean = (
        cells_of(np.where(is_timed, each / periods[shown], np.nan)) for each in (exact, clean)
    )
    leaders = variables.best_of_families(np.abs(value)).titles_in(shown)
    return [
        counts("in_use", "In use", np.abs(value) > 0, main=True),
        counts("at_limit", "At a limit", is_held),
        Column("value", "Total", exact.tolist(), clean=cells_of(np.where(is_timed, np.nan, clean))),
        Column("mean_over_time", "Mean over time", exact_mean, clean=clean_mean),
        Column("largest", "Largest", leaders, "text", minor=True),
    ]


def _left_out(answer: Answer, idle: Records) -> Table:
    if not answer.has_prices:
        return listing("left_out", "At zero", idle, np.zeros(len(idle)), ["value", "lower", "upper", "cost"])
    reduced_cost, held_by = reduced_cost_fields(answer.constraints)

    def known_reduced_cost(shown: Records) -> Column:
        column = reduced_cost(shown)
        return replace(column, clean=cells_of(np.where(_has_no_bound(shown), np.nan, shown["reduced_cost"])))

    note = "The reduced cost is what one unit, forced in, would do to the objective."
    if (idle["held_by"] >= 0).any():
        note += " It includes the price of a constraint that bounds the variable alone."
    if _has_no_bound(idle).any():
        note += " It is blank for a variable with no bound at zero: see the constraints that it is in."
    can_enter = ~_has_no_bound(idle) & (idle["state"] != FIXED)
    return listing(
        "left_out",
        "At zero, nearest to paying first",
        idle,
        np.where(can_enter, -np.abs(idle["reduced_cost"]), -np.inf),
        [known_reduced_cost, "cost", "value", *COST_RANGE, held_by, *tie_column(answer)],
        main="dual",
        note=note,
    )


def _has_no_bound(idle: Records) -> Flags:
    """Mark the variables that no bound holds at zero. Their reduced cost of 0 does not mean that they pay."""
    has_none: Flags = (idle["state"] == BETWEEN) & (idle["held_by"] < 0)
    return has_none


def objective_table(variables: Records, constant: float) -> Table:
    """List the parts of the objective. A last row gathers those that are cut, so the rows always add up."""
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
