"""The answer in a few sentences and two charts."""

import numpy as np

from mpdit.reporter.model.report import Note, Section
from mpdit.reporter.model.tables import Table
from mpdit.reporter.model.wording import counted, figure, shortened
from mpdit.reporter.records.states import is_at_bound
from mpdit.reporter.solution.answer import Answer
from mpdit.reporter.solution.limits import binding_table
from mpdit.reporter.solution.objective import bar_chart


def overview(answer: Answer, parts: Table, cautions: list[Note]) -> Section:
    charts = bar_chart(parts, "contribution")
    if answer.is_optimal and "dual" in answer.constraints:
        charts += bar_chart(binding_table(answer), "dual")
    sentences = [_counts(answer), _dearest_limit(answer)] if answer.is_optimal else []
    return Section("Summary", [*(Note(text) for text in sentences if text), *cautions], charts)


def _counts(answer: Answer) -> str:
    rows, columns = answer.constraints, answer.variables
    parts = []
    if len(columns):
        parts.append(f"uses {np.count_nonzero(columns['value']):,} of {counted(len(columns), 'variable')}")
    if len(rows) and "state" in rows:
        binding = np.count_nonzero(is_at_bound(rows["state"]))
        parts.append(f"is at a bound in {binding:,} of {counted(len(rows), 'constraint')}")
    return f"The plan {' and '.join(parts)}." if parts else ""


def _dearest_limit(answer: Answer) -> str:
    """Equations are mostly balances, which a planner cannot loosen, so inequalities go first."""
    rows, outline = answer.constraints, answer.solution.problem
    if "dual" not in rows or not rows["dual"].any():
        return ""
    limits = rows.where((rows["lower"] != rows["upper"]) & (rows["dual"] != 0))
    among = limits if len(limits) else rows
    dearest = among.leading(np.abs(among["dual"]), 1)
    price, gain = float(dearest["dual"][0]), 1 if outline.sense == "maximize" else -1
    return (
        f"The dearest {'limit' if len(limits) else 'equation'} is {shortened(dearest.titles()[0])}: "
        f"{'raising' if gain * price > 0 else 'lowering'} its bound of {figure(dearest['value'][0])} "
        f"{'adds' if gain > 0 else 'saves'} {figure(abs(price))} {'to' if gain > 0 else 'in'} "
        f"{shortened(outline.objective_name)} per unit, for a small move."
    )
