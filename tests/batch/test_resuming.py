"""A rerun does what is missing, damaged or changed, and touches nothing else."""

import json
import shutil
from pathlib import Path

import pytest
from commands import run
from jobs import MODEL, statuses, summary, versions, write_job

SWEEP = 'reports = ["all.md"]\nsweep.size = [1, 2, 3]\n'
ALL = {"size=1", "size=2", "size=3"}


def redone(*flags, code=0):
    """The scenarios whose solutions a run writes, which must be those that a dry run lists."""
    plan = json.loads(run("batch", "job.toml", "--dry-run", "--json", *flags).stdout)["plan"]
    before = versions("*.sol.parquet")
    assert run("batch", "job.toml", "--workers", 1, *flags).exit_code == code
    after = versions("*.sol.parquet")
    changed = {name.removesuffix(".sol.parquet") for name, _ in before.items() ^ after.items()}
    assert changed == {each["scenario"] for each in plan if each["reason"]}
    return changed


def test_a_finished_job_touches_no_file_also_in_a_copy(tmp_path, monkeypatch):
    write_job(SWEEP)
    assert redone() == ALL
    before = versions()
    assert (redone(), versions()) == (set(), before)
    write_job("time_limit = 99\nsolver = { threads = 1, presolve = true }\n" + SWEEP.replace("2,", "2.0,"))
    Path("model.py").write_text(MODEL)
    assert redone() == set()
    monkeypatch.chdir(shutil.copytree(tmp_path, tmp_path / "copy", copy_function=shutil.copy))
    assert redone() == set()
    assert redone("--force") == ALL


def test_only_what_is_missing_or_damaged_is_redone():
    write_job(SWEEP)
    redone()
    path = Path("out/size=2.sol.parquet")
    whole = path.read_bytes()
    other = Path("out/size=3.sol.parquet").read_bytes()
    for content in b"", whole[:-9], whole[:50] + bytes([whole[50] ^ 1]) + whole[51:], other:
        path.write_bytes(content)
        assert redone() == {"size=2"}
    path.unlink()
    write_job(SWEEP.replace("1, 2, 3", "4, 2, 1"))
    assert redone() == {"size=2", "size=4"}
    assert list(summary()) == ["size=4", "size=2", "size=1"]
    assert "size=4" in Path("out/all.md").read_text()
    assert "such as size=3.sol.parquet" in run("batch", "job.toml").stderr


@pytest.mark.parametrize(
    ("path", "old", "new", "objective"),
    [
        ("model.py", ">= size", ">= 2 * size", 2),
        ("helper.py", "1", "2", 2),
        ("tables/far.py", "1", "2", 2),
        ("price.txt", "1", "2", 2),
        ("tables/rates.csv", "1", "2", 2),
        ("patch.csv", "1", "2", 2),
        ("job.toml", "size = 1", "size = 2", 2),
        ("job.toml", "1e-8", "1e-9", 1),
        ("tables/unread.csv", "1", "2", None),
    ],
)
def test_a_changed_input_is_noticed(path, old, new, objective):
    Path("tables").mkdir()
    rated = '(helper.RATE * price * data.table("rates", "item", "rate")["rate"] * x).sum()'
    for name, text in {
        "model.py": "import helper"
        + MODEL.replace("(model,", "(model, data,").replace("price * x.sum()", rated),
        "helper.py": "import sys; sys.path.append('tables'); import far; RATE = 1 * far.RATE",
        "tables/far.py": "RATE = 1",
        "price.txt": "1",
        "tables/rates.csv": "item,rate\na,1\nb,1\n",
        "tables/unread.csv": "1",
        "patch.csv": "name,field,scale\nx,cost,1\n",
    }.items():
        Path(name).write_text(text)
    write_job(
        'data = "tables"\nreports = []\nsolver.tolerance = 1e-8\n[parameters]\nsize = 1\npatch = "patch.csv"'
    )
    redone()
    Path(path).write_text(Path(path).read_text().replace(old, new))
    assert redone() == ({"model"} if objective else set())
    assert summary()["model"]["objective"] == pytest.approx(objective or 1)


def test_a_model_that_is_edited_while_it_runs_is_redone():
    write_job("reports = []")
    Path("model.py").write_text(
        MODEL + "    time.sleep(0.05); Path(__file__).write_text(\"def build(model, size=1, act=''): 1 / 0\")"
    )
    redone()
    assert redone(code=5) == {"model"}


def test_an_old_result_does_not_stand_in_for_a_failure():
    write_job(SWEEP)
    redone()
    write_job(SWEEP + 'parameters.act = "raise"')
    assert redone(code=5) == ALL
    assert set(statuses().values()) == {"failed"}
    assert not versions("*.sol.parquet") | versions("*.md")
