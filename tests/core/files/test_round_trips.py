import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from hypothesis import given, settings
from strategies import problems, solutions
from table_files import CONTAINERS, essence, farm, farm_solution, round_trip, stored

import mpdit


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@settings(max_examples=30)
@given(problem=problems(labels=True))
def test_any_problem_survives_and_gives_the_same_bytes_again(problem, folder):
    for container in CONTAINERS:
        copy = round_trip(problem, container, folder)
        assert essence(copy) == essence(problem)
        assert stored(copy, container, folder) == stored(problem, container, folder)


@settings(max_examples=30)
@given(solution=solutions())
def test_any_solution_survives(solution, folder):
    for container in CONTAINERS:
        assert essence(round_trip(solution, container, folder)) == essence(solution)


@pytest.mark.parametrize("container", CONTAINERS)
def test_bytes_do_not_depend_on_how_the_problem_was_made(container, folder):
    problem = farm().replace(provenance={"a": 1, "b": 2})
    table = problem.to_arrow().take(list(range(6)))
    table = table.set_column(1, "id", table["id"].cast(pa.int64()))
    other = mpdit.Problem.from_arrow(pa.Table.from_batches(table.to_batches(max_chunksize=4))).replace(
        matrix=scipy.sparse.coo_array(problem.matrix),
        variable_names=pa.array(["unused", "area", "area", "buy"])[1:],
        provenance={"b": 2, "a": 1},
    )
    assert stored(other, container, folder) == stored(problem, container, folder)


def test_labels_and_matrix_survive_several_row_groups(folder):
    n = 600_000
    zones = pa.DictionaryArray.from_arrays(np.arange(n) * 3 // n, ["north", "east", "south"])
    problem = mpdit.Problem(
        np.arange(n), scipy.sparse.eye_array(2, n, k=n - 2), variable_index={"zone": zones}
    )
    assert round_trip(problem, "parquet", folder) == problem
    assert pq.read_metadata(folder / "stored.lp.parquet").num_row_groups > 1


@pytest.mark.parametrize("container", CONTAINERS)
def test_the_most_dimensions_survive(container, folder):
    problem = mpdit.Problem([1], variable_index={f"d{k}": ["a"] for k in range(256)})
    assert round_trip(problem, container, folder) == problem


def test_an_arrow_file_is_mapped_and_outlives_its_replacement(tmp_path):
    path = tmp_path / "wide.lp.arrow"
    problem = mpdit.Problem(np.ones(1000), np.ones((100, 1000)))
    mpdit.write_problem(problem, path)
    before = pa.total_allocated_bytes()
    mapped = mpdit.read_problem(path)
    assert pa.total_allocated_bytes() - before < problem.coefficients.nbytes / 100
    assert not mapped.coefficients.flags.owndata
    mpdit.write_problem(farm(), path)
    assert mapped == problem


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("ids", [[7, 30, -5, 0, 10, 20], [7, 2**40, -5, 0, 10, 20]])
def test_a_problem_and_its_solution_keep_the_ids_and_the_order_of_their_source(ids, container, folder):
    records = farm().to_arrow().to_pylist()
    new_ids = {0: ids[2], 1: ids[1]}
    for record in records[1:3]:
        record["id"] = new_ids[record["id"]]
    for record, new_id in zip([records[0], *records[3:]], [ids[0], *ids[3:]], strict=True):
        record["id"], record["rows"] = new_id, record["rows"] and [new_ids[row] for row in record["rows"]]
    source = pa.Table.from_pylist(records).take([5, 2, 3, 0, 4, 1])
    problem = mpdit.Problem.from_arrow(source).replace(constant=1)
    again = round_trip(problem, container, folder)
    assert again == problem
    keys = ["kind", "id", "name", "rows"]
    assert again.to_arrow().select(keys).to_pylist() == source.select(keys).to_pylist()
    solution = farm_solution(problem)

    copy = round_trip(solution, container, folder)
    assert essence(copy) == essence(solution)
    table = copy.to_arrow()
    assert (
        table.select(["kind", "id", "name"]).to_pylist() == source.select(["kind", "id", "name"]).to_pylist()
    )
    assert table["value"].to_pylist() == [0.5, 6, 2.5, 11.75, 1.5, 4]


def test_a_kind_whose_count_changes_is_numbered_afresh():
    table = farm().to_arrow()
    source = table.set_column(1, "id", pa.array([0, 0, 1, 10, 20, 30])).take([5, 2, 3, 0, 4, 1])
    problem = mpdit.Problem.from_arrow(source).replace(
        matrix=[[1, 2, 3]], constraint_lower=0, constraint_upper=1, constraint_names=None
    )
    assert problem.to_arrow()["id"].to_pylist() == [0, 0, 10, 20, 30]
    assert mpdit.Problem.from_arrow(problem.to_arrow()) == problem


def test_a_problem_flows_through_a_real_pipe(folder):
    script = "import mpdit; mpdit.write_problem(mpdit.read_problem('-'), '-')"
    data = stored(farm(), "stream", folder)
    run = subprocess.run(
        [sys.executable, "-c", script], input=data, capture_output=True, cwd=folder, check=True
    )
    assert run.stdout == data


def test_reading_imports_neither_scipy_nor_pandas(tmp_path):
    for container in ("parquet", "arrow"):
        stored(farm(), container, tmp_path)
        stored(farm_solution(), container, tmp_path)
    script = """
import sys, mpdit
for container in ("parquet", "arrow"):
    mpdit.read_problem(f"stored.lp.{container}"), mpdit.read_solution(f"stored.sol.{container}")
print(sorted({"scipy", "pandas"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert (run.stdout, run.stderr) == ("[]\n", "")
