"""The top of a comparison: its verdicts, its best and worst objectives, and its warnings."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mpdit.base.wording import listed
from mpdit.reporter.comparison.scenarios import Scenario
from mpdit.reporter.model.document import Fact, Note
from mpdit.reporter.model.wording import OBJECTIVE_DIGITS, figure, shortened
from mpdit.reporter.solution.accuracy import Violation


def headline(scenarios: Sequence[Scenario]) -> Note:
    counts = Counter(each.verdict for each in scenarios)
    text = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    return Note(text, "good" if set(counts) == {"optimal"} else "warning")


def cautions(scenarios: Sequence[Scenario]) -> list[Note]:
    notes = []
    if relaxed := [shortened(each.name) for each in scenarios if each.relaxed]:
        notes.append(f"Integer variables were taken as continuous in {listed(relaxed)}.")
    if doubted := [each for each in scenarios if each.warning]:
        worst = max(doubted, key=lambda each: each.max_violation or 0.0)
        notes.append(f"In {shortened(worst.name)}: {worst.warning}")
        if others := [shortened(each.name) for each in doubted if each is not worst]:
            notes[-1] += f" There is a similar warning for {listed(others)}."
    return [Note(text, "warning") for text in notes]


def facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    return [*_objective_facts(scenarios), *_violation_facts(scenarios)]


def _violation_facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    """Give the largest violation of any optimum."""
    sizes = [
        (each.max_violation, each)
        for each in scenarios
        if each.max_violation is not None and each.status == "optimal"
    ]
    if not sizes:
        return []
    size, worst = max(sizes, key=lambda pair: pair[0])
    text = f"the largest is {Violation(size, worst.violated_record)} in {shortened(worst.name)}"
    return [Fact("Violation", text if size else "none")]


def _objective_facts(scenarios: Sequence[Scenario]) -> list[Fact]:
    solved = [(each.optimum, each) for each in scenarios if each.optimum is not None]
    senses = {each.sense for _, each in solved}
    if len(senses) > 1:
        return [Fact("Sense", "some scenarios minimize and others maximize")]
    solved.sort(key=lambda pair: pair[0], reverse=senses == {"maximize"})

    def fact(label: str, optimum: float, place: str, clean: float | None = None) -> Fact:
        text = figure(clean or optimum, OBJECTIVE_DIGITS)
        return Fact(label, f"{text} {place}", optimum, (text, place))

    ends = zip(("Best", "Worst"), solved[:1] + solved[1:][-1:], strict=False)
    found = [
        fact(label, optimum, f"in {shortened(each.name)}", each.clean_objective)
        for label, (optimum, each) in ends
    ]
    if len(solved) > 4:
        median = float(np.median([optimum for optimum, _ in solved]))
        found.insert(1, fact("Median", median, f"of {len(solved):,} optima"))
    return found
