"""Puts a comparison together."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrow_buffers import from_numpy
from mpdit.base.errors import InputError
from mpdit.base.paths import FileOrPath, FilePath
from mpdit.base.wording import counted, listed, quoted
from mpdit.io.storage.locations import as_path, is_file_or_path
from mpdit.model.solution import Solution
from mpdit.reporter.comparison.changes import Changes
from mpdit.reporter.comparison.collector import Collector
from mpdit.reporter.comparison.header import cautions, facts, headline
from mpdit.reporter.comparison.pair import Pair
from mpdit.reporter.comparison.scenario_table import scenario_section, scenario_table
from mpdit.reporter.comparison.scenarios import BestAndWorst, Scenario
from mpdit.reporter.formats.report import Report
from mpdit.reporter.model.document import DEFAULT_TOP, Fact, Section, Sheet, filled, row_limit
from mpdit.reporter.model.source_names import distinct_names, numbered_repeats
from mpdit.reporter.records.selection import Selection, Words, check_dimension, words
from mpdit.reporter.records.texts import strings
from mpdit.reporter.solution.answer import Answer, loaded
from mpdit.reporter.solution.exports import stacked
from mpdit.reporter.solution.verdict import NOT_STRICT_OPTIMUM

Source = Solution | FileOrPath | None


@np.errstate(all="ignore")
def compare(
    solutions: Iterable[Source] | Mapping[str, Source],
    *,
    parameters: Mapping[str, Mapping[str, Any]] | None = None,
    family: Words = None,
    name: Words = None,
    where: Mapping[str, Any] | None = None,
    by: Words = None,
    top: int | None = DEFAULT_TOP,
) -> Report:
    """Compare solutions or their files, which are read one at a time.

    A mapping names the scenarios; else they are named after their files, or numbered. None stands for a
    scenario that has no solution. `parameters` gives each scenario's, by its name, in place of those that its
    problem records. The other arguments are those of `report`.
    """
    if is_file_or_path(solutions) or isinstance(solutions, Solution) or not isinstance(solutions, Iterable):
        raise InputError("compare takes a list or a mapping of solutions; for a single one, use report")
    top, selection = row_limit(top), Selection.of(family, name, where)
    collector = Collector(words(by), has_constant=not selection)
    ends = BestAndWorst()
    scenarios = _collected(solutions, selection, collector, ends)
    for key, given in (parameters or {}).items():
        if str(key) not in scenarios:
            raise InputError(f"there are parameters for {quoted(key)}, but no scenario is called that")
        if not isinstance(given, Mapping):
            raise InputError(f"the parameters of {quoted(key)} must map names to values: {quoted(given)}")
        scenarios[str(key)].parameters = given

    rows = list(scenarios.values())
    changes = Changes(collector, rows)
    chosen = [Fact("Selected", str(selection))] if selection else []
    chosen += [Fact("Summed by", listed(collector.by))] if collector.by else []

    def pair() -> list[Section]:
        if len(rows) <= 2 or len(set(ends.places)) < 2:
            return []
        return [Pair(collector, rows, (ends.places[0], ends.places[1])).section()]

    # A few scenarios stand side by side in every table, so only their page adds the pair.
    return Report(
        title=f"Comparison of {counted(len(rows), 'scenario')}",
        headline=headline(rows),
        facts=facts(rows) + chosen,
        notes=cautions(rows),
        sections=filled(
            scenario_section(rows, changes.is_few), *([] if changes.is_few else pair()), *changes.sections()
        ),
        details=pair if changes.is_few else tuple,
        summary={"scenarios": [each.summary() for each in rows]},
        top=top,
        flat=lambda: _side_by_side(changes) if changes.is_few else scenario_table(rows),
        flat_key="records" if changes.is_few else None,
        sheets=lambda: [Sheet("scenarios", scenario_table(rows)), *changes.sheets()],
    )


def _collected(
    solutions: Iterable[Source] | Mapping[str, Source],
    selection: Selection,
    collector: Collector,
    ends: BestAndWorst,
) -> dict[str, Scenario]:
    scenarios: list[Scenario] = []
    paths: dict[int, FilePath] = {}
    whole = None
    faults: dict[tuple[str, ...], InputError] = {}
    for at, source in enumerate(solutions.values() if isinstance(solutions, Mapping) else solutions):
        if source is None:
            scenarios.append(Scenario())
            continue
        is_first, whole = whole is None, Answer.of(loaded(source))
        if is_first or faults:  # a choice is at fault if no scenario has it
            faults = {
                key: each
                for key, each in selection.faults(whole.reported).items()
                if is_first or key in faults
            }
        scenarios.append(Scenario.of(whole.solution))
        ends.add(at, scenarios[-1])
        collector.add(at, whole.selected(selection), ends.places)
        if not isinstance(source, Solution):
            paths[at] = as_path(source)
    collector.close()
    if not scenarios:
        raise InputError("there is no solution to compare")
    for fault in faults.values():
        raise fault
    if whole is not None and (selection or collector.by) and not any(map(len, collector.ledgers.values())):
        for dimension in collector.by:
            check_dimension(dimension, whole.reported)
        raise selection.nothing_found(*collector.by)

    of_files = dict(zip(paths, distinct_names(list(paths.values())), strict=True))
    names = (
        map(str, solutions)
        if isinstance(solutions, Mapping)
        else (of_files.get(at, str(at + 1)) for at in range(len(scenarios)))
    )
    for scenario, name in zip(scenarios, numbered_repeats(list(names)), strict=True):
        scenario.name = name
    return {each.name: each for each in scenarios}


def _side_by_side(changes: Changes) -> pa.Table:
    """Return a row for the objective and each record. A column's name marks a scenario without an optimum."""
    objective = {"kind": strings(["objective"]), "name": strings(["objective"]), "figure": strings(["value"])}
    titles = list(objective)
    for at, each in enumerate(changes.scenarios):
        key, is_there = changes.key_of(at), np.array([each.objective is not None])
        objective[key] = from_numpy(np.array([each.objective or 0.0]), is_there)
        titles.append(key if each.status == "optimal" else f"{key} ({each.status})")
    parts = [pa.table(objective), *_strictness(changes), *(sheet.table for sheet in changes.sheets())]
    return stacked(parts).rename_columns(titles)


def _strictness(changes: Changes) -> list[pa.Table]:
    """Return a row of 1 and 0 for the verdicts that are strict and are not, if any optimum is not."""
    if not any(each.verdict == NOT_STRICT_OPTIMUM for each in changes.scenarios):
        return []
    row = {"kind": strings(["objective"]), "name": strings(["objective"]), "figure": strings(["strict"])}
    for at, each in enumerate(changes.scenarios):
        row[changes.key_of(at)] = from_numpy(
            np.array([each.strict or 0], float), np.array([each.strict is not None])
        )
    return [pa.table(row)]
