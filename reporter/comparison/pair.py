"""Two scenarios side by side with signed changes: the best against the worst, and on a page any two."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpdit.base.arrays import Doubles, Longs
from mpdit.reporter.comparison.changes import figure_column, name_column, varying
from mpdit.reporter.comparison.collector import Collector
from mpdit.reporter.comparison.ledger import CLEAN, Ledger
from mpdit.reporter.comparison.scenario_table import varying_parameters
from mpdit.reporter.comparison.scenarios import Scenario
from mpdit.reporter.model.document import Note, Section, filled
from mpdit.reporter.model.pairs import MIN_BASE, SAME, PairChoices, PairTable
from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.model.wording import OBJECTIVE_DIGITS, figure, shortened, signed
from mpdit.reporter.records.ranking import largest

# The figures that a page has room for, at about ten bytes each.
_MAX_CELLS = 200_000
# Rows in each table. Scenarios are left out rather than go below the first.
_MIN_ROWS, _MAX_ROWS = 100, 5_000
_MAX_OFFERED = 1_000


class _Subject(NamedTuple):
    key: str
    title: str
    kind: str
    ledger: Ledger


class Pair:
    """`ends` are the places of two scenarios whose figures the collector has kept."""

    def __init__(self, collector: Collector, scenarios: Sequence[Scenario], ends: tuple[int, int]) -> None:
        self._collector, self._scenarios, self._ends = collector, scenarios, ends
        variables, constraints = collector.ledgers["variable"], collector.ledgers["constraint"]
        subjects = (
            _Subject("pair_objective", "Objective by family", "family", collector.objective),
            _Subject("pair_outputs", "Changes in the outputs", "output", collector.ledgers["output"]),
            _Subject("pair_values", "Changes in the plan", "variable", variables),
            _Subject("pair_shadow_prices", "Changes in shadow prices", "constraint", constraints),
        )
        self._subjects = [each for each in subjects if each.ledger.archived in each.ledger.tracks]

    def section(self) -> Section:
        first, second = (self._scenarios[each] for each in self._ends)
        best, worst = (
            ("the best scenario ", "the worst scenario ") if first.sense == second.sense else ("", "")
        )
        before, after = (each.clean_objective or 0.0 for each in (first, second))
        note = Note(
            f"From {best}{shortened(first.name)} to {worst}{shortened(second.name)}, the objective goes from "
            f"{figure(before, OBJECTIVE_DIGITS)} to {figure(after, OBJECTIVE_DIGITS)} "
            f"({signed(after - before)})."
        )
        tables = [self._table(each) for each in self._subjects]
        return filled(Section("Two side by side", [note], tables=tables, choices=self._choices))[0]

    def _of_ends(self, ledger: Ledger) -> list[Doubles]:
        """A scenario may lack a whole kind of figure, as an integer solution lacks prices."""
        key, kept = ledger.archived, ledger.tracks[ledger.archived].kept
        return [
            ledger.figures(key, each) if each in kept else np.full((2, len(ledger)), np.nan)
            for each in self._ends
        ]

    def _table(self, subject: _Subject) -> Table:
        before, after = self._of_ends(subject.ledger)
        sizes = np.abs(after[CLEAN] - before[CLEAN])
        changed = np.flatnonzero(sizes > SAME * np.maximum(np.abs(before[CLEAN]), np.abs(after[CLEAN])))
        titles = [self._scenarios[each].title for each in self._ends]

        def first(count: int) -> list[Column]:
            shown = changed[largest(sizes[changed], count)]
            base, change = before[:, shown], after[:, shown] - before[:, shown]
            has_base = np.abs(base[CLEAN]) > MIN_BASE * np.abs(change[CLEAN])
            shares = np.where(has_base, change / np.abs(base), np.nan)
            return [
                name_column(self._collector, subject.kind, subject.ledger, shown),
                figure_column("first", titles[0], base),
                figure_column("second", titles[1], after[:, shown]),
                figure_column("change", "Change", change, "change", bars=True),
                replace(figure_column("relative_change", "%", shares, "growth"), minor=True),
            ]

        return Table(subject.key, subject.title, len(changed), first)

    def _choices(self) -> PairChoices:
        changing = [varying(each.ledger.tracks[each.ledger.archived], SAME) for each in self._subjects]
        planned = [at for at, each in enumerate(self._scenarios) if each.objective is not None]
        offered = self._offered(planned, sum(min(len(each), _MIN_ROWS) for each in changing))
        tables, room = {}, _MAX_CELLS // len(offered)
        # A table that needs less than its share of the room leaves it to the others.
        for turn, at in enumerate(np.argsort([len(each) for each in changing]).tolist()):
            rows = min(len(changing[at]), room // (len(changing) - turn), _MAX_ROWS)
            tables[at], room = self._of_all(self._subjects[at], changing[at], rows, offered), room - rows
        scenarios = [self._scenarios[each] for each in offered]
        return PairChoices(
            [each.title for each in scenarios],
            len(planned),
            (offered.index(self._ends[0]), offered.index(self._ends[1])),
            [each.floor for each in scenarios],
            [_outline(scenarios), *(tables[at] for at in sorted(tables) if len(changing[at]))],
        )

    def _offered(self, planned: list[int], rows: int) -> list[int]:
        excluded = set(self._ends).union(*(each.ledger.archive.refused for each in self._subjects))
        others = [each for each in planned if each not in excluded]
        return sorted([*self._ends, *others[: min(_MAX_CELLS // max(rows, 1), _MAX_OFFERED) - 2]])

    def _of_all(self, subject: _Subject, changing: Longs, rows: int, offered: list[int]) -> PairTable:
        """Half the rows go to the largest changes of the first pair, and the rest to the widest spreads."""
        ledger, track = subject.ledger, subject.ledger.tracks[subject.ledger.archived]
        ends = [each[CLEAN] for each in self._of_ends(ledger)]
        scores = (track.most[CLEAN] - track.least[CLEAN])[changing]
        scores[largest(np.abs(ends[1] - ends[0])[changing], rows // 2)] = np.inf
        shown = np.sort(changing[largest(scores, rows)])
        figures = np.full((len(offered), len(shown)), np.nan)
        stored = [at for at, each in enumerate(offered) if each in ledger.archive]
        figures[stored] = ledger.archive.figures([offered[at] for at in stored], shown, len(ledger))
        for scenario, own in zip(self._ends, ends, strict=True):
            figures[offered.index(scenario)] = own[shown]
        names = name_column(self._collector, subject.kind, ledger, shown)
        return PairTable(subject.key, subject.title, names, figures, len(changing))


def _outline(scenarios: Sequence[Scenario]) -> PairTable:
    """Return the table of the objective and of the numeric parameters that differ."""
    parameters = [each for each in varying_parameters(scenarios) if each.is_numeric]
    names = Column("name", "Figure", ["Objective", *(each.title for each in parameters)], "text")
    rows = [[each.clean_objective for each in scenarios], *(each.cells for each in parameters)]
    return PairTable(
        "pair_scenarios", "Objective and parameters", names, np.array(rows, float).T, len(rows), True
    )
