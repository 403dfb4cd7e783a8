"""Why there is no optimum: what conflicts if it is infeasible, and what runs away if it is unbounded."""

import numpy as np

from mpdit.base.arrays import Doubles
from mpdit.base.wording import counted, listed
from mpdit.model.solution import CONFLICT_WORDS, Codes
from mpdit.reporter.model.charts import bar_chart
from mpdit.reporter.model.document import DEFAULT_TOP, Note, Section
from mpdit.reporter.model.tables import Column, Table
from mpdit.reporter.model.wording import figure
from mpdit.reporter.records.listing import Field, derived, figure_column, listing
from mpdit.reporter.records.records import Records
from mpdit.reporter.solution.answer import Answer
from mpdit.reporter.solution.relaxation import SUBJECTS, family_title, relaxation_sections

_LOWER, _UPPER, _BOTH = map(CONFLICT_WORDS.index, ("lower", "upper", "both"))
# An entry of a ray below this share of the largest is rounding.
_NEGLIGIBLE = 1e-9
_PART = Note("Only the selected part is listed; what is said here holds for the whole.", "warning")
_EXPLAIN = "'mpdit solve --explain' finds a small conflict, and the least relaxation that makes it feasible."


def infeasibility(answer: Answer, is_selected: bool) -> list[Section]:
    kinds = answer.constraints, answer.variables
    crossed = [_crossed(records) for records in kinds]
    notes, tables = [], list(crossed)
    if count := sum(table.total for table in crossed):
        notes.append(f"In {counted(count, 'place')}, a lower bound is above the upper one.")
    if (why := answer.solution.explanation) is not None:
        tables += _conflicts([records.where(records["conflict"] != 0) for records in kinds])
        of_variables = why.variable_conflict[~answer.solution.problem.variables.is_output]
        if why.constraint_conflict.any() or of_variables.any():
            members_named = _both_kinds(why.constraint_conflict, of_variables)
            notes.append(
                f"The bounds of {members_named} cannot all hold. "
                + (
                    "The conflict is irreducible: without any one of its bounds, the rest can hold."
                    if why.irreducible
                    else "The conflict is not proved irreducible, so a part of it may be enough."
                )
            )
    elif "ray" in answer.constraints:
        members = _members(answer.constraints)
        tables += _conflicts([members.adding(conflict=np.where(members.exact["ray"] > 0, _LOWER, _UPPER))])
        is_one = len(members) == 1 and not is_selected
        subject = "This constraint asks" if is_one else "Weighted and added up, these constraints ask"
        notes += [f"{subject} for what the variables' bounds rule out.", _EXPLAIN]
    elif not count:
        notes.append(_EXPLAIN)
    caution = [_PART] if is_selected else []
    return [
        *relaxation_sections(answer, caution),
        Section("Why it is infeasible", [*caution, *map(Note, notes)], tables=tables),
    ]


def unboundedness(answer: Answer, is_selected: bool) -> list[Section]:
    if "ray" not in answer.variables:
        return []
    members, outline = _members(answer.variables), answer.solution.problem
    step = float(outline.cost @ members.exact["ray"])
    fields: list[Field] = [
        lambda shown: figure_column(shown, "ray", "Move per step", bars=True),
        *("lower", "upper", "cost"),
        derived("gain", "Objective per step", lambda each: each("cost") * each("ray"), style="change"),
    ]
    if "value" in members:
        fields.append(lambda shown: figure_column(shown, "value", "Starting at"))
    table = listing("runaway", "Variables that run away", members, np.abs(members["ray"]), fields)
    note = (
        f"Moving these variables together breaks no constraint, however far they go, and each step "
        f"{'raises' if step > 0 else 'lowers'} {outline.objective_name} by {figure(abs(step))}. Look "
        "among them for a missing bound or constraint, or a cost with the wrong sign."
    )
    charts = bar_chart(table, "ray", "Move per step")
    return [
        Section("Why it is unbounded", [_PART, Note(note)] if is_selected else [Note(note)], charts, [table])
    ]


def _both_kinds(constraints: Codes, variables: Codes) -> str:
    counts = {"constraint": int(np.count_nonzero(constraints)), "variable": int(np.count_nonzero(variables))}
    return listed([counted(count, noun) for noun, count in counts.items() if count])


def _members(records: Records) -> Records:
    return records.where(np.abs(records["ray"]) > _NEGLIGIBLE * np.abs(records.exact["ray"]).max(initial=0.0))


def _crossed(records: Records) -> Table:
    crossed = records.where(records["lower"] > records["upper"])
    title = f"{records.kind.title()}s with crossed bounds"
    return listing(
        f"crossed_{records.kind}s", title, crossed, crossed["lower"] - crossed["upper"], ["lower", "upper"]
    )


def _conflicts(kinds: list[Records]) -> list[Table]:
    return [*_conflicting_families(kinds), *map(_conflict, kinds)]


def _conflicting_families(kinds: list[Records]) -> list[Table]:
    """Sum up a large conflict by family, since one family would hide the few records that it opposes."""
    rows = []
    for records in kinds:
        families = sorted(
            records.families(), key=lambda each: -np.maximum(_proof_scores(each.records), 0).sum()
        )
        for family in families:
            leader = family.records.leading(_proof_scores(family.records), 1)
            rows.append(
                (family_title(family), len(family.records), leader.titles()[0], _demands(leader).cells[0])
            )
    if len(rows) < 2 or sum(map(len, kinds)) <= DEFAULT_TOP:
        return []
    names, counts, leaders, demands = zip(*rows, strict=True)
    columns = [
        Column("name", "Family", names, "text"),
        Column("records", "In conflict", counts, "count"),
        Column("leader", "Such as", leaders, "text"),
        Column("demand", "Must be", demands, "text"),
    ]
    return [Table.of("conflicting_families", "The conflict by family", columns)]


def _proof_scores(records: Records) -> Doubles:
    """Score records by weight × bound, which no choice of units changes. Bounds of zero rank last."""
    bound = np.abs(np.where(records["conflict"] == _UPPER, records["upper"], records["lower"]))
    weight = np.abs(records["ray"]) if "ray" in records else np.ones(len(records))
    return np.where(bound * weight > 0, bound * weight, -1 / weight)


def _demands(records: Records) -> Column:
    sides = zip(*(records[key].tolist() for key in ("conflict", "lower", "upper")), strict=True)
    return Column("demand", "Must be", [_demand(*each) for each in sides], "text")


def _conflict(records: Records) -> Table:
    fields: list[Field] = [_demands]
    if "ray" in records:
        fields.append(lambda shown: figure_column(shown, "ray", "Weight in the proof"))
    return listing(
        f"conflicting_{records.kind}s",
        f"{SUBJECTS[records.kind]} in conflict",
        records,
        _proof_scores(records),
        fields,
        main="demand",
        note="Ranked by weight times bound." if "ray" in records else "",
    )


def _demand(side: int, lower: float, upper: float) -> str:
    if side == _BOTH:
        return f"exactly {figure(lower)}" if lower == upper else f"from {figure(lower)} to {figure(upper)}"
    return f"at least {figure(lower)}" if side == _LOWER else f"at most {figure(upper)}"
