import pytest

from mpdit.batch.workers import local


class _LastingPool(local.LocalPool):
    """Spares each job that runs in this process the start of its workers."""

    def warm_up(self, module):
        pass

    def close(self):
        pass


@pytest.fixture(scope="session")
def lasting_pool():
    pool = _LastingPool()
    yield pool
    super(_LastingPool, pool).close()


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch, lasting_pool):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(local, "LocalPool", lambda: lasting_pool)
