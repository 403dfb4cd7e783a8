"""Takes from each solution in turn what the comparison needs of it."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from mpdit.reporter.comparison.keys import Keys
from mpdit.reporter.comparison.ledger import SIDE_BY_SIDE, Ledger
from mpdit.reporter.records.groups import Groups
from mpdit.reporter.records.records import Records
from mpdit.reporter.records.selection import dimensions_named
from mpdit.reporter.records.texts import picked, strings
from mpdit.reporter.solution.answer import Answer

INPUTS = ("cost", "lower", "upper")
_MAX_FAMILIES = 10_000


class Collector:
    """A ledger for each kind of record, and one for the families' parts of the objective.

    `dimensions` has those of each family, by kind, in the order in which the ledger's keys spell them.
    """

    def __init__(self, by: Sequence[str], has_constant: bool) -> None:
        self.by, self._has_constant = by, has_constant
        self.ledgers = {
            "variable": Ledger(archived="value"),
            "constraint": Ledger(archived="dual"),
            "output": Ledger(archived="value"),
        }
        self.objective = Ledger(archived="contribution", absent=0.0)
        self.dimensions: dict[str, dict[str, Sequence[str]]] = {
            "variable": {},
            "constraint": {},
            "output": {},
            "family": {},
        }
        self._keys = Keys()
        self._last_families = dict.fromkeys(self.ledgers, strings([]))

    def close(self) -> None:
        for ledger in (*self.ledgers.values(), self.objective):
            ledger.close()

    def add(self, scenario: int, answer: Answer, ends: Sequence[int]) -> None:
        """Take in a scenario. The `ends`, the best and the worst scenario so far, are kept in full."""
        for ledger in (*self.ledgers.values(), self.objective):
            ledger.keep({*ends, *(range(SIDE_BY_SIDE) if scenario < SIDE_BY_SIDE else ())})
        self.by = dimensions_named(self.by, answer.reported)
        for records in answer.reported:
            results = ["value"] if answer.has_plan and "value" in records else []
            results += ["dual"] if answer.has_prices and records.kind == "constraint" else []
            if self.by:
                self._add_groups(scenario, records, results)
            else:
                self._add_records(scenario, records, results + [key for key in INPUTS if key in records])
        if answer.has_plan and not answer.variables.catalog.is_single.all():
            self._add_objective(scenario, answer.variables, answer.solution.problem.constant)

    def _add_objective(self, scenario: int, variables: Records, constant: float) -> None:
        families = np.flatnonzero(variables.by_family())
        names = pa.concat_arrays([picked(variables.catalog.families, families), strings(["(constant)"])])
        exact, clean = (
            np.append(variables.by_family(each)[families], constant if self._has_constant else 0.0)
            for each in (variables.stated("contribution"), variables["contribution"])
        )
        self.objective.add(scenario, names, {"contribution": (exact, clean)})

    def _add_records(self, scenario: int, records: Records, figures: list[str]) -> None:
        keys, families = self._keys.of_records(records), records.catalog.families
        if len(families) <= _MAX_FAMILIES and not families.equals(self._last_families[records.kind]):
            self._last_families[records.kind] = families
            for family, dimensions in records.catalog.dimensions_by_family(records.positions).items():
                self.dimensions[records.kind].setdefault(family, dimensions)
        self.ledgers[records.kind].add(
            scenario, keys, {key: (records.stated(key), records[key]) for key in figures}
        )

    def _add_groups(self, scenario: int, records: Records, figures: list[str]) -> None:
        if not set(self.by) <= set(records.groupings):
            return
        records = records.where(
            np.logical_and.reduce([records.dimension(name).codes >= 0 for name in self.by])
        )
        if len(records) == 0:
            return
        groups = Groups.of(len(records), [records.dimension(name) for name in self.by], within=records.family)
        members = records.where(groups.member)
        keys = self._keys.of(
            picked(records.catalog.families, members.family),
            {name: members.groupings[name] for name in self.by},
        )
        sums = {
            key: (groups.combined(key, records.stated(key)), groups.combined(key, records[key]))
            for key in figures
        }
        self.ledgers[records.kind].add(scenario, keys, sums)
