"""Files that were edited on purpose are solved as edited; damaged ones never give another answer."""

import json
import random
from pathlib import Path

import duckdb
import pytest
from commands import refusal, run
from table_files import CONTAINERS, farm, farm_solution, stored


def test_a_problem_reordered_and_edited_in_sql():
    # Without bought water, and with beans at 2.5, all 5 hectares go to beans: they pay 2.5 for each unit of
    # water and maize only 1.5, but the one spare unit lets maize, at 3, take the place of a hectare of beans.
    duckdb.sql("""
        COPY (
            SELECT * REPLACE (
                CASE WHEN name = 'land' THEN 5 ELSE upper END AS upper,
                CASE WHEN index.crop = 'beans' THEN 2.5 ELSE cost END AS cost,
                10 * id AS id,
                list_reverse([10 * row FOR row IN rows]) AS rows,
                list_reverse("values") AS "values"
            ), 'dry year' AS note
            FROM 'farm.lp.parquet' WHERE name <> 'buy' ORDER BY kind DESC, id DESC
        ) TO 'edited.lp.parquet'
    """)
    result = run("solve", "edited.lp.parquet", "--json")
    assert json.loads(result.stdout)["objective"] == pytest.approx(3 * 1 + 2.5 * 4 + 1.5)
    assert run("verify", "edited.lp.parquet", "edited.sol.parquet").exit_code == 0
    plan = duckdb.sql("SELECT index.crop, value FROM 'edited.sol.parquet' WHERE kind = 'variable'").fetchall()
    assert dict(plan) == pytest.approx({"maize": 1, "beans": 4})


def damaged_copies(content, container, folder):
    """Yields a path and standard input for copies that are cut short or have one bit flipped."""
    data, chance = stored(content, container, folder), random.Random(0)
    copies = [data[:length] for length in (0, len(data) - 1, *chance.sample(range(len(data)), 6))]
    for bit in chance.sample(range(8 * len(data)), 30):
        copies.append(bytearray(data))
        copies[-1][bit // 8] ^= 1 << bit % 8
    for number, copy in enumerate(copies):
        if container == "stream":
            yield "-", bytes(copy)
        else:
            Path(f"{number}.{container}").write_bytes(copy)
            yield f"{number}.{container}", None


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_damaged_problem_is_refused_or_gives_the_same_answer(container, folder):
    whole = json.loads(run("solve", "farm.lp.parquet", "--json").stdout)
    output = folder / "damaged.sol.parquet"
    for path, stdin in damaged_copies(farm(), container, folder):
        result = run("solve", path, "-o", output, "--json", stdin=stdin)
        if result.exit_code == 0:
            assert json.loads(result.stdout)["objective"] == whole["objective"]
            output.unlink()
        else:
            assert refusal(result).startswith("standard input: " if path == "-" else f"{path}: ")
            assert not output.exists()


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_damaged_solution_is_refused_or_gives_the_same_answer(container, folder):
    for path, stdin in damaged_copies(farm_solution(), container, folder):
        result = run("verify", "farm.lp.parquet", path, stdin=stdin)
        if result.exit_code == 0:
            assert result.stdout.startswith("verified: optimal, objective 11.75\n")
        else:
            assert refusal(result).startswith("standard input: " if path == "-" else f"{path}: ")
