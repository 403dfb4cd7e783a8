import copy
import dataclasses
import pickle

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse
from hypothesis import given, settings
from strategies import problems
from table_files import essence, farm

import mpdit

DENSE = np.array([[1.0, 0, 2], [0, 3, 4]])


def test_defaults():
    problem = mpdit.Problem([1, 2, 3], DENSE)
    assert (problem.shape, problem.sense, problem.constant) == ((2, 3), "minimize", 0)
    assert [*problem.constraint_lower, *problem.constraint_upper] == [-np.inf] * 2 + [np.inf] * 2
    assert [*problem.variable_lower, *problem.variable_upper] == [0] * 3 + [np.inf] * 3
    assert problem.constraints.names.to_pylist() == ["c0", "c1"]
    assert problem.variables.names.to_pylist() == ["x0", "x1", "x2"]
    assert mpdit.Problem([1, 2]).shape == (0, 2)


@pytest.mark.parametrize("layout", ["csc", "csr", "coo", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("family", ["array", "matrix"])
def test_any_sparse_matrix_gives_the_same_columns(layout, family):
    problem = mpdit.Problem(0, getattr(scipy.sparse, f"{layout}_{family}")(DENSE.astype(int)))
    assert problem.column_starts.tolist() == [0, 1, 2, 4]
    assert problem.row_indices.tolist() == [0, 1, 0, 1]
    assert problem.coefficients.tolist() == [1, 3, 2, 4]
    assert np.array_equal(problem.matrix.toarray(), DENSE)


def test_repeated_entries_add_up_and_zeros_go():
    matrix = scipy.sparse.coo_array(([1, 2, 5, -5, 0], ([1, 1, 0, 0, 1], [0, 0, 1, 1, 1])))
    problem = mpdit.Problem(0, matrix)
    assert (problem.coefficients.tolist(), problem.column_starts.tolist()) == ([3], [0, 1, 1])


@pytest.mark.parametrize("m", [5, 200])
def test_rows_in_any_order_are_sorted_with_their_values(m):
    rows = np.random.default_rng(m).permutation(m)
    table = mpdit.Problem([1], np.ones((m, 1))).to_arrow().drop_columns(["rows", "values"])
    for name, entries in (("rows", rows), ("values", rows + 0.5)):
        table = table.append_column(name, pa.array([None] * (1 + m) + [entries.tolist()]))
    assert np.array_equal(mpdit.Problem.from_arrow(table).matrix.toarray()[:, 0], np.arange(m) + 0.5)


def test_arguments_are_copied_and_nothing_can_be_changed():
    cost, years, matrix, notes = np.ones(3), np.arange(3), scipy.sparse.csc_array(DENSE), {"a": [1]}
    problem = mpdit.Problem(cost, matrix, variable_index={"year": years}, provenance=notes)
    cost[:] = years[:] = matrix.data[:] = notes["a"][0] = 9
    assert problem == mpdit.Problem(1, DENSE, variable_index={"year": [0, 1, 2]})
    assert problem.provenance == {"a": [1]}
    with pytest.raises(ValueError, match="read-only"):
        problem.matrix.data[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.sense = "maximize"


def test_crossed_bounds_are_valid_data():
    problem = mpdit.Problem([1], variable_lower=2, variable_upper=1)
    assert (problem.variable_lower[0], problem.variable_upper[0]) == (2, 1)


def test_both_kinds_share_their_dimensions():
    problem = farm().replace(
        constraint_index=pa.table({"year": pa.array([1, 2], pa.int8()), "site": ["a", "b"]})
    )
    assert problem.constraints.index.type == problem.variables.index.type
    assert problem.constraints.index[1].as_py() == {"crop": None, "year": 2, "site": "b"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": [1, 2]}, "cost has the shape (2,), but needs (3,)"),
        ({"cost": [1, np.nan, 2]}, "variable 1 'x1' has a cost of nan"),
        ({"cost": ["1", "2", "3"]}, "cost must hold real numbers"),
        ({"cost": [1j, 0, 0]}, "cost must hold real numbers"),
        ({"matrix": [1, 2, 3]}, "needs two axes"),
        ({"matrix": [[1, 2, 3], [1]]}, "do its rows differ in length?"),
        ({"matrix": [[1, 2, np.inf]]}, "variable 2 'x2' has a coefficient of inf in constraint 0 'c0'"),
        ({"matrix": scipy.sparse.csc_array(([1], [7], [0, 1, 1, 1]), (2, 3))}, "sparse matrix is malformed"),
        ({"matrix": scipy.sparse.coo_array((2**31, 3))}, "2,147,483,648 constraints; the limit is"),
        ({"constraint_lower": [0, np.inf]}, "constraint 1 'c1' has a lower bound of inf"),
        ({"variable_upper": np.nan}, "variable 0 'x0' has an upper bound of nan"),
        ({"sense": "up"}, "use 'minimize' or 'maximize'"),
        ({"constant": np.inf}, "has a constant of inf"),
        ({"integer": [0, 2, 1]}, "integer must hold True or False"),
        ({"name": "\ud800"}, "name must be a string of Unicode text"),
        ({"variable_names": ["a"]}, "variable_names has 1 names for 3 variables"),
        ({"variable_names": ["a", None, "c"]}, "no name at position 1"),
        ({"variable_names": [1, 2, 3]}, "must be a list of strings"),
        ({"variable_index": {"k": [1]}}, "variable_index has 1 rows for 3 variables"),
        ({"variable_index": {"k": [[1], [2], [3]]}}, "a label is one string, number, date or time"),
        ({"variable_index": {"k": [1, 2, 3]}, "constraint_index": {"k": ["a", "b"]}}, "give it one type"),
        ({"variable_index": {f"d{k}": [1, 2, 3] for k in range(257)}}, "257 dimensions; the limit is 256"),
        ({"provenance": {"a": object()}}, "which JSON cannot"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(mpdit.InputError) as caught:
        mpdit.Problem(**{"cost": [1, 2, 3], "matrix": DENSE} | arguments)
    assert message in str(caught.value)


def test_replace_checks_what_changes_and_shares_the_rest():
    problem = farm()
    changed = problem.replace(cost=[1, 2, 3])
    assert (changed.cost.tolist(), problem.cost.tolist()) == ([1, 2, 3], [3, 2, -0.5])
    assert np.shares_memory(changed.coefficients, problem.coefficients)
    assert changed.replace(cost=problem.cost) == problem
    with pytest.raises(mpdit.InputError, match="has a cost of nan"):
        problem.replace(cost=np.nan)
    with pytest.raises(TypeError, match="no argument 'costs'"):
        problem.replace(costs=1)


def test_replace_can_change_the_shape():
    problem = mpdit.Problem([1, 2, 3], DENSE)
    smaller = {"matrix": DENSE[:1], "constraint_lower": 1, "constraint_upper": 2}
    assert problem.replace(**smaller) == mpdit.Problem([1, 2, 3], **smaller)
    with pytest.raises(mpdit.InputError, match="constraint_lower has the shape"):
        problem.replace(matrix=DENSE[:1])


@pytest.mark.parametrize(
    "change",
    [
        {"cost": 1},
        {"matrix": DENSE},
        {"sense": "minimize"},
        {"constant": 0},
        {"integer": True},
        {"constraint_lower": 0},
        {"constraint_upper": 9},
        {"variable_lower": -1},
        {"variable_upper": 9},
    ],
    ids=lambda change: next(iter(change)),
)
def test_all_that_changes_the_answer_changes_the_fingerprint(change):
    assert farm().replace(**change).fingerprint != farm().fingerprint
    assert farm().replace(**change) != farm()


def test_names_and_the_sign_of_zero_leave_the_fingerprint():
    renamed = farm().replace(name="b", variable_names="y", variable_index=None, variable_lower=-0.0)
    assert renamed.fingerprint == farm().fingerprint
    assert renamed != farm()


@settings(max_examples=25)
@given(problems(labels=True))
def test_pickles_copies_and_tables_keep_a_problem_whole_and_read_only(problem):
    for other in (
        pickle.loads(pickle.dumps(problem)),
        copy.deepcopy(problem),
        mpdit.Problem.from_arrow(problem.to_arrow()),
    ):
        assert essence(other) == essence(problem)
        assert not (other.cost.flags.writeable or other.coefficients.flags.writeable)
