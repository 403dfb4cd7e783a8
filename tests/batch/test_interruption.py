"""Jobs that are killed, interrupted, run twice at once, or short of space. Each is a real process."""

import os
import random
import signal
import time
from pathlib import Path

import psutil
import pytest
from commands import refusal, run
from jobs import answers, is_gone, started, statuses, versions, wait_for, waiting, write_job


@pytest.mark.parametrize("rounds", [2, pytest.param(25, marks=pytest.mark.slow)])
def test_a_job_that_is_killed_again_and_again_ends_as_an_unbroken_one(rounds):
    sweep = f"sweep.seed = {{ from = 1, to = {20 * rounds} }}"
    write_job(sweep, head='model = "transport"\noutput = "whole"\n')
    assert run("batch", "job.toml").exit_code == 0
    expected, moments = answers("whole"), random.Random(rounds)
    write_job(sweep, head='model = "transport"\noutput = "out"\n')
    for _ in range(rounds):
        before = versions("*.sol.parquet")
        with started("batch", "job.toml", "--workers", 2, "-q") as job:
            wait_for(lambda: versions("*.sol.parquet") != before or job.poll() is not None)  # noqa: B023
            time.sleep(moments.uniform(0, 0.1))
            if job.poll() is not None:
                break
            workers = psutil.Process(job.pid).children()
            os.killpg(job.pid, signal.SIGKILL)
        wait_for(lambda: all(is_gone(each.pid) for each in workers))  # noqa: B023
        assert answers().items() <= expected.items()
        assert before.items() <= versions("*.sol.parquet").items()
    Path("out/.mpdit-0123.tmp").write_text("half a file")
    assert run("batch", "job.toml").exit_code == 0
    assert answers() == expected
    assert sorted(versions()) == sorted(path.name for path in Path("whole").iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_job_and_no_second_run_joins_it(number):
    write_job('sweep.act = ["well", "hang", "gate"]')
    with started("batch", "job.toml", "--workers", 2) as job:
        wait_for(lambda: len(waiting()) == 4 and versions("*.sol.parquet"))
        before = versions()
        assert refusal(run("batch", "job.toml")).startswith("another run is writing to ")
        assert versions().keys() == before.keys()
        os.killpg(job.pid, number)
        assert "Traceback" not in job.stderr.read()
        assert job.wait() == -number
    wait_for(lambda: all(map(is_gone, waiting())))
    assert (statuses()["act=hang"], statuses()["act=gate"]) == ("pending", "pending")
    Path("open").touch()
    write_job('sweep.act = ["well", "gate"]')
    assert "1 already done" in run("batch", "job.toml").stderr
    assert set(statuses().values()) == {"optimal"}


def test_a_disk_that_takes_no_more_stops_the_job():
    limited = "bash", "-c", 'ulimit -f 40; exec "$@"', "bash"
    write_job("sweep.markets = [2, 2000, 3]", head='model = "transport"\noutput = "out"\n')
    with started("batch", "job.toml", "--workers", 1, "-q", wrapper=limited) as job:
        error, advice = job.stderr.read().splitlines()
        assert job.wait() == 1
    assert error.endswith("markets=2000.sol.parquet: File too large")
    assert "the next run goes on" in advice
    assert "markets=2000.sol.parquet" not in answers()
    assert (statuses()["markets=2"], statuses()["markets=2000"]) == ("optimal", "pending")
    assert not versions("*.tmp")
