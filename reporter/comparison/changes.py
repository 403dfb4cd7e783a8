"""What differs between the scenarios: results, inputs, and the records themselves."""

from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Doubles, Longs
from mpdit.base.arrow_buffers import from_numpy
from mpdit.reporter.comparison.collector import INPUTS, Collector
from mpdit.reporter.comparison.keys import readable
from mpdit.reporter.comparison.ledger import CLEAN, EXACT, SIDE_BY_SIDE, FigureRange, Ledger
from mpdit.reporter.comparison.scenarios import Scenario
from mpdit.reporter.model.charts import Plot, bar_chart
from mpdit.reporter.model.document import Note, Section, Sheet
from mpdit.reporter.model.pairs import SAME
from mpdit.reporter.model.tables import Column, Style, Table, cells_of
from mpdit.reporter.records.ranking import largest
from mpdit.reporter.records.texts import picked, repeated

_RESULTS = {
    ("output", "value"): ("outputs", "Changes in the outputs"),
    ("variable", "value"): ("values", "Largest changes in the plan"),
    ("constraint", "dual"): ("shadow_prices", "Largest changes in shadow prices"),
    ("constraint", "value"): ("activities", "Largest changes in constraints' activities"),
}
_INPUT_NOUNS = {"cost": "Costs", "lower": "Lower bounds", "upper": "Upper bounds"}


