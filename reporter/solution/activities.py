"""What to do: the variables in use, and those that are left out."""

import numpy as np

from mpdit.arrays import Flags
from mpdit.reporter.model.report import Section
from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.records.listing import Field, listing
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.states import BETWEEN, FIXED
from mpdit.reporter.solution.answer import Answer
from mpdit.reporter.solution.uniqueness import tie_column


def activities(answer: Answer, objective: Table) -> Section:
    variables = answer.variables
    is_used, is_held = variables["value"] != 0, answer.is_held_back()
    used, idle = variables.where(is_used), variables.where(~is_used & ~is_held)
    fields: list[Field] = [
        "value",
        "lower",
        "upper",
        "state",
        "cost",
        "cost_from",
        "cost_to",
        *tie_column(answer),
    ]
    note = "The plan stays optimal while a cost stays between its two ends." if "cost_from" in used else ""
    tables = [
        objective,
        *_families(variables, is_held),
        listing(
            "activities", "Largest activities", used, np.abs(used["value"]), fields, bars="value", note=note
        ),
        _left_out(answer, idle),
    ]
    return Section("What to do" if answer.is_optimal else "The best point met (not optimal)", tables=tables)


def _families(variables: Records, is_held: Flags) -> list[Table]:
    sizes = variables.family_sizes()
    families = np.flatnonzero(sizes)
    if len(families) == 0:
        return []

    def first(count: int) -> list[Column]:
        shown = families[largest(sizes[families], count)]
        shown.sort()
        value = variables["value"]

        def counts(key: str, title: str, weights: np.ndarray | None) -> Column:
            return Column(key, title, variables.by_family(weights)[shown].astype(int).tolist(), "count")

        exact, clean = (
            variables.by_family(each)[shown].tolist() for each in (variables.stated("value"), value)
        )
        return [
            Column("name", "Family", variables.catalog.family_names(shown), "text"),
            Column("dimensions", "Dimensions", variables.catalog.dimension_names(shown), "text", minor=True),
            counts("variables", "Variables", None),
            counts("in_use", "In use", np.abs(value) > 0),
            counts("at_limit", "At a limit", is_held),
            Column("value", "Total", exact, clean=clean),
            Column(
                "largest",
                "Largest",
                variables.best_of_families(np.abs(value)).titles_in(shown),
                "text",
                minor=True,
            ),
        ]

    return [Table("variable_families", "Variables by family", len(families), first)]


def _left_out(answer: Answer, idle: Records) -> Table:
    if not answer.has_prices:
        return listing("left_out", "At zero", idle, np.zeros(len(idle)), ["value", "lower", "upper", "cost"])
    # A free variable that happens to be at zero is not left out: it has no price to overcome.
    can_enter = (idle["state"] != BETWEEN) & (idle["state"] != FIXED)
    return listing(
        "left_out",
        "At zero, nearest to paying first",
        idle,
        np.where(can_enter, -np.abs(idle["dual"]), -np.inf),
        ["dual", "cost", "value", "cost_from", "cost_to", *tie_column(answer)],
        note="The reduced cost is what one unit, forced in, would do to the objective.",
    )
