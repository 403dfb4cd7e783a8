import os
import re

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

_LACKING = r"(?i)could not import|not installed|chromium"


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
