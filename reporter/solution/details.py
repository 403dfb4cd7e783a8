"""What only the page has room for: a section for each family, and the course of the run."""

from collections.abc import Iterator, Sequence

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.model.solution import Solution
from mpdit.reporter.model.charts import Plot
from mpdit.reporter.model.document import Note, Section
from mpdit.reporter.records.listing import BOUND_RANGE, COST_RANGE, VALUE_FIELDS, Field, listing
from mpdit.reporter.records.records import Family
from mpdit.reporter.solution.answer import Answer
from mpdit.reporter.solution.family_charts import family_charts
from mpdit.reporter.solution.row_bounds import reduced_cost_fields

_MAX_ITERATIONS = 2_000


def family_sections(answer: Answer) -> Iterator[Section]:
    for records in answer.kinds:
        if "value" in records:
            for place, family in enumerate(records.families()):
                yield _family_section(family, f"{records.kind}s_{place}", answer)


def convergence(solution: Solution) -> list[Section]:
    log = solution.log[:: len(solution.log) // _MAX_ITERATIONS + 1]
    if len(log) < 2:
        return []

    is_simplex = solution.pivots > 0 and solution.iterations == 0

    def figures(key: str) -> Doubles:
        return np.array([getattr(line, key) for line in log], float)

    def plot(title: str, keys: tuple[str, ...], logarithmic: bool) -> Plot:
        series = [(key.replace("_", " "), figures(key)) for key in keys]
        labels = [str(line.iteration) for line in log]
        return Plot(
            title,
            "lines",
            labels,
            series,
            "pivot" if is_simplex else "iteration",
            "",
            figures("iteration"),
            logarithmic,
        )

    if is_simplex:  # its errors are mostly exactly zero, and its steps have no length
        charts = [plot("Objective", ("primal_objective",), False)]
    else:
        charts = [
            plot("Errors", ("primal_error", "dual_error", "gap"), True),
            plot("Step lengths", ("primal_step", "dual_step"), False),
        ]
    note = Note("How the solver closed in on the answer.", "aside")
    return [Section("Convergence", [note], charts, group="Run")]


def _family_section(family: Family, key: str, answer: Answer) -> Section:
    records = family.records
    prices: Sequence[Field] = ()
    if answer.has_prices:
        prices = ["dual"] if records.kind == "constraint" else reduced_cost_fields(answer.constraints)
    is_priced = records.kind == "constraint" and answer.has_prices and records["dual"].any()
    measure = "dual" if is_priced else "value"
    dimensions = [] if family.is_mixed else [records.dimension(name) for name in records.labels]
    table = listing(
        key,
        f"By {'shadow price' if is_priced else 'size'}",
        records,
        np.abs(records[measure]),
        [*VALUE_FIELDS, *prices, *COST_RANGE, *BOUND_RANGE],
        bars=measure,
        apart=not family.is_mixed,
    )
    title = family.name if not family.is_mixed else "the others" if family.name.startswith("other") else "all"
    charts = family_charts(records, measure, dimensions)
    return Section(title, charts=charts, tables=[table], group=f"{records.kind.title()}s")
