"""Sizes, ranges and warnings for a problem."""

import numpy as np
import pytest
import reports
import scipy.sparse
from reports import read_json, rows_of

import mpdit
from mpdit.reporter import info
from mpdit.reporter.model.charts import HeatMap, Sparsity


def warnings_of(problem):
    return {each["check"]: each["records"] for each in read_json(info(problem))["warnings"]}


def sound(**changes):
    return mpdit.Problem([1, 2], [[1, 2], [3, -4]], constraint_upper=[5, 6]).replace(**changes)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"variable_upper": [1e10, 9e8]}, {"huge_variable_bounds": ["x0"]}),
        ({"constraint_lower": [None, -1e30]}, {"huge_constraint_bounds": ["c1"]}),
        ({"variable_upper": [1, -1]}, {"crossed_variable_bounds": ["x1"]}),
        ({"constraint_lower": [6, 6]}, {"crossed_constraint_bounds": ["c0"]}),
        ({"matrix": [[1, -1e-12], [3e9, 4]]}, {"tiny_coefficients": ["x1"], "huge_coefficients": ["x0"]}),
        ({"cost": [-1e-9, 1e9]}, {"tiny_costs": ["x0"], "huge_costs": ["x1"]}),
        ({"matrix": [[0, 0], [3, 4]]}, {"empty_rows": ["c0"]}),
        ({"matrix": [[0, 0], [3, 4]], "constraint_lower": 1}, {"impossible_rows": ["c0"]}),
        ({"constraint_upper": [5, None]}, {"free_rows": ["c1"]}),
        ({"matrix": [[0.1, 0.7], [-0.3, -2.1]]}, {"duplicate_rows": ["c1"]}),
        ({"matrix": [[0.1, 0.7], [0.1, 0.7000001]]}, {}),
        (
            {"integer": True, "variable_lower": 0.2, "variable_upper": [0.8, 1]},
            {"impossible_integers": ["x0"]},
        ),
    ],
)
def test_each_warning_names_its_records(changes, expected):
    assert warnings_of(sound(**changes)) == expected


@pytest.mark.parametrize(("sense", "check"), [("minimize", "empty_columns"), ("maximize", "runaway_columns")])
def test_a_variable_in_no_constraint(sense, check):
    assert warnings_of(mpdit.Problem([1, 1], [[1, 0]], constraint_upper=1, sense=sense)) == {check: ["x1"]}


def test_a_dense_column_and_the_place_of_a_coefficient():
    matrix = np.hstack([np.eye(150), np.ones((150, 1))])
    matrix[70, 150] = 1e-10
    problem = mpdit.Problem(np.ones(151), matrix, constraint_upper=1)
    assert rows_of(info(problem), "dense_columns") == [{"name": "x150", "nonzeros": 150}]
    assert rows_of(info(problem), "tiny_coefficients") == [
        {"name": "x150", "constraint": "c70", "coefficient": 1e-10}
    ]


@pytest.mark.parametrize("seed", range(5))
def test_duplicates_are_the_pairs_of_rank_one(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-1, 3, (40, 3)) * rng.choice([1, -0.1, 7.3], (40, 1))
    filled = [row for row in range(40) if matrix[row].any()]
    expected = {}
    for row in filled:
        first = next(other for other in filled if np.linalg.matrix_rank(matrix[[other, row]], 1e-9) == 1)
        expected |= {f"c{row}": f"c{first}"} if first < row else {}
    rows = rows_of(info(mpdit.Problem(np.ones(3), matrix, constraint_upper=1), top=0), "duplicate_rows")
    assert {row["name"]: row["duplicate_of"] for row in rows} == expected


def test_sizes_ranges_and_the_picture_are_those_of_the_matrix():
    problem = reports.generated("aez", cells=20).problem
    made, matrix = info(problem), scipy.sparse.csr_array(problem.matrix)
    data = read_json(made)
    names = {
        "constraint": problem.constraints.names.to_pylist(),
        "variable": problem.variables.names.to_pylist(),
    }
    rows, columns = np.array(names["constraint"]), np.array(names["variable"])
    assert (data["constraints"], data["variables"], data["nonzeros"]) == (*matrix.shape, matrix.nnz)
    sizes = np.abs(matrix.data)
    assert data["ranges"]["coefficients"] == {
        "count": matrix.nnz,
        "smallest": sizes.min(),
        "largest": sizes.max(),
    }
    for family in data["families"]:
        part = (
            matrix[rows == family["name"]]
            if family["kind"] == "constraint"
            else matrix[:, columns == family["name"]]
        )
        assert (family["records"], family["nonzeros"]) == (
            names[family["kind"]].count(family["name"]),
            part.nnz,
        )

    charts = {type(chart): chart for section in made.details() for chart in section.charts}
    assert charts[Sparsity].counts.sum() == matrix.nnz
    blocks = charts[HeatMap]
    expected = [
        [matrix[rows == row][:, columns == column].nnz for column in blocks.columns] for row in blocks.rows
    ]
    assert np.nan_to_num(blocks.values).tolist() == expected
