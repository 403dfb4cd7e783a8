"""A linear program written one variable and one constraint at a time, to compare the generator's with."""

import math
from collections import defaultdict

import highspy
import pytest


class WrittenOut:
    """A record's key is its family's name and its labels by dimension."""

    def __init__(self):
        self.variables, self.constraints, self.cost = {}, {}, defaultdict(float)

    def variable(self, name, lower=0.0, upper=math.inf, cost=0.0, **labels):
        record = key(name, **labels)
        assert record not in self.variables
        self.variables[record], self.cost[record] = (lower, upper), cost
        return record

    def constraint(self, name, terms, lower=-math.inf, upper=math.inf, **labels):
        """`terms` are pairs of a coefficient and a variable."""
        row = defaultdict(float)
        for coefficient, variable in terms:
            row[variable] += coefficient
        assert key(name, **labels) not in self.constraints
        self.constraints[key(name, **labels)] = (lower, upper, {k: each for k, each in row.items() if each})

    def assert_equals(self, problem):
        other = written_out(problem)
        assert other.variables.keys() == self.variables.keys()
        assert other.constraints.keys() == self.constraints.keys()
        for record, bounds in self.variables.items():
            assert (*other.variables[record], other.cost[record]) == _near((*bounds, self.cost[record])), (
                record
            )
        for record, (lower, upper, row) in self.constraints.items():
            assert other.constraints[record][:2] == _near((lower, upper)), record
            assert other.constraints[record][2] == _near(row), record

    def minimum_by_highs(self):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        columns = {record: column for column, record in enumerate(self.variables)}
        for record, (lower, upper) in self.variables.items():
            highs.addCol(self.cost[record], lower, upper, 0, [], [])
        for lower, upper, row in self.constraints.values():
            highs.addRow(lower, upper, len(row), [columns[record] for record in row], list(row.values()))
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getInfo().objective_function_value


def key(name, **labels):
    return name, tuple(sorted(labels.items()))


def written_out(problem):
    """From the problem's table, record by record."""
    program, rows, terms = WrittenOut(), [], defaultdict(list)
    for record in problem.to_arrow().to_pylist():
        labels = {name: label for name, label in (record.get("index") or {}).items() if label is not None}
        if record["kind"] == "constraint":
            rows.append((record, labels))
        elif record["kind"] == "variable":
            variable = program.variable(
                record["name"], record["lower"], record["upper"], record["cost"], **labels
            )
            for row, value in zip(record["rows"], record["values"], strict=True):
                terms[row].append((value, variable))
    for record, labels in rows:
        program.constraint(record["name"], terms[record["id"]], record["lower"], record["upper"], **labels)
    return program


def _near(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-12)
