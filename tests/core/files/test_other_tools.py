"""Tables as DuckDB, Polars, pandas and plain pyarrow leave them."""

import json
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from table_files import essence, farm, farm_solution, functions, piped, stored, with_cell, with_column

import mpdit


def by_duckdb(source, target):
    duckdb.sql(f"COPY (FROM read_parquet('{source}') ORDER BY name, id DESC) TO '{target}' (FORMAT parquet)")


def by_pandas(source, target):
    pd.read_parquet(source).iloc[[3, 1, 0, 5, 4, 2]].to_parquet(target)


def backwards(frame):
    """Not `reverse`, on which Polars 1.33 panics if a struct has nulls and is in several pieces."""
    return frame[list(range(len(frame)))[::-1]]


def encoded(strings):
    def rewrite(source, target):
        encodings = dict.fromkeys(["kind", "name", "sense", "status"], strings) | {
            "cost": "BYTE_STREAM_SPLIT"
        }
        pq.write_table(
            pq.read_table(source),
            target,
            use_dictionary=False,
            column_encoding=encodings,
            data_page_version="2.0",
        )

    return rewrite


REWRITES = {
    "duckdb v2": (
        "parquet",
        lambda a, b: duckdb.sql(
            f"COPY (FROM read_parquet('{a}')) TO '{b}' (FORMAT parquet, PARQUET_VERSION v2)"
        ),
    ),
    **{name: ("parquet", encoded(name)) for name in ("PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY")},
    "duckdb": ("parquet", by_duckdb),
    "pandas": ("parquet", by_pandas),
    "polars parquet": ("parquet", lambda a, b: backwards(pl.read_parquet(a)).write_parquet(b)),
    "polars file": ("arrow", lambda a, b: backwards(pl.read_ipc(a)).write_ipc(b, compression="zstd")),
    "polars stream": ("stream", lambda a, b: backwards(pl.read_ipc_stream(a)).write_ipc_stream(b)),
    "polars categories": (
        "arrow",
        lambda a, b: backwards(pl.read_ipc(a)).cast({pl.String: pl.Categorical}).write_ipc(b),
    ),
    "pyarrow groups": ("parquet", lambda a, b: pq.write_table(pq.read_table(a), b, row_group_size=1)),
    "pyarrow feather": (
        "arrow",
        lambda a, b: pa.feather.write_feather(pa.ipc.open_file(a).read_all(), b, chunksize=2),
    ),
}


@pytest.mark.parametrize("make", [farm, farm_solution])
@pytest.mark.parametrize("tool", REWRITES)
def test_a_rewritten_file_says_the_same(make, tool, tmp_path):
    content, (container, rewrite) = make(), REWRITES[tool]
    source, target = tmp_path / "source", tmp_path / "target"
    source.write_bytes(stored(content, container, tmp_path))
    rewrite(source, target)
    copy = functions(content)[1](target)

    in_footer = {"name", "provenance", "fingerprint", "errors", "iterations", "method", "log"}
    found, expected = essence(copy), essence(content)
    for key in expected.keys() - in_footer - {"variables"}:
        assert found[key] == expected[key], key
    assert found["variables"].names.to_pylist() == ["area", "area", "buy"]
    assert found["variables"].index.to_pylist() == farm().variables.index.to_pylist()


def test_a_problem_reordered_and_edited_in_sql(tmp_path):
    mpdit.write_problem(farm(), tmp_path / "farm.lp.parquet")
    query = f"""
        SELECT upper(kind) AS KIND, 10 * id::BIGINT AS Id, name, upper(sense) AS sense, lower, upper,
               (2 * cost)::DECIMAL(9, 2) AS cost, list_reverse([10 * r FOR r IN rows]) AS rows,
               list_reverse("values") AS "values", 'note' AS remark
        FROM '{tmp_path}/farm.lp.parquet' WHERE index.crop IS DISTINCT FROM 'beans'
        UNION ALL BY NAME SELECT 'constraint' AS kind, 5 AS id, 'labour' AS name, 1 AS lower
        UNION ALL BY NAME SELECT 'variable' AS kind, 7 AS id, [10, 5] AS rows, [0.25, 8] AS "values"
        ORDER BY name DESC
    """
    duckdb.sql(f"COPY ({query}) TO '{tmp_path}/edited.lp.parquet'")
    expected = mpdit.Problem(
        [6, 0, -1],
        [[1, 0, 0], [0, 8, 0], [2, 0.25, -1]],
        constraint_lower=[None, 1, None],
        constraint_upper=[4, None, 6],
        variable_lower=[0, None, 0],
        variable_upper=[3, None, 0.5],
        sense="maximize",
        constant=3,
        objective_name="profit",
        constraint_names=["land", "labour", "water"],
        variable_names=["area", "x7", "buy"],
    )
    assert mpdit.read_problem(tmp_path / "edited.lp.parquet") == expected
    assert mpdit.Problem.from_arrow(duckdb.sql(query)) == expected


