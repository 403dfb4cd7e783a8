import pytest
from commands import run
from table_files import farm

import mpdit


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own that holds farm.lp.parquet, whose optimum is 11.75."""
    monkeypatch.chdir(tmp_path)
    mpdit.write_problem(farm(), "farm.lp.parquet")
    return tmp_path


@pytest.fixture
def solved(folder):
    """Adds farm.sol.parquet."""
    assert run("solve", "farm.lp.parquet").exit_code == 0


@pytest.fixture
def files(folder):
    """A function that gives the content of each file in the folder."""
    return lambda: {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
