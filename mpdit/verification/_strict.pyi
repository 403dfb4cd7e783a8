from mpdit.base.arrays import Doubles
from mpdit.model.problem import Problem
from mpdit.verification.cleaning import Columns, Rows
from mpdit.verification.terms import Worst

def absolute_violations(problem: Problem, rows: Rows) -> tuple[Worst, Worst, bool]: ...
def row_allowances(problem: Problem, rows: Rows, is_for_every_row: bool = False) -> Doubles: ...
def complementary_prices(
    problem: Problem, rows: Rows, allowances: Doubles, y: Doubles, sign: float
) -> Doubles | None: ...
def reduced_cost_signs(problem: Problem, x: Doubles) -> tuple[Doubles, Doubles]: ...
def largest_gap_term(
    problem: Problem, rows: Rows, allowances: Doubles, columns: Columns
) -> tuple[Worst, float]: ...
def misstated_reduced_costs(
    problem: Problem, columns: Columns, lower: Doubles, upper: Doubles, z: Doubles, sign: float
) -> Doubles | None: ...
def gross_errors(
    problem: Problem,
    rows: Rows,
    columns: Columns,
    lower: Doubles,
    upper: Doubles,
    gross: float,
    offset: float = 0,
    z: Doubles | None = None,
) -> Doubles | None: ...