@pytest.mark.parametrize("container", ["parquet", "arrow", "stream"])
def test_a_file_edited_by_pyarrow_keeps_its_footer_and_reads(container, tmp_path):
    source, sink = pa.py_buffer(stored(farm(), container, tmp_path)), pa.BufferOutputStream()
    if container == "parquet":
        pq.write_table(with_cell(pq.read_table(source), "cost", 3, 9), sink)
    else:
        kind = "file" if container == "arrow" else "stream"
        table = with_cell(getattr(pa.ipc, f"open_{kind}")(source).read_all(), "cost", 3, 9)
        with getattr(pa.ipc, f"new_{kind}")(sink, table.schema) as writer:
            writer.write_table(table)
    assert essence(piped(sink.getvalue(), mpdit.read_problem)) == essence(farm().replace(cost=[9, 2, -0.5]))


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ("kind", pa.large_string()),
        ("kind", pa.string_view()),
        ("kind", pa.dictionary(pa.uint8(), pa.string())),
        ("name", pa.string_view()),
        ("name", pa.dictionary(pa.int64(), pa.string())),
        ("sense", pa.dictionary(pa.int8(), pa.string())),
        ("id", pa.uint64()),
        ("id", pa.int8()),
        ("id", pa.float64()),
        ("cost", pa.float32()),
        ("upper", pa.dictionary(pa.int8(), pa.float64())),
        ("rows", pa.large_list(pa.int64())),
        ("rows", pa.list_view(pa.uint16())),
        ("rows", pa.list_(pa.float64())),
        ("values", pa.large_list(pa.int8())),
        ("values", pa.large_list_view(pa.float32())),
    ],
    ids=str,
)
@pytest.mark.parametrize("order", [range(6), [5, 2, 3, 0, 4, 1]], ids=["in order", "shuffled"])
def test_other_types_are_accepted(column, kind, order):
    table = farm().to_arrow().take(list(order))
    assert mpdit.Problem.from_arrow(with_column(table, column, table[column].to_pylist(), kind)) == farm()


def test_words_are_read_in_any_letter_case():
    table = with_cell(farm().to_arrow(), "sense", 0, "Maximize ")
    kinds = ["OBJECTIVE", "Constraint", " constraint", "variable", "Variable\t", "VARIABLE"]
    table = with_column(table, "kind", kinds).rename_columns([name.title() for name in table.column_names])
    assert (
        mpdit.Problem.from_arrow(table.replace_schema_metadata(farm().to_arrow().schema.metadata)) == farm()
    )


@pytest.mark.parametrize("kind", [pa.null(), pa.int32(), pa.string(), pa.float64()], ids=str)
def test_a_column_of_nulls_may_have_any_type(kind):
    table = farm().to_arrow()
    for column in ("name", "index", "lower", "upper", "cost", "integer", "rows", "values"):
        table = with_column(table, column, pa.nulls(6, kind))
    expected = mpdit.Problem([0, 0, 0], np.zeros((2, 3)), variable_lower=None, sense="maximize", name="farm")
    assert mpdit.Problem.from_arrow(table) == expected


def test_decimals_become_the_nearest_doubles():
    texts = ["0.1", "0", "0", "1.15", "123456789.123456789", "-0.000000007"]
    table = with_column(farm().to_arrow(), "cost", list(map(Decimal, texts)), pa.decimal128(30, 12))
    problem = mpdit.Problem.from_arrow(table)
    assert [problem.constant, *problem.cost] == [0.1, 1.15, 123456789.123456789, -7e-9]


