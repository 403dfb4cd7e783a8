"""A real Dask scheduler with two workers, all on the loopback address."""

import contextlib
import json
import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
from commands import TIMEOUT, refusal, run
from jobs import answers, is_gone, started, statuses, wait_for, waiting, write_job

pytest.importorskip("distributed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def cluster():
    """Its address, and the processes of its workers."""

    def address():
        with contextlib.suppress(OSError, ValueError):
            return json.loads(Path("scheduler.json").read_text())["address"]

    with contextlib.ExitStack() as stack:

        def dask(*arguments):
            return stack.enter_context(
                started(*arguments, *LOOPBACK, module="dask", stderr=subprocess.DEVNULL)
            )

        dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        line = "worker", wait_for(address), "--nthreads", 1, "--no-nanny", "--local-directory", "scratch"
        yield address(), [dask(*line), dask(*line)]


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster):
    address, workers = cluster
    rows = ["1,well", "2,infeasible", "3,gate", "4,well", "5,well", "6,well"]
    Path("rows.csv").write_text("\n".join(["size,act", *rows]))
    sweep = 'scenarios = "rows.csv"'
    write_job(sweep)
    with started("batch", "job.toml", "--scheduler", address) as job:
        held = wait_for(waiting)
        Path("open").touch()
        victim = next(each for each in workers if each.pid == psutil.Process(held[0]).ppid())
        os.kill(victim.pid, signal.SIGKILL)
        wait_for(lambda: all(map(is_gone, held)))
        assert job.wait(TIMEOUT) == 0, job.stderr.read()
    write_job(sweep, head='model = "model.py"\noutput = "local"\n')
    assert run("batch", "job.toml").exit_code == 0
    assert len(answers()) == 6
    assert (answers(), statuses()) == (answers("local"), statuses("local"))


@pytest.mark.slow
def test_a_crash_costs_no_dask_worker_and_a_killed_job_leaves_nothing_running(cluster):
    address, workers = cluster
    write_job('sweep.act = ["crash", "well"]')
    with started("batch", "job.toml", "--scheduler", address) as job:
        assert job.wait(TIMEOUT) == 5
    assert statuses() == {"act=crash": "failed", "act=well": "optimal"}
    write_job('sweep.act = ["hang"]')
    with started("batch", "job.toml", "--scheduler", address):
        hanging = wait_for(waiting)
    wait_for(lambda: all(map(is_gone, hanging)))
    assert [each.poll() for each in workers] == [None, None]


def test_workers_are_the_clusters_to_choose():
    assert "--workers" in refusal(run("batch", "job.toml", "--scheduler", "x", "--workers", 2), 2)
