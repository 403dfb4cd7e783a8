"""Puts the report on a parametric curve together."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Doubles
from mpdit.base.arrow_buffers import from_numpy
from mpdit.base.wording import counted
from mpdit.model.curve import Curve, Interval
from mpdit.model.solution import VERDICTS
from mpdit.reporter.curve.changes import ChangeList
from mpdit.reporter.curve.movement import Parameter, movement
from mpdit.reporter.formats.report import Report
from mpdit.reporter.model.charts import Plot
from mpdit.reporter.model.document import Fact, Note, Section, Sheet, filled
from mpdit.reporter.model.tables import Column, Table, cells_of
from mpdit.reporter.model.wording import OBJECTIVE_DIGITS, figure, shortened
from mpdit.reporter.records.problem_facts import problem_fact, problem_summary

# A table of up to so many rows is shown whole, whatever `top` is.
_SHORT = 30
_NO_VERDICT = {
    "time_limit": "the time limit was reached",
    "interrupted": "the run was stopped on request",
    "stalled": "the solver found neither an optimum nor a proof that there is none",
}


def curve_report(curve: Curve, top: int | None) -> Report:
    text, parameter = movement(curve)
    changes, figures = ChangeList(curve), _figures(curve, parameter)
    listed = changes.by_point(top)

    def flat() -> pa.Table:
        columns = {key: from_numpy(values, ~np.isnan(values)) for key, values in figures.items()}
        return pa.table(
            {
                "point": from_numpy(np.arange(len(curve.t))),
                **columns,
                "change_count": from_numpy(changes.counts),
            }
        )

    return Report(
        title=curve.p.name or "parametric analysis",
        headline=_headline(curve),
        facts=[problem_fact(curve.p), *_facts(curve, parameter), Fact("Varies", text)],
        notes=_notes(curve, parameter),
        sections=filled(
            Section(
                "The curve",
                charts=_charts(curve, parameter, figures),
                tables=[_point_table(curve, parameter, figures, changes, listed)],
            ),
            Section("What changes", tables=[_change_table(curve, parameter, changes, top)]),
        ),
        summary=problem_summary(curve.p)
        | {
            "varies": curve.varies,
            "parameter": parameter
            and {"name": parameter.name, "from": parameter.first, "to": parameter.last},
            "intervals": [each._asdict() for each in curve.intervals],
            "breakpoints": curve.breakpoints.tolist(),
            **{key: getattr(curve, key) for key in ("error", "skipped", "pivots", "solve_seconds")},
            "points": [row | {"changes": own} for row, own in zip(flat().to_pylist(), listed, strict=True)],
        },
        top=top,
        flat=flat,
        flat_key=None,
        sheets=lambda: [Sheet("points", flat()), Sheet("changes", changes.table(None))],
    )


def _figures(curve: Curve, parameter: Parameter | None) -> dict[str, Doubles]:
    """Where costs vary, the plan after each point also has a value at P's costs and one at Q's."""
    t, objective, slopes = curve.t, curve.objective, np.append(curve.slopes, np.nan)[: len(curve.t)]
    figures = {
        "t": t,
        **({"parameter": parameter.at(t)} if parameter else {}),
        "objective": objective,
        "slope": slopes,
    }
    if curve.varies == "costs":
        figures |= {"p_objective": objective - t * slopes, "q_objective": objective + (1 - t) * slopes}
    return figures


def _place(t: float, parameter: Parameter | None) -> str:
    return f"t = {figure(t)}{_beside(t, parameter)}"


def _beside(t: float, parameter: Parameter | None) -> str:
    return f" ({parameter.name} = {figure(parameter.at(np.array(t)).item())})" if parameter else ""


def _headline(curve: Curve) -> Note:
    statuses = list(dict.fromkeys(each.status for each in curve.intervals))
    others = [each if each in VERDICTS else "unfinished" for each in statuses if each != "optimal"]
    if not len(curve.t):
        return Note("unfinished" if "unfinished" in others else f"{' or '.join(others)} all the way", "bad")
    count = len(curve.breakpoints) + curve.skipped
    text = counted(count, "breakpoint") if count else "no breakpoint"
    if curve.error and not curve.skipped:
        text = counted(len(curve.t), "point")
    return Note(f"{text}; partly {' and '.join(others)}", "warning") if others else Note(text, "good")


def _facts(curve: Curve, parameter: Parameter | None) -> list[Fact]:
    if not len(curve.t):
        return []
    ends = [(figure(curve.objective[k], OBJECTIVE_DIGITS), f"t = {figure(curve.t[k])}") for k in (0, -1)]
    (first, start), (last, end) = ends
    if len(curve.t) == 1:
        return [Fact("Objective", f"{first} at {start}", card=(first, f"at {start}"))]
    card = " to ".join(figure(curve.objective[k]) for k in (0, -1)), f"from {start} to {end}"
    facts = [Fact("Objective", f"from {first} at {start} to {last} at {end}", card=card)]
    if len(curve.breakpoints) and (curve.skipped or not curve.error):
        t, what = float(curve.breakpoints[0]), "plan" if curve.varies == "costs" else "prices"
        card = f"t = {figure(t)}", f"of the {what}{_beside(t, parameter)}"
        facts.append(Fact("First change", f"of the {what}, at {_place(t, parameter)}", t, card))
    return facts


def _notes(curve: Curve, parameter: Parameter | None) -> list[Note]:
    notes = [_interval_note(curve, each, parameter) for each in curve.intervals if each.status != "optimal"]
    if curve.error or curve.skipped:
        left_out = f" leave out {counted(curve.skipped, 'breakpoint')}, and" if curve.skipped else ""
        error = figure(float(Context(2, ROUND_CEILING).create_decimal(curve.error)))
        text = (
            f"The {len(curve.t):,} points{left_out} give the curve between them to within {error}. "
            "Each is exact, and lists all changes since the one before. --max-points allows more."
        )
        notes.append(Note(text, "warning"))
    assumed = (
        parameter
        and parameter.is_assumed
        and f" The figures for {parameter.name} assume that the model is linear in it."
    )
    return [*notes, Note(f"t runs from 0 at P to 1 at Q.{assumed or ''}", "aside")]


def _interval_note(curve: Curve, interval: Interval, parameter: Parameter | None) -> Note:
    start, end = (_place(t, parameter) for t in interval[:2])
    where = f"from {start} to {end}"
    if len(curve.t):
        where = (
            f"before {end}"
            if interval.start == 0 < curve.t[0]
            else f"after {start}"
            if interval.end == 1
            else where
        )
    if interval.status in VERDICTS:
        return Note(f"The problem is {interval.status} {where}.", "bad")
    return Note(f"There is no verdict {where}, since {_NO_VERDICT[interval.status]}.", "warning")


def _charts(curve: Curve, parameter: Parameter | None, figures: dict[str, Doubles]) -> list[Plot]:
    if len(curve.t) < 2:
        return []
    name, places = curve.p.objective_name, figures.get("parameter", curve.t)
    if name != curve.q.objective_name:
        name = "objective"
    labels = [_place(t, parameter) for t in curve.t.tolist()]
    optimum = _line(
        "The optimum", labels, places, curve.objective, parameter.name if parameter else "t", name
    )
    is_partial = len(curve.intervals) > 1
    charts = [replace(optimum, note="Only the part of the line with a known optimum." if is_partial else "")]
    if curve.varies == "costs" and len(curve.t) > 2:
        names = curve.p.objective_name, curve.q.objective_name
        axes = names if names[0] != names[1] else (f"{name} at P's costs", f"{name} at Q's costs")
        labels = [f"the plan after {label}" for label in labels[:-1]]
        charts.append(
            _line("The trade-off", labels, figures["p_objective"][:-1], figures["q_objective"][:-1], *axes)
        )
    return charts


def _line(title: str, labels: list[str], places: Doubles, values: Doubles, across: str, up: str) -> Plot:
    order = np.argsort(places, kind="stable")
    series = [(up, values[order])]
    return Plot(title, "lines", [labels[k] for k in order], series, across, up, places[order], marked=True)


def _point_table(
    curve: Curve,
    parameter: Parameter | None,
    figures: dict[str, Doubles],
    changes: ChangeList,
    listed: list[list[dict[str, Any]]],
) -> Table:
    main_changes = [f"{shortened(own[0]['name'], 60)} {own[0]['change']}" if own else "" for own in listed]
    unit, span = (parameter.name, parameter.last - parameter.first) if parameter else ("t", 1.0)
    columns = [
        Column("t", "t", cells_of(curve.t)),
        *([Column("parameter", parameter.name, cells_of(figures["parameter"]))] if parameter else []),
        Column("objective", "Objective", cells_of(curve.objective), "objective", main=True),
        Column("slope_per_unit", "Slope after", cells_of(figures["slope"] / span)),
        Column("change_count", "Changes", changes.counts.tolist(), "count", minor=True),
        Column("main_change", "Main change", main_changes, "text"),
    ]
    note = f"The slope is the change of the objective per unit rise of '{unit}'."
    return Table.of("points", "Points", columns, note, whole=len(curve.t) <= _SHORT)


def _change_table(curve: Curve, parameter: Parameter | None, changes: ChangeList, top: int | None) -> Table:
    rows = changes.table(top).to_pydict()
    what = "Value" if curve.varies == "costs" else "Price"
    columns = [
        Column("name", "Name", rows["name"], "text"),
        Column("t", "t", rows["t"]),
        *(
            [Column("parameter", parameter.name, cells_of(parameter.at(np.array(rows["t"]))), minor=True)]
            if parameter
            else []
        ),
        Column("change", "Change", rows["change"], "text"),
        Column("before", f"{what} before", rows["before"]),
        Column("after", f"{what} after", rows["after"], main=True),
    ]
    is_cut = len(rows["t"]) < changes.counts.sum()
    note = (
        f"Up to {counted(top or 0, 'change')} for each point; --top 0, or a workbook, has them all."
        if is_cut
        else ""
    )
    return Table.of("changes", "Changes", columns, note, whole=len(rows["t"]) <= _SHORT)