class Changes:
    def __init__(self, collector: Collector, scenarios: Sequence[Scenario]) -> None:
        self.collector, self.ledgers, self.scenarios = collector, collector.ledgers, scenarios
        self.is_few = len(scenarios) <= SIDE_BY_SIDE

    def sections(self) -> list[Section]:
        parts = self.collector.objective
        results = (
            [self._table("objective", "Objective by family", "family", parts, "contribution")]
            if parts
            else []
        )
        for (kind, key), (name, title) in _RESULTS.items():
            if key in self.ledgers[kind].tracks:
                results.append(self._table(name, title, kind, self.ledgers[kind], key))
        inputs = [
            self._table(f"{kind}_{key}", f"{_INPUT_NOUNS[key]} of {kind}s", kind, ledger, key)
            for kind, ledger in self.ledgers.items()
            for key in INPUTS
            if key in ledger.tracks
        ]
        planned = sum(each.objective is not None and isfinite(each.objective) for each in self.scenarios)
        same = planned > 1 and not any(table.total for table in results)
        drawn = [table for table in results if table.key != "outputs"][:2]  # outputs differ in their units
        is_full = any(ledger.is_full for ledger in self.ledgers.values())
        return [
            Section(
                "What changed in the answer",
                [Note("Nothing, in the variables and constraints that they share.")] * same,
                [chart for table in drawn if table.total for chart in _chart(table)],
                results,
            ),
            Section("What changed in the costs and bounds", tables=inputs),
            Section(
                "What only some scenarios have",
                [Note("The scenarios share so few names that only the first met are followed.", "warning")]
                * is_full,
                tables=[self._unshared(kind, ledger) for kind, ledger in self.ledgers.items()],
            ),
        ]

    def sheets(self) -> Iterator[Sheet]:
        for (kind, key), (name, _) in _RESULTS.items():
            ledger = self.ledgers[kind]
            if len(ledger) and key in ledger.tracks:
                count = len(ledger)
                columns = {
                    "kind": repeated(kind, count),
                    "name": readable(ledger.keys),
                    "figure": repeated(key, count),
                }
                for column, _, figures in self._figures(ledger, key):
                    columns[column] = from_numpy(figures[EXACT], ~np.isnan(figures[EXACT]))
                yield Sheet(name.replace("_", " "), pa.table(columns))

    def key_of(self, scenario: int) -> str:
        """Return the key of a scenario's column, with a prefix if it would clash with a built-in one."""
        name = self.scenarios[scenario].name
        return f"scenario.{name}" if name in ("kind", "name", "figure", "change", "spread") else name

    def _figures(self, ledger: Ledger, key: str) -> list[tuple[str, str, Doubles]]:
        track = ledger.tracks[key]
        if self.is_few:
            return [(self.key_of(at), self.scenarios[at].title, ledger.figures(key, at)) for at in track.kept]
        return [("least", "Least", track.least), ("most", "Most", track.most)]

    def _table(self, name: str, title: str, kind: str, ledger: Ledger, key: str) -> Table:
        track = ledger.tracks[key]
        changed = varying(track, 0.0 if key in INPUTS else SAME)

        def first(count: int) -> list[Column]:
            shown = changed[largest(track.most[CLEAN, changed] - track.least[CLEAN, changed], count)]
            figures = [(column, head, each[:, shown]) for column, head, each in self._figures(ledger, key)]
            columns = [figure_column(*each) for each in figures]
            if not self.is_few:
                columns.insert(1, self._names("least_in", track.least_in[shown]))
                columns.append(self._names("most_in", track.most_in[shown]))
            if self.is_few and len(figures) == 2:
                columns.append(
                    figure_column("change", "Change", figures[1][2] - figures[0][2], "change", bars=True)
                )
            else:
                columns.append(
                    figure_column("spread", "Spread", track.most[:, shown] - track.least[:, shown], bars=True)
                )
            return [name_column(self.collector, kind, ledger, shown), *columns]

        return Table(name, title, len(changed), first)

    def _names(self, key: str, scenarios: Any, title: str = "In") -> Column:
        return Column(key, title, [self.scenarios[each].title for each in scenarios], "text", minor=True)

    def _unshared(self, kind: str, ledger: Ledger) -> Table:
        unshared = np.flatnonzero(ledger.holders < len(ledger.scenarios))
        values = np.nan_to_num(ledger.tracks["value"].most) if "value" in ledger.tracks else None

        def first(count: int) -> list[Column]:
            shown = (
                unshared[:count]
                if values is None
                else unshared[largest(np.abs(values[CLEAN, unshared]), count)]
            )
            if self.is_few:
                names = [
                    ", ".join(each.name for at, each in enumerate(self.scenarios) if bits >> at & 1)
                    for bits in ledger.held_by[shown].tolist()
                ]
                columns = [Column("scenarios", "Only in", names, "text")]
            else:
                holders = Column("scenarios", "Scenarios", ledger.holders[shown].tolist(), "count")
                columns = [holders, self._names("first_in", ledger.first_in[shown], "First in")]
            if values is not None:
                columns.append(figure_column("most", "Highest value", ledger.tracks["value"].most[:, shown]))
            return [name_column(self.collector, kind, ledger, shown), *columns]

        return Table(f"unshared_{kind}s", f"{kind.title()}s", len(unshared), first)


def _chart(table: Table) -> list[Plot]:
    drawn = table.columns(1)[-1]
    title = f"{drawn.title} of the objective by family" if table.key == "objective" else table.title
    return bar_chart(table, drawn.key, title)


def varying(track: FigureRange, tolerance: float) -> Longs:
    """Return the places of the records whose figures differ by more than this share of their size."""
    least, most = track.least[CLEAN], track.most[CLEAN]
    allowed = tolerance * np.maximum(np.abs(least), np.abs(most)) if tolerance else 0.0
    return np.flatnonzero(most - least > allowed)


def name_column(collector: Collector, kind: str, ledger: Ledger, shown: Longs) -> Column:
    names = readable(picked(ledger.keys, shown)).to_pylist()

    def dimensions() -> dict[str, Sequence[str]]:
        families = dict.fromkeys(name.partition("[")[0] for name in names)
        if collector.by:
            return dict.fromkeys(families, collector.by)
        return {each: found for each in families if (found := collector.dimensions[kind].get(each))}

    return Column("name", kind.title(), names, "text", dimensions=dimensions)


def figure_column(
    key: str, title: str, figures: Doubles, style: Style = "number", bars: bool = False
) -> Column:
    return Column(key, title, cells_of(figures[EXACT]), style, cells_of(figures[CLEAN]), bars=bars)
