import os
import re

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# PyPSA reads this as it is imported. It would otherwise ask GitHub for its newest version on loading a file.
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"

_LACKING = r"(?i)could not import|not installed|chromium"


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    """The server that MPDIT_TEST_S3 names, or else one that is started for this process."""
    from s3_server import MISSING, S3Client, S3Server, program

    if endpoint := os.environ.get("MPDIT_TEST_S3"):
        yield S3Client(endpoint)
    elif program() is None:
        pytest.skip(MISSING)
    else:
        with S3Server(tmp_path_factory.mktemp("s3")) as server:
            yield server


@pytest.fixture
def s3(s3_server, monkeypatch):
    """The URL of an empty folder on that server, to which the environment leads."""
    for name, value in s3_server.environment().items():
        monkeypatch.setenv(name, value)
    return s3_server.new_folder()


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and os.environ.get("MPDIT_SLOW_TESTS") != "1":
        pytest.skip("slow; set MPDIT_SLOW_TESTS=1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_ci_lacks_something((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_ci_lacks_something((yield))


def _failed_if_ci_lacks_something(report):
    """CI must install all that the tests use, or it would pass on fewer of them."""
    if os.environ.get("CI") and report.skipped and re.search(_LACKING, str(report.longrepr)):
        report.outcome, report.longrepr = "failed", f"CI may not skip this: {report.longrepr[-1]}"
    return report


@pytest.fixture
def said(caplog):
    """The lines of the solver's log that have these words."""
    caplog.set_level("INFO", "mpdit.solver")
    return lambda words: [line for line in caplog.messages if words in line]
