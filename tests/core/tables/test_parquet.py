from datetime import UTC, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from mpdit.tables import read_table

NOON = datetime(2030, 1, 1, 12, tzinfo=UTC)


@pytest.fixture
def stored(tmp_path):
    def store(cells):
        pq.write_table(pa.table({"Value ": cells, "other": [[1]] * len(cells)}), tmp_path / "t.parquet", 1)
        return tmp_path / "t.parquet"

    return store


@pytest.mark.parametrize(
    ("cells", "labels"),
    [
        (pa.array([7, 8], pa.uint8()), pa.array([7, 8])),
        (pa.array([7.0, 1e15]), pa.array([7, 10**15])),
        (pa.array([7.0, 0.5]), pa.array(["7", "0.5"])),
        (pa.array(["007", " NA"], pa.large_string()).dictionary_encode(), pa.array(["007", "NA"])),
        (pa.array([b"a", b"b"]), pa.array(["a", "b"])),
        (pa.array([NOON, NOON]), pa.array([NOON, NOON])),
    ],
)
def test_labels(cells, labels, stored):
    assert read_table(stored(cells), labels=["value"])["value"].combine_chunks() == labels


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ([1, None], [1, None]),
        ([Decimal("0.3"), Decimal("1234567.1")], [0.3, 1234567.1]),
        ([True, False], [1, 0]),
        (["1.125", ""], [1.125, None]),
        ([None, None], [None, None]),
    ],
)
def test_numbers(cells, numbers, stored):
    assert read_table(stored(cells), numbers=["value"])["value"].combine_chunks() == pa.array(
        numbers, "double"
    )


@pytest.mark.parametrize(
    ("cells", "role", "message"),
    [
        ([1.0, float("nan")], "numbers", "row 2, column 'Value ': 'nan' is not a number"),
        ([None, NOON.date()], "numbers", "row 2, column 'Value ': '2030-01-01' is a date"),
        ([1, None], "labels", "row 2, column 'Value ': the label is missing"),
        ([[1], [2]], "labels", "column 'Value ': it holds list"),
    ],
)
def test_refusals(cells, role, message, stored, refusal):
    assert refusal(stored(cells), **{role: ["value"]}).startswith(message)


def test_a_file_that_is_cut_short(stored, saved, refusal):
    assert "damaged or cut short" in refusal(saved(stored([1]).read_bytes()[:-9], "cut.parquet"))