def test_integrality_may_be_zeros_and_ones():
    table = with_column(farm().to_arrow(), "integer", [None, None, None, 1, None, 0], pa.int8())
    assert mpdit.Problem.from_arrow(table).integer.tolist() == [True, False, False]


def test_a_cost_on_a_constraint_is_ignored_with_a_warning():
    with pytest.warns(mpdit.InputWarning, match="constraint 1 'water'"):
        assert mpdit.Problem.from_arrow(with_cell(farm().to_arrow(), "cost", 2, 5)) == farm()


@pytest.mark.parametrize(
    "kind", [pa.string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string())], ids=str
)
@pytest.mark.parametrize(("row", "record"), [(2, "constraint 1 'water'"), (5, "variable 2 'buy")])
def test_a_sense_on_another_record_is_ignored_with_a_warning(row, record, kind):
    with pytest.warns(mpdit.InputWarning, match=f"sense of 1 of .*{record}.*'>=' as `lower`"):
        assert mpdit.Problem.from_arrow(with_cell(farm().to_arrow(), "sense", row, ">=", kind)) == farm()


def test_a_sense_that_only_fills_the_column_gives_no_warning():
    senses = ["maximize", "", "Maximize", " ", None, "maximize"]
    assert mpdit.Problem.from_arrow(with_column(farm().to_arrow(), "sense", senses)) == farm()


def test_a_bound_on_the_objective_is_ignored_with_a_warning():
    with pytest.warns(mpdit.InputWarning, match="the objective's `upper`"):
        assert mpdit.Problem.from_arrow(with_cell(farm().to_arrow(), "upper", 0, 10)) == farm()


def test_the_unnamed_row_labels_of_pandas_are_no_dimension():
    frame = pd.DataFrame({"crop": ["rye", "oats", "maize", "beans"]}).iloc[[3, 0, 2]]
    for index in (frame, pa.table(frame), frame.set_index("crop"), frame.set_index("crop", drop=False)):
        labels = farm().replace(variable_index=index).variables.index
        assert labels.to_pylist() == [{"crop": "beans"}, {"crop": "rye"}, {"crop": "maize"}]
    shuffled = farm().to_arrow().to_pandas().iloc[[3, 1, 0, 5, 4, 2]]
    assert mpdit.Problem.from_arrow(shuffled).variables.index.type.names == ["crop", "year"]


def test_a_feature_that_arrow_lacks_is_not_called_damage(tmp_path):
    table = farm().to_arrow()
    table = with_column(table, "name", table["name"].combine_chunks().dictionary_encode())
    encodings = {"name": "DELTA_BYTE_ARRAY"}
    pq.write_table(table, tmp_path / "a", use_dictionary=False, column_encoding=encodings)
    try:
        assert mpdit.read_problem(tmp_path / "a") == farm()
    except mpdit.InputError as error:
        assert "a feature that pyarrow cannot read" in str(error)


def test_a_solution_without_its_footer_has_no_fingerprint(tmp_path):
    pq.write_table(farm_solution().to_arrow().replace_schema_metadata(), tmp_path / "bare.sol.parquet")
    solution = mpdit.read_solution(tmp_path / "bare.sol.parquet")
    assert (solution.problem.fingerprint, solution.status, solution.objective) == (None, "optimal", 11.75)
    mpdit.write_solution(solution, tmp_path / "again.sol.parquet")
    assert essence(mpdit.read_solution(tmp_path / "again.sol.parquet")) == essence(solution)


@pytest.mark.parametrize("write", [pq.write_table, pa.feather.write_feather])
def test_unknown_columns_and_footer_keys_are_ignored(write, tmp_path):
    table = farm_solution().to_arrow()
    footer = json.loads(table.schema.metadata[b"mpdit"]) | {"conflict": {"irreducible": True}}
    footer["log"][0]["correctors"] = footer["residuals"]["integrality"] = 2
    table = table.append_column("history", pa.array([{"status": ["basic"]}] * 6))
    write(table.replace_schema_metadata({"mpdit": json.dumps(footer)}), tmp_path / "later")
    assert essence(mpdit.read_solution(tmp_path / "later")) == essence(farm_solution())
